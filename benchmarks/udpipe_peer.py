"""UDPipe 1 as a command, with its default options: ``train TREEBANK MODEL`` and ``run MODEL TEXT``."""

import gzip
import sys
from pathlib import Path

from ufal import udpipe


def train(treebank: Path, model: Path) -> None:
    reader = udpipe.InputFormat.newConlluInputFormat()
    reader.setText(gzip.decompress(treebank.read_bytes()).decode())
    sentences, sentence, error = udpipe.Sentences(), udpipe.Sentence(), udpipe.ProcessingError()
    while reader.nextSentence(sentence, error):
        sentences.push_back(sentence)
        sentence = udpipe.Sentence()
    default = udpipe.Trainer.DEFAULT
    trained = udpipe.Trainer.train(
        "morphodita_parsito", sentences, udpipe.Sentences(), default, default, default, error
    )
    if error.occurred():
        sys.exit(error.message)
    model.write_bytes(trained)


def run(model: Path, text: Path) -> None:
    loaded, default = udpipe.Model.load(str(model)), udpipe.Pipeline.DEFAULT
    print(udpipe.Pipeline(loaded, "tokenize", default, default, "conllu").process(text.read_text("utf-8")), end="")


if __name__ == "__main__":
    {"train": train, "run": run}[sys.argv[1]](Path(sys.argv[2]), Path(sys.argv[3]))

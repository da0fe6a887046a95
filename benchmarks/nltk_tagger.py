"""The peer of `ruleengine run en/tagger`: `python nltk_tagger.py MODEL.json < TEXT` prints word/TAG."""

import json
import sys

from nltk.tag.perceptron import PerceptronTagger
from nltk.tokenize import NLTKWordTokenizer, PunktSentenceTokenizer


def main():
    with open(sys.argv[1], encoding="utf-8") as file:
        tagger = PerceptronTagger.decode_json_obj(json.load(file))
    sentences, words = PunktSentenceTokenizer(), NLTKWordTokenizer()
    for paragraph in sys.stdin.read().split("\n\n"):
        for sentence in sentences.tokenize(paragraph):
            print(" ".join(f"{word}/{tag}" for word, tag in tagger.tag(words.tokenize(sentence))))


if __name__ == "__main__":
    main()

"""Reading a corpus and writing it again, beside the Python libraries that do so."""

import gzip

from benchmarks import corpora, harness
from ruleengine.formats.reading import Input, read_batches
from ruleengine.formats.views import make_view


def text_of(relative):
    with gzip.open(corpora.data(relative), "rt", encoding="utf-8") as file:
        return file.read()


def there_and_back(text, format):
    view = make_view(format)
    return "".join(piece for batch in read_batches(Input(text=text, format=format)) for piece in view.render(batch, 0))


def with_udapi(text):
    import udapi

    document = udapi.Document()
    document.from_conllu_string(text)
    return document.to_conllu_string()


def with_nltk(text):
    from nltk import Tree

    return "".join(Tree.fromstring(line).pformat(margin=10**9) + "\n" for line in text.splitlines())


def benchmarks():
    for name, format, relative, peer, theirs in [
        ("CoNLL-U", "conllu", "ewt/train.conllu.gz", "udapi", with_udapi),
        ("Penn brackets", "ptb", "gum/train.ptb.gz", "NLTK's Tree", with_nltk),
    ]:
        text = text_of(relative)
        our_time, ours = harness.timed(lambda text=text, format=format: there_and_back(text, format))
        their_time, expected = harness.timed(lambda text=text, theirs=theirs: theirs(text), repeats=2)
        agreement = harness.same(ours.splitlines(), expected.splitlines())
        method = f"`{relative}`, from a string to a string, CPU time"
        yield harness.faster(f"Reading and writing {name}", method, peer, our_time, their_time, agreement=agreement)


if __name__ == "__main__":
    harness.main(benchmarks)

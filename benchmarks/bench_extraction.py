"""A gazetteer and token patterns beside spaCy's matchers. Both sides start from the same lists of strings."""

import random
import tempfile
from collections import Counter
from itertools import chain
from pathlib import Path

import ruleengine
from benchmarks import corpora, harness


def spacy_spans(matcher, vocabulary, sentences):
    from spacy.tokens import Doc

    return [matcher(Doc(vocabulary, words=words)) for words in sentences]


def leftmost_longest(spans):
    taken = []
    for start, end in sorted(spans, key=lambda span: (span[0], -span[1])):
        if not taken or start >= taken[-1][1]:
            taken.append((start, end))
    return taken


def gazetteer(sentences, vocabulary):
    from spacy.matcher import PhraseMatcher
    from spacy.tokens import Doc

    runs = (
        tuple(words[at : at + size])
        for words in sentences[:12_000]
        for size in (2, 3, 4)
        for at in range(len(words) - size)
    )
    names = random.Random(1).sample(sorted({run for run in runs if all(map(str.isalpha, run))}), 50_000)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "names.tsv").write_text(
            "name\tlabel\n" + "".join(" ".join(name) + "\tNAME\n" for name in names), "utf-8"
        )
        Path(folder, "names.rules").write_text('@gazetteer table="names.tsv"')
        pipeline = ruleengine.load(Path(folder, "names.rules"))
    matcher = PhraseMatcher(vocabulary)
    matcher.add("NAME", [Doc(vocabulary, words=list(name)) for name in names])
    ours, result = harness.timed(lambda: [sentence.phrases for sentence in pipeline.pipe(sentences)])
    theirs, expected = harness.timed(lambda: spacy_spans(matcher, vocabulary, sentences), 1)
    agreement = harness.same(
        [[(phrase.start, phrase.end) for phrase in phrases] for phrases in result],
        [leftmost_longest(match[1:] for match in matches) for matches in expected],
    )
    method = f"50,000 names on {sum(map(len, sentences)):,} tokens, from lists of strings to spans; CPU time"
    return harness.faster("Gazetteer", method, "spaCy `PhraseMatcher`", ours, theirs, 1, agreement)


def patterns(sentences, vocabulary):
    from spacy.matcher import Matcher

    counts = Counter(
        word for word in chain.from_iterable(sentences) if word.isascii() and word.isalpha() and word.islower()
    )
    common, chooser = [word for word, _ in counts.most_common(300)], random.Random(1)
    matcher, lines = Matcher(vocabulary), ["@extract"]
    for number in range(100):
        first, middle, last = chooser.choice(common), chooser.sample(common[:30], 3), chooser.sample(common[:60], 10)
        between = f"[lower={either(middle)}]{'?*+'[number % 3]} {'[] ' * (number % 2)}"
        lines.append(f'p{number} = [lower="{first}"] {between}[lower={either(last)}]')
        tests = [
            {"LOWER": first},
            {"LOWER": {"IN": middle}, "OP": "?*+"[number % 3]},
            *[{}] * (number % 2),
            {"LOWER": {"IN": last}},
        ]
        matcher.add(f"p{number}", [tests])
    pipeline = ruleengine.loads("\n".join(lines))
    ours, result = harness.timed(lambda: [sentence.matches for sentence in pipeline.pipe(sentences)])
    theirs, expected = harness.timed(lambda: spacy_spans(matcher, vocabulary, sentences), 1)

    def by_rule(matches):
        rules = {rule for rule, _, _ in matches}
        spans = {rule: leftmost_longest(match[1:] for match in matches if match[0] == rule) for rule in rules}
        return sorted((vocabulary.strings[rule], *span) for rule in rules for span in spans[rule])

    found = [sorted((match.rule, match.start, match.end) for match in matches) for matches in result]
    method = (
        f"100 patterns with repeats on {sum(map(len, sentences)):,} tokens, from lists of strings to spans; CPU time"
    )
    return harness.faster(
        "Token patterns", method, "spaCy `Matcher`", ours, theirs, 5, harness.same(found, list(map(by_rule, expected)))
    )


def either(words):
    return "|".join(f'"{word}"' for word in words)


def benchmarks():
    try:
        import spacy
    except ImportError:
        yield harness.missing("Gazetteer and token patterns", "spaCy")
        return
    sentences = [[word for word, _ in sentence] for sentence in corpora.ewt()]
    vocabulary = spacy.blank("en").vocab
    yield gazetteer(sentences, vocabulary)
    yield patterns(sentences, vocabulary)


if __name__ == "__main__":
    harness.main(benchmarks)

"""Analysis with a 50,000-stem lexicon, beside foma's flookup on an equivalent grammar."""

import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

from benchmarks import corpora, harness

STEMS = 50_000
TOKENS = 1_000_000
ENDINGS = {"noun": ("s",), "verb": ("s", "ed", "ing"), "adj": ("er", "est")}
CLASSES = {"NN": "noun", "VB": "verb", "JJ": "adj"}

RULES = """
@spelling
[c0] ==> [] : [#, c1, v0, c0] _ [+, v1]
[i, e] ==> [y] : [c0] _ [+, s]
[i] ==> [y] : [c0] _ [+, e]
[] ==> [e] : [c0] _ [+, e/i]
[e] ==> [] : [s/x/z] _ [+, s]

@morphemes words=noun,verb,adj table=stems.tsv
'', 's' = noun_ending
'', 's', 'ed', 'ing' = verb_ending
'', 'er', 'est' = adj_ending
"""

CONSONANTS = "bcdfghjklmnpqrstvwxyz"
DOUBLING = " ,, ".join(f'[..] -> {letter} || .#. C V {letter} _ "+" V' for letter in CONSONANTS)
# Rules joined by ,, read the same string, as those of one @spelling section do.
FOMA = f"""
define V [a|e|i|o|u];
define C [{"|".join(CONSONANTS)}];
read lexc stems.lexc
define Lexicon;
define Spelling {DOUBLING} ,, y -> i e || C _ "+" s ,, y -> i || C _ "+" e ,, e -> 0 || C _ "+" [e|i]
    ,, [..] -> e || [s|x|z] _ "+" s;
regex Lexicon .o. Spelling .o. "+" -> 0;
save stack words.bin
"""


def lexicon_of(sentences):
    """The uninflected nouns, verbs and adjectives of the text, filled up with made-up stems."""
    counts = Counter((word.lower(), CLASSES[tag]) for sentence in sentences for word, tag in sentence if tag in CLASSES)
    stems = dict.fromkeys(stem for stem in counts if stem[0].isascii() and stem[0].isalpha())
    random, real = Random(0), [word for word, _ in stems if len(word) > 3]
    while len(stems) < STEMS:
        first, second = random.sample(real, 2)
        stems[first[: len(first) // 2 + 1] + second[len(second) // 2 :], random.choice(list(ENDINGS))] = None
    return list(stems)


def write_grammars(folder, stems):
    (folder / "words.rules").write_text(RULES)
    rows = (f"{stem}\t{kind}>{kind}_ending\n" for stem, kind in stems)
    (folder / "stems.tsv").write_text("form\tcategory\n" + "".join(rows))
    lines = ["Multichar_Symbols " + " ".join(f"%:{kind}" for kind in ENDINGS), "LEXICON Root"]
    lines += [f"{stem} {kind}s ;" for stem, kind in stems]
    for kind, endings in ENDINGS.items():
        lines += [f"LEXICON {kind}s", f"%:{kind}:0 # ;", *(f"+{one}%:{kind}:+{one}0 # ;" for one in endings)]
    (folder / "stems.lexc").write_text("\n".join(lines) + "\n")
    (folder / "words.foma").write_text(FOMA)
    subprocess.run(["foma", "-q", "-f", "words.foma"], cwd=folder, check=True, capture_output=True)


def inflected(folder, stems):
    """One form of each stem."""
    random = Random(1)
    requests = [f"{stem}+{random.choice(('', *ENDINGS[kind]))}" for stem, kind in stems]
    (folder / "requests.txt").write_text("\n".join(requests) + "\n")
    forms = harness.run([*harness.COMMAND, "generate", folder / "words.rules", folder / "requests.txt"]).output
    return sorted(set(forms.decode().split()), key=lambda _: random.random())


def flookup_analyses(printed):
    """As the view morphs prints them."""
    for block in printed.decode().strip("\n").split("\n\n"):
        rows = [line.split("\t") for line in block.split("\n")]
        yield f"{rows[0][0]}:?" if rows[0][1] == "+?" else "|".join(sorted({analysis for _, analysis in rows}))


def compare(folder, name, method, sentences, at_least=None):
    (folder / "sentences.txt").write_text("".join(" ".join(words) + "\n" for words in sentences))
    (folder / "tokens.txt").write_text("".join(f"{word}\n" for words in sentences for word in words))
    command = [*harness.COMMAND, "run", folder / "words.rules", folder / "sentences.txt", "--from", "tokens"]
    ours = harness.run(command, repeats=7)
    theirs = harness.run(["flookup", folder / "words.bin"], stdin=folder / "tokens.txt", repeats=7)
    agreement = harness.same(ours.output.decode().split(), list(flookup_analyses(theirs.output)))
    return harness.faster(name, method, "flookup", ours.cpu, theirs.cpu, at_least, agreement)


def benchmarks():
    if not harness.program("flookup") or not harness.program("foma"):
        yield harness.missing("Morphological analysis", "foma")
        return
    sentences = corpora.ewt(words=TOKENS)
    stems = lexicon_of(corpora.ewt())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_grammars(folder, stems)
        forms = inflected(folder, stems)
        grammar = (
            f"{STEMS:,} stems and five spelling rules, compiled beforehand; CPU time of the whole process, best of 7"
        )
        text = [[word.lower() for word, _ in sentence] for sentence in sentences]
        method = f"{sum(map(len, text)):,} tokens (EWT train in lower case, repeated), {grammar}"
        yield compare(folder, "Morphological analysis of running text", method, text, at_least=1)
        lines = [forms[start : start + 20] for start in range(0, len(forms), 20)]
        yield compare(folder, "Morphological analysis of distinct words", f"{len(forms):,} forms, {grammar}", lines)


if __name__ == "__main__":
    harness.main(benchmarks)

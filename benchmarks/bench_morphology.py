"""Analysis with a lexicon of 200,000 stems, beside foma's flookup on an equivalent grammar."""

import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

from benchmarks import corpora, harness

STEMS = 200_000
FORMS = 500_000
ENDINGS = {"noun": ("s",), "verb": ("s", "ed", "ing"), "adj": ("er", "est")}
CLASSES = {"NN": "noun", "VB": "verb", "JJ": "adj"}

RULES = """
@spelling
[c0] ==> [] : [#, c1, v0, c0] _ [+, v1]
[i, e] ==> [y] : [c0] _ [+, s]
[i] ==> [y] : [c0] _ [+, e]
[] ==> [e] : [c0] _ [+, e/i]
[e] ==> [] : [s/x/z] _ [+, s]

@morphemes words=noun,verb,adj table=stems.tsv header=yes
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


def inflected(folder):
    """Distinct forms of the lexicon, in random order. foma lists them, so we are not tested on our own output."""
    script = ["-e", "load stack words.bin", "-e", "print lower-words > forms.txt", "-s"]
    subprocess.run(["foma", "-q", *script], cwd=folder, check=True, capture_output=True)
    return Random(1).sample(sorted(set((folder / "forms.txt").read_text().split())), FORMS)


def flookup_analyses(printed):
    """As the view morphs prints them."""
    for block in printed.decode().strip("\n").split("\n\n"):
        rows = [line.split("\t") for line in block.split("\n")]
        yield f"{rows[0][0]}:?" if rows[0][1] == "+?" else "|".join(sorted({analysis for _, analysis in rows}))


def compare(folder, name, method, sentences):
    (folder / "sentences.txt").write_text("".join(" ".join(words) + "\n" for words in sentences))
    (folder / "tokens.txt").write_text("".join(f"{word}\n" for words in sentences for word in words))
    command = [*harness.COMMAND, "run", folder / "words.rules", folder / "sentences.txt", "--from", "tokens"]
    ours = harness.on_one_core(command, repeats=3)
    theirs = harness.on_one_core(["flookup", folder / "words.bin"], stdin=folder / "tokens.txt", repeats=3)
    agreement = harness.same(ours.output.decode().split(), list(flookup_analyses(theirs.output)))
    return harness.faster(name, method, "flookup", ours.cpu, theirs.cpu, 1, agreement)


def benchmarks():
    if not harness.program("flookup") or not harness.program("foma"):
        yield harness.missing("Morphological analysis", "foma")
        return
    stems = lexicon_of(corpora.ewt())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_grammars(folder, stems)
        forms = inflected(folder)
        harness.run([*harness.COMMAND, "run", folder / "words.rules", "-t", "warm"])
        grammar = f"{STEMS:,} stems and five spelling rules, compiled beforehand; CPU time of the process, best of 3"
        text = [
            words for paragraph in corpora.addresses() if (words := re.findall(r"[a-z0-9]+|[.,;?!]", paragraph.lower()))
        ]
        method = f"{sum(map(len, text)):,} tokens of the addresses in lower case, {grammar}"
        yield compare(folder, "Morphological analysis of running text", method, text)
        lines = [forms[start : start + 20] for start in range(0, len(forms), 20)]
        yield compare(folder, "Morphological analysis of distinct words", f"{len(forms):,} forms, {grammar}", lines)


if __name__ == "__main__":
    harness.main(benchmarks)

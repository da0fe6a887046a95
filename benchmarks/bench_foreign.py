"""Files of HFST and CG-3 against those programs, by the CPU time of whole commands. The grammar is generated: 30,000
stems with vowel harmony, and 150 constraints."""

import random
import re
import tempfile
from pathlib import Path

from benchmarks import harness

CONSONANTS, VOWELS, CASES = "bcdfghklmnprstvyz", "aeıiouöü", ["nom", "acc", "dat", "loc", "abl", "gen"]
TWOL = f"""Alphabet {" ".join(CONSONANTS + VOWELS)} %{{A%}}:a %{{I%}}:ı %{{D%}}:d ;
Sets
C = {" ".join(CONSONANTS)} ;
Rules
"A" %{{A%}}:e <=> [ :e | :i | :ö | :ü ] :C* _ ;
"I" %{{I%}}:V <=> [ :X | :V ] :C* _ ; where X in ( e o ö ) V in ( i u ü ) matched ;
"D" %{{D%}}:t <=> [ f | h | k | p | s | t ] _ ;
"k" k:g <=> _ [ %{{A%}}: | %{{I%}}: ] ;
"""
SLOTS = {
    "Class": {"n": "", "v": "", "adj": "l{I}"},
    "Number": {"sg": "", "pl": "l{A}r"},
    "Owner": {"px0": "", "px1": "{I}m", "px2": "{I}n"},
    "Case": dict(zip(CASES, ["", "{I}", "{A}", "{D}{A}", "{D}{A}n", "{I}n"], strict=True)),
}


def escaped(text):
    return re.sub("[<>{}]", r"%\g<0>", text)


def lexicon(stems):
    tags = [f"<{tag}>" for slot in SLOTS.values() for tag in slot]
    lines = ["Multichar_Symbols " + escaped(" ".join([*tags, "{A}", "{I}", "{D}"])), "LEXICON Root"]
    lines += [f"{stem} Class ;" for stem in stems]
    for (name, slot), following in zip(SLOTS.items(), [*list(SLOTS)[1:], "#"], strict=True):
        lines += [f"LEXICON {name}", *(escaped(f"<{tag}>:{form or 0} {following} ;") for tag, form in slot.items())]
    return "\n".join(lines) + "\n"


def constraints(rng):
    def tags():
        return f"({' '.join(rng.choice(list(SLOTS[slot])) for slot in rng.sample(list(SLOTS), 2))})"

    def context():
        return rng.choice([f"(-1 {tags()})", f"(1C {tags()})", f"(1* {tags()} BARRIER {tags()})"])

    rules = [f"{rng.choice(['SELECT', 'REMOVE'])} {tags()} IF {context()} {context()} ;" for _ in range(150)]
    return "\n".join(['DELIMITERS = "<.>" ;', "SECTION", *rules]) + "\n"


def shell(folder, line):
    return harness.run(["sh", "-c", f"cd {folder} && {line}"])


def benchmarks():
    if not (harness.program("hfst-twolc") and harness.program("vislcg3")):
        yield harness.missing("Files of HFST and CG-3", "HFST or CG-3")
        return
    rng = random.Random(1)
    shapes = [[CONSONANTS, VOWELS] * rng.randint(2, 3) + [CONSONANTS] for _ in range(30_000)]
    stems = ["".join(map(rng.choice, shape)) for shape in shapes]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = {"x.twol": TWOL, "x.lexc": lexicon(stems), "x.cg3": constraints(rng)}
        for file, text in (files | {"x.rules": '@include "x.twol"\n@include "x.lexc"\n'}).items():
            (folder / file).write_text(text, "utf-8")
        run = [*harness.COMMAND, "run", folder / "x.rules"]
        cold = harness.run([*run, "-t", "a"])
        built = shell(
            folder,
            "hfst-twolc -q x.twol -o rules && hfst-lexc -q x.lexc | hfst-compose-intersect -q -1 - -2 rules -o x.hfst"
            " && hfst-invert x.hfst | hfst-minimise | hfst-fst2fst -w -o x.hfstol",
        )
        yield harness.faster("From source to first answer", "an empty cache", "HFST's build", cold.cpu, built.cpu, 1)

        drawn = rng.choices(stems, [1 / rank for rank in range(1, len(stems) + 1)], k=200_000)
        requests = [stem + "".join(f"<{rng.choice(list(slot))}>" for slot in SLOTS.values()) for stem in drawn]
        (folder / "requests").write_text("\n".join(requests) + "\n", "utf-8")
        spelled = shell(folder, "hfst-fst2fst -w x.hfst -o y.hfstol && hfst-optimized-lookup y.hfstol < requests")
        words = [word for _, word in looked_up(spelled.output)]
        for title, own in (("running text", words), ("distinct words", list(dict.fromkeys(words)))):
            (folder / "words").write_text("\n".join(own) + "\n", "utf-8")
            ours = harness.run([*run, "--from", "tokens"], folder / "words")
            theirs = harness.run(["hfst-optimized-lookup", folder / "x.hfstol"], folder / "words")
            units = (line[1:-1].split("/") for line in ours.output.decode().splitlines())
            pairs = sorted({(word, analysis) for word, *analyses in units for analysis in analyses})
            agreement = harness.same(pairs, sorted(set(looked_up(theirs.output))))
            method = f"{len(own):,} words, with start-up"
            yield harness.faster(
                f"Lookup, {title}", method, "hfst-optimized-lookup", ours.cpu, theirs.cpu, 0.5, agreement
            )

        (folder / "words").write_text(
            "".join(" ".join(words[at : at + 12]) + " .\n" for at in range(0, 60_000, 12)), "utf-8"
        )
        (folder / "x.cg").write_bytes(harness.run([*run, "--from", "tokens", "--to", "cg"], folder / "words").output)
        ours = harness.run([*harness.COMMAND, "run", folder / "x.cg3", folder / "x.cg"])
        theirs = harness.run(["vislcg3", "-g", folder / "x.cg3"], folder / "x.cg")
        agreement = harness.same(ours.output.split(), theirs.output.split())
        yield harness.faster(
            "Constraints", "65,000 words, an empty cache", "vislcg3", ours.cpu, theirs.cpu, 1, agreement
        )


def looked_up(output):
    return re.findall(r"(?m)^(\S+)\t(\S+)", output.decode())


if __name__ == "__main__":
    harness.main(benchmarks)

"""@phrases, held to a search through every translation."""

import math
import pickle
import random
from collections import Counter
from itertools import pairwise

import pytest

import ruleengine
from ruleengine.interpreter.loader import load_program, load_text
from ruleengine.interpreter.running import run_batch
from ruleengine.model.batch import Batch
from tests.support import errors, invoke, output


def derivations(words, entries, jump, covered=frozenset(), last=0):
    """Lists of (start, end, entry). An entry is source, target, probability and kind."""
    if len(covered) == len(words):
        yield []
    for start in (at for at in range(len(words)) if abs(at - last) <= jump):
        fitting = [entry for entry in entries if words[start : start + len(entry[0])] == entry[0]]
        if all(len(entry[0]) > 1 for entry in fitting):
            fitting.append(([words[start]], [words[start]], 1, "passed"))
        for entry in fitting:
            end = start + len(entry[0])
            if covered.isdisjoint(range(start, end)):
                for rest in derivations(words, entries, jump, covered.union(range(start, end)), end):
                    yield [(start, end, entry), *rest]


def exhaustive(words, entries, fluency, distortion, word, phrase, jump, walls):
    """Each translation's best score, among those that respect the lines and pass the fewest words."""
    lines = [source for source, *_, kind in entries if kind == "line"]
    claimed = {
        at + n
        for source in lines
        for at in range(len(words))
        if words[at : at + len(source)] == source
        for n in range(len(source))
    }
    found = {}
    for steps in derivations(words, entries, jump):
        order = [at for start, end, _ in steps for at in range(start, end)]
        if any(words[at] in walls and sorted(order[: order.index(at)]) != list(range(at)) for at in order):
            continue
        target = [each for *_, entry in steps for each in entry[1]]
        jumped = sum(abs(after[0] - before[1]) for before, after in pairwise([(0, 0), *steps]))
        score = math.prod(entry[2] * phrase for *_, entry in steps) * word ** len(target) * distortion**jumped
        overruled = sum(
            len(claimed.intersection(range(start, end))) for start, end, entry in steps if entry[3] != "line"
        )
        own = found.setdefault((overruled, sum(entry[3] == "passed" for *_, entry in steps)), {})
        own[" ".join(target)] = max(score * fluency(target), own.get(" ".join(target), 0))
    return found[min(found)]


def add_one_model(sentences, order):
    def grams(words):
        padded = ["<s>", *words, "</s>"]
        return [tuple(padded[max(end - order, 0) : end]) for end in range(2, len(padded) + 1)]

    counts = Counter(gram for sentence in sentences for gram in grams(sentence))
    totals, size = Counter(gram[:-1] for gram in counts.elements()), len({w for own in sentences for w in own}) + 2
    return lambda words: math.prod((counts[gram] + 1) / (totals[gram[:-1]] + size) for gram in grams(words))


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(40))
def test_an_unbounded_beam_equals_exhaustive_search(tmp_path, seed):
    draw = random.Random(seed)

    def run_of(letters, *sizes):
        return draw.choices(letters, k=draw.choice(sizes))

    kinds = ["line"] * draw.choice([0, 2, 6]) + ["row"] * draw.choice([1, 6])
    entries = [
        (run_of("abc", 1, 1, 2, 3), run_of("wxyz", 0, 1, 1, 2, 3), draw.randint(1, 99) / 100, kind) for kind in kinds
    ]
    texts, order = [run_of("wxya", 2, 5) for _ in range(5)], draw.choice([0, 1, 2, 2])
    numbers = {"distortion": draw.choice([0.3, 0.9, 1]), "word": draw.choice([1, 3]), "phrase": draw.choice([1, 0.5])}
    jump, walls = draw.choice([0, 1, 2, 3, "none", "none"]), draw.choice("xxac")

    def written(kind, layout):
        return "".join(layout.format(" ".join(s), " ".join(t) or "ε", p) for s, t, p, own in entries if own == kind)

    (tmp_path / "t.tsv").write_text(written("row", "{}\t{}\t{}\n"), "utf-8")
    model = f"@ngrams m order={order} smoothing=add-k k=1\n" + "".join(f"<s> {' '.join(own)} </s>\n" for own in texts)
    options = " ".join(f"{name}={value}" for name, value in numbers.items()) + " fluency=m" * bool(order)
    rules = f'{model * bool(order)}@phrases table="t.tsv" beam=none jump={jump} walls={walls} {options}\n' + written(
        "line", "{} ==> {} {}\n"
    )
    (tmp_path / "a.rules").write_text(rules, "utf-8")
    sentences = [run_of("aabbcd", 1, 3, 4, 5) for _ in range(3)]
    batch = run_batch(load_program(tmp_path / "a.rules").checked(), Batch.of_words(sentences))
    fluency = add_one_model(texts, order) if order else lambda words: 1
    for at, words in enumerate(sentences):
        expected = exhaustive(words, entries, fluency, **numbers, jump=9 if jump == "none" else jump, walls=walls)
        best = pytest.approx(max(expected.values()))
        assert math.exp(batch.scores[at].log_best()) == best
        assert expected[" ".join(batch.translation.words_of(at))] == best
        ranked = batch.layers["alternatives"][at].best(8)
        listed = {
            " ".join(ranked.translation.words_of(n)): math.exp(own.log_best()) for n, own in enumerate(ranked.scores)
        }
        assert list(listed.values()) == pytest.approx(sorted(expected.values(), reverse=True)[:8])
        assert listed == pytest.approx({text: expected[text] for text in listed})


@pytest.mark.kernels
@pytest.mark.parametrize(("beam", "jump"), [(1, 2), (1, 5), (3, 3), (2, "none")])
def test_a_narrow_beam_still_covers_every_word_within_the_limit(beam, jump):
    draw = random.Random(beam)
    words = [f"w{number}" for number in range(70)]
    model = " ".join(sorted(words, key=lambda word: int(word[1:]) + draw.uniform(0, 9)))
    rules = f"@ngrams m order=2 smoothing=add-k k=0.001\n<s> {model} </s>\n"
    rules += f"@phrases fluency=m beam={beam} jump={jump} distortion=1\nx ==> y"
    order = [int(word[1:]) for word in output(rules, " ".join(words)).split()]
    assert order != sorted(order) == list(range(70))
    assert jump == "none" or max(abs(after - before - 1) for before, after in pairwise([-1, *order])) <= jump


@pytest.mark.parametrize(
    ("lines", "text", "expected"),
    [
        ("Sie ==> you\nsie ==> she 0.5", "a sie Sie", "a she you"),
        ("Hexe->witch", "a HEXE", "a witch"),
        ("l'eau ==> water", "l’eau", "water"),
        ("Mr. Li ==> M. Li", "Mr. Li", "M. Li"),
        ("zwei ==> 2\n3.5 m ==> metres 3,5", "zwei 3.5 m", "2 metres 3,5"),
        ("a ==> b ( c ) , d ?", "a", "b (c), d?"),
        ('";" ==> ","\nit \'s ==> c\'est', "x ; it 's", "x, c'est"),
        ("um ==> ε", "um", ""),
        ("red ==> rouge\ncar ==> auto", "RED CAR", "ROUGE AUTO"),
        ("yes ==> oui\n. no ==> . non", "Yes. No. Yes", "Oui. Non. Oui"),
        ("a ==> b 0.0\na ==> c 1e-9", "a", "c"),
    ],
)
def test_lines(lines, text, expected):
    assert output(f"@tokens sentences=lines\n@phrases\n{lines}", text) == expected


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("\na ==> b 1.5", "1.5 is not a probability"),
        ("\na ==> b 0,5", "0,5 is not a probability"),
        ("\na ==> b | c", "one translation"),
        (" distortion=0\na ==> b", "distortion must be"),
        (" word=nan\na ==> b", "word must be"),
        (" beam=0\na ==> b", "beam must be"),
        (" fluency=en\na ==> b", "no language model above is named en"),
        (' weights="forward 1"\na ==> b', "no column forward"),
        (" spacing=x\na ==> b", "neither + nor _"),
    ],
)
def test_mistakes(rest, message):
    [error] = errors(f"@phrases{rest}")
    assert message in error.message


def with_table(folder, table, lines="", name="t.tsv"):
    (folder / name).write_bytes(table if isinstance(table, bytes) else table.encode())
    (folder / "a.rules").write_text(f'@phrases table="{name}"\n{lines}', "utf-8")
    return folder / "a.rules"


@pytest.mark.parametrize(
    "table",
    [
        "a b\té\t0.5\nc\td",
        "id,p,target,note,source\n7,0.5,é,mine,a b\n8,,d,,c",
        "// mine\r\n\r\nSource,Target,P\r\n a  b ,e\u0301,0.5,\r\n,,\r\nc,d,\r\n".encode("utf-16"),
        '\ufeffde;en;one;other\n"a b";"é";0,25;2\nc;d\n',
    ],
)
def test_tables_as_they_are_saved(tmp_path, table):
    assert invoke("run", with_table(tmp_path, table), "-t", "a b c", "--parses", "2").stdout.startswith("é d\t0.5\n")


@pytest.mark.parametrize("row", ["c\td\t-2.3", "c\td\tmany", "c", "\td", "c\td\t0.1\t0.2"])
def test_a_bad_row_is_named(tmp_path, row):
    assert "t.tsv:2: error[bad-table]" in invoke("run", with_table(tmp_path, f"a\tb\t0.5\n{row}"), "-t", "a").stderr


def test_why_not(tmp_path):
    rules = with_table(
        tmp_path, "the dog\tle chien\t0.9\nthe\tle\t0.5\nthe\tla\t0.1\nthe cat\tle chat", "dog ==> toutou 0.1"
    )
    reasons = {1: "own lines come before its table", 3: "la toutou, scores 0.01 against 0.05", 4: "goes on with cat"}
    for line, reason in reasons.items():
        assert reason in invoke("explain", rules, "-t", "the dog", "--why-not", f"t.tsv:{line}").output


def test_unknown_words_are_counted_and_a_long_sentence_is_kept(tmp_path):
    done = invoke(
        "run", with_table(tmp_path, "a\tb"), "--from", "lines", "--limit", "decoder-words=3", input="a x ,\na a a a\n"
    )
    assert (done.exit_code, done.stdout) == (1, "b x,\na a a a\n")
    assert ":2: error[limit]" in done.stderr and "words untranslated: 5" in done.stderr


def test_an_exact_search_meets_a_limit():
    program = load_text("@phrases beam=none\na ==> b", limits={"hypotheses": 2000})
    [problem] = run_batch(program, Batch.of_words([["a"] * 40, ["a"]])).problems
    assert "hypotheses" in problem.message


def test_the_model_scores_only_the_translation(tmp_path):
    (tmp_path / "a.rules").write_text("@ngrams m order=2 smoothing=none\n<s> b </s>\n@phrases fluency=m\na ==> b 0.5")
    assert invoke("run", tmp_path / "a.rules", "-t", "a", "--to", "perplexity").stdout == "1\n"
    shown = invoke("explain", tmp_path / "a.rules", "-t", "a").stdout
    assert "P(b | <s>)" in shown and "P(a" not in shown and "<UNK>" not in shown and "no stage accounts" not in shown


def test_it_stands_between_other_stages_and_can_be_saved(tmp_path):
    rules = "@rewrite\n(x: a) (y: b) ==> ?y ?x\n@phrases\nb a ==> c d\n@rewrite\nd ==> e"
    [sentence] = ruleengine.loads(rules).run("A b z")
    assert pickle.loads(pickle.dumps(sentence)).format("text") == "C e z"
    assert output("", sentence.format("jsonl"), "text", "jsonl") == "C e z"

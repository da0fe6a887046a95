import csv
import datetime
import io
import json
import pickle

import pytest

import ruleengine
from ruleengine.integrations.pandas import match_records
from tests.support import invoke, output

DOSES = """@gazetteer
metformin : DRUG[code=0068]
@extract
dose = (drug: DRUG) (amount: [number>0]) mg (","? (at: [word=/\\d+pm/]))*
    ==> drug, code=drug.code, mg=number(amount), at=all(time(at))
"""
TEXT = "Take metformin 1,000.5 mg 2pm, 10pm."
FIELDS = {"drug": "metformin", "code": "0068", "mg": 1000.5, "at": ["14:00", "22:00"]}


def luhn(digits):
    return sum(sum(divmod(int(digit) * (1 + at % 2), 10)) for at, digit in enumerate(reversed(digits))) % 10 == 0


def test_fields_are_typed_in_python_json_lines_csv_and_records(tmp_path):
    (tmp_path / "d.rules").write_text(DOSES)
    [sentence] = ruleengine.loads(DOSES).run(TEXT)
    [match] = pickle.loads(pickle.dumps(sentence)).matches
    assert match == (
        "dose",
        "metformin 1,000.5 mg 2pm, 10pm",
        1,
        7,
        {"drug": "metformin", "amount": "1,000.5", "at": "10pm"},
    )
    assert (match.fields, match.offsets["amount"]) == (FIELDS, (15, 22))
    [saved] = json.loads(sentence.format("jsonl"))["matches"]
    assert (saved["fields"], saved["captures"]["amount"]["start"]) == (FIELDS, 15)
    [row] = csv.DictReader(io.StringIO(invoke("run", tmp_path / "d.rules", "-t", TEXT, "--to", "csv").stdout))
    assert (row["mg"], json.loads(row["at"]), json.loads(row["offsets"])["amount"]) == (
        "1000.5",
        FIELDS["at"],
        [15, 22],
    )
    [record] = match_records([sentence], offsets=True)
    assert record.items() >= {**FIELDS, "amount_start": 15, "amount_end": 22}.items()
    [again] = ruleengine.loads("").run(sentence.format("jsonl"), "jsonl")
    assert again.matches[0].fields == FIELDS


def test_the_host_lends_functions_for_fields_and_tests():
    rules = "@extract\ncard = [shape=d, valid(word)] ==> on=stamp(), last=tail(_, 2)\nbad = [shape=d, !valid(word)]"
    lent = {"valid": luhn, "tail": lambda text, n: int(text[-n:]), "stamp": lambda: datetime.date(2024, 1, 2)}
    [sentence] = ruleengine.loads(rules, functions=lent).run("pay 79927398713 not 79927398714")
    assert sentence.format() == "card(on=2024-01-02, last=13) bad(79927398714)"
    with pytest.raises(ruleengine.Error, match="no function named stamp"):
        ruleengine.loads(rules, functions={"valid": luhn, "tail": len})
    with pytest.raises(ruleengine.Error, match=r"valid\('pay'\) raised ValueError"):
        ruleengine.loads("@extract\nm = [valid(word)]", functions=lent).run("pay")


def test_functions_travel_with_a_pickled_pipeline():
    pipeline = ruleengine.loads("@extract\nm = [valid(word)]", functions={"valid": str.isupper})
    assert pickle.loads(pickle.dumps(pipeline)).run("a B")[0].format() == "m(B)"


@pytest.mark.parametrize(
    ("rules", "text", "expected"),
    [
        ("m = [number>=5, number<1000]", "4 five 999 1,000 x", "m(five) m(999)"),
        ('m = (a: x)? (b: y) ==> v=a | b, w=a, n=-2.5, s="007"', "y", "m(v=y, n=-2.5, s=007)"),
        ("m = (a: x)? y ==> a", "y", "m(y)"),
        ("n = x x\n@extract\nm = a n", "a x x a n", "m(a x x) n(x x) m(a n)"),
        ("n = x x\n@extract\nm = a [] b | a !c b", "a x x b", "n(x x)"),
        ("n = (k: []) kg ==> kg=number(k)\n@extract\nm = n[kg>5]", "4 kg 6 kg", "n(kg=4) n(kg=6) m(6 kg)"),
        ("d = [shape=d-d-d] ==> iso=date(_)\n@extract\nm = d[iso<2020-01]", "2020-01-02", "d(iso=2020-01-02)"),
        ("@extract report=no\nn = (k: x) y\n@extract\nm = (p: n) ==> k=p.k", "x y", "m(k=x)"),
        ("a = x ==> k=1\n@extract report=no\nb = x ==> k=2\n@extract\nm = (p: b) ==> k=p.k", "x", "a(k=1) m(k=2)"),
        ("@extract overlap=no\na = x\nb = x y\nc = x y\nd = y z\nskip = w x ==> ε", "x y z x w x", "b(x y) a(x)"),
        ("@extract dates=day-first\n@extract\nm = [] ==> iso=date(_)", "03/04/2024", "m(iso=2024-04-03)"),
        ("@extract today=2024-03-05\n@extract\nm = [] ==> iso=date(_)", "yesterday", "m(iso=2024-03-04)"),
    ],
)
def test_rules(rules, text, expected):
    assert output(rules if rules.startswith("@") else f"@extract\n{rules}", text) == expected


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("m = (amount: x) ==> n=number(amuont)", "no capture named amuont"),
        ("m = (a: x) ==> b", "no capture named b"),
        ("m = (a: x) ==> n=a, n=a", "given twice"),
        ("m = [number>big]", "big is no number"),
        ("m = (a: x) ==> n=all(1)", "all takes one capture"),
    ],
)
def test_mistakes_are_named(rule, cause):
    with pytest.raises(ruleengine.Error, match=cause):
        ruleengine.loads(f"@extract\n{rule}")


def test_a_record_dates_itself(tmp_path):
    (tmp_path / "m.rules").write_text("@extract\nm = yesterday ==> iso=date(_)")
    (tmp_path / "in.jsonl").write_text('{"text": "yesterday", "today": "2020-03-01"}\n{"text": "yesterday"}\n')
    result = invoke("run", tmp_path / "m.rules", tmp_path / "in.jsonl", "--today", "2024-01-01")
    assert result.stdout.split() == ["m(iso=2020-02-29)", "m(iso=2023-12-31)"]


TREE = """1	Bank	bank	PROPN	_	_	4	nsubj	_	_
2	of	of	ADP	_	_	3	case	_	_
3	England	England	PROPN	_	_	1	nmod	_	_
4	agreed	agree	VERB	_	_	0	root	_	_
5	to	to	PART	_	_	6	mark	_	_
6	lend	lend	VERB	_	_	4	xcomp	_	_
7	500	500	NUM	_	_	6	obj	_	_
"""
NAMES = "@chunks\nNP = PROPN ADP\n@gazetteer\nBank of England : ORG[code=BoE]\n"


@pytest.mark.parametrize(
    ("on", "rule", "expected"),
    [
        ("deps", "[?v, nsubj: ORG, ...] ==> v", "m(v=agreed)"),
        ("deps", "[?v, nsubj: !ORG, ...]", "NOMATCH"),
        ("deps", "[?v, nsubj: ORG[code=Fed], ...]", "NOMATCH"),
        ("deps", "[?v, nsubj: ?who[label=ORG, code=BoE], ...] ==> code=?who.code", "m(code=BoE)"),
        ("deps", "[?v, obj: [number>100], ...] ==> v=lemma(v)", "m(v=lend)"),
        ("deps", "[?v, nsubj: ?who, obj: ?what, ...]", "NOMATCH"),
        ("enhanced", "[?v, nsubj: ?who[label=ORG], obj: ?what, ...]", "m(v=lend, who=Bank of England, what=500)"),
    ],
)
@pytest.mark.parametrize("copies", [1, 80])  # Large batches are narrowed by arrays first.
def test_trees_see_names_and_shared_arguments(on, rule, expected, copies):
    sentences = ruleengine.loads(f"{NAMES}@extract on={on}\nm = {rule}").run(f"{TREE}\n" * copies, "conllu")
    assert {sentence.format() for sentence in sentences} == {expected}


def test_a_pattern_crosses_sentences_but_not_documents():
    pipeline = ruleengine.loads("@extract scope=item\nm = (a: Fever) ... (b: aspirin) ==> a, b")
    texts = ["Fever rose. We gave aspirin.", "Fever fell.", "No aspirin."]
    [match] = [match for sentence in pipeline.pipe(texts) for match in pickle.loads(pickle.dumps(sentence)).matches]
    assert (match.text, match.captures["b"], match.offsets["b"]) == ("Fever rose. We gave aspirin", "aspirin", (20, 27))
    first = pipeline.run(texts[0])[0]
    assert ruleengine.loads("").run(first.format("jsonl"), "jsonl")[0].matches == [match]
    assert "aspirin" in first.format("html")


def test_words_know_their_heading():
    note = "MEDICATIONS\n\nTakes aspirin daily.\n\nAllergies: penicillin\nand aspirin.\n\n## Plan\n\nStop aspirin."
    pipeline = ruleengine.loads("@extract\nm = aspirin[heading!=allergies] ==> under=_.heading")
    found = [match.fields for sentence in pipeline.pipe([note, "More aspirin."]) for match in sentence.matches]
    assert found == [{"under": "MEDICATIONS"}, {"under": "Plan"}, {}]
    own = "@extract report=no\nheading = part (text: [])\n@extract\nm = x[heading=B]"
    assert output(own, "part A x part B y x") == "m(x)"


def test_merged_matches_fill_one_frame_until_they_disagree():
    rules = (
        "@extract merge=yes\nsale = (who: []) bought (what: []) ==> who, what\nsale = (who: []) paid (n: []) ==> who, n"
    )
    sentences = ruleengine.loads(rules).run("Ann bought mills. Bob paid 3. Ann paid 5. Ann paid 6.")
    expected = ["sale(who=Ann, what=mills, n=5)", "sale(who=Bob, n=3)", "NOMATCH", "sale(who=Ann, n=6)"]
    assert [sentence.format() for sentence in sentences] == expected


def test_fmt_keeps_fields_tight(tmp_path):
    (tmp_path / "m.rules").write_text("@extract\nm=(a: [number>1])==>n = number(a),k=a.tag|none\n")
    invoke("fmt", tmp_path / "m.rules")
    assert (tmp_path / "m.rules").read_text() == "@extract\nm = (a: [number>1]) ==> n=number(a), k=a.tag | none\n"

"""The sentences and their labels are model-written."""

import ruleengine
from tests.support import invoke

LABELLED = """text,first,second,relation
Google acquired YouTube in 2006.,Google,YouTube,bought
Facebook acquired Instagram.,Facebook,Instagram,bought
Pixar was bought by Disney.,Disney,Pixar,bought
Boeing sued Airbus.,Boeing,Airbus,none
Maria Gonzalez works for Siemens in Munich.,Maria Gonzalez,Siemens,employee
Maria Gonzalez works for Siemens in Munich.,Maria Gonzalez,Munich,none
John Smith left Intel.,John Smith,Intel,employee
Anna Brown left Paris.,Anna Brown,Paris,none
Peter Jones left London.,Peter Jones,London,none
Nokia makes phones.,Nokia,Ericsson,bought
"""
TEXT = """Paris is the capital of France. Rome is the capital of Italy. Madrid is the capital of Spain.
Berlin is the capital of Germany. Madrid governs Spain. Berlin governs Germany. Lisbon governs Portugal.
Paris trades with France. Rome trades with Italy. Paris trades with China. Rome trades with Japan.
"""


def found(rules, text):
    sentences = ruleengine.load(rules).run(text)
    return [(match.rule, *match.fields.values()) for sentence in sentences for match in sentence.matches]


def test_labelled_pairs_give_rules_that_hold_on_new_sentences(tmp_path):
    (tmp_path / "pairs.csv").write_text(LABELLED)
    result = invoke("learn", "relations", tmp_path / "pairs.csv", "-o", tmp_path / "r.rules")
    assert "pairs.csv:11" in result.stderr and "Ericsson" in result.stderr
    assert "// 2 right, 0 wrong\nbought = [[lemma=acquire]" in (tmp_path / "r.rules").read_text()
    text = "General Motors acquired Volvo. Skype was bought by Microsoft. Sony sued Apple. "
    assert found(tmp_path / "r.rules", text + "Susan Lee left Google. Tom Hill left Spain.") == [
        ("bought", "General Motors", "Volvo"),
        ("bought", "Microsoft", "Skype"),
        ("employee", "Susan Lee", "Google"),
    ]


def test_seeds_lead_to_patterns_that_they_never_stood_in(tmp_path):
    (tmp_path / "text.txt").write_text(TEXT)
    (tmp_path / "seeds.tsv").write_text("Paris\tFrance\tcapital\nRome\tItaly\tcapital\n")
    invoke("learn", "relations", tmp_path / "text.txt", "--seeds", tmp_path / "seeds.tsv", "-o", tmp_path / "r.rules")
    assert "// 2 right, 0 wrong, 1 new, in round 2" in (tmp_path / "r.rules").read_text()
    text = "Oslo is the capital of Norway. Vienna governs Austria. London trades with India."
    assert found(tmp_path / "r.rules", text) == [("capital", "Oslo", "Norway"), ("capital", "Vienna", "Austria")]


def test_raw_text_without_seeds_is_refused(tmp_path):
    (tmp_path / "text.txt").write_text(TEXT)
    assert "has no field first" in invoke("learn", "relations", tmp_path / "text.txt").stderr

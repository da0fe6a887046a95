"""What the packs en-fr and en-ar promise beyond their own @test lines."""

import re

import pytest

import ruleengine
from ruleengine.files.tables import read_table
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.testing import input_batch
from ruleengine.model.trace import Trace
from ruleengine.model.typography import applying_typography
from tests.support import ROOT, data_path

FRENCH = ROOT / "rules" / "en-fr"


@pytest.mark.parametrize("rules", ["en-fr", "en-ar/latin"])
def test_rules_have_tests(rules):
    program = load_program(rules).checked()
    batch, unused = input_batch(program, program.tests[0], program.tests[0].cases), set()
    for placed in program.placed:
        is_own = placed.kind != "inflect" and rules.partition("/")[0] in placed.span.file
        trace = Trace() if is_own else None
        with applying_typography(placed.stage.signature.typography):
            placed.stage.run(batch, trace)
        if is_own:
            unused |= set(placed.stage.rules()) - set(trace.uses)
    # Some rules make up for a wrong tag or tree, and which of them a test reaches depends on the learned models.
    written = [rule for rule in unused if rule.file.endswith(".rules") and not rule.file.endswith("english.rules")]
    assert len(written) <= (12 if rules == "en-fr" else 0), sorted(map(str, written))


def test_every_rule_of_french_morphology_has_a_test():
    program = load_program("en-fr/french").checked()
    used = set()
    for case in (case for group in program.tests for case in group.cases):
        for lemma, features in re.findall(r"(\S+)\[(.*?)\]", case.input):
            asked = dict(feature.strip().split("=") for feature in features.split(","))
            # Asked for no case, a pronoun has several forms; the one that any other case takes has none of its own.
            for more in ({}, {"Case": "Other"}) if lemma == "il" and "Case" not in asked else ({},):
                used.update(program.stages[-1].inflection(lemma, asked | more).rules)
    assert [str(rule) for stage in program.stages for rule in stage.rules() if rule not in used] == []


def test_the_dictionary_is_large_and_every_noun_has_a_gender():
    rows = read_table((FRENCH / "dictionary.tsv").read_text(encoding="utf-8"), "dictionary.tsv")
    assert len({row.left for row in rows}) >= 3000
    assert {row.features.get("Gender") for row in rows if row.features["upos"] == "NOUN"} == {"Masc", "Fem"}


def test_chrf_on_tatoeba_and_no_sentence_of_it_in_the_pack():
    sacrebleu = pytest.importorskip("sacrebleu")
    english, french = (data_path(f"tatoeba/dev.{code}").read_text(encoding="utf-8") for code in ("en", "fr"))

    def chrf(rules):
        translated = [sentence.format("text") for sentence in ruleengine.load(rules).run(english, "lines")]
        return sacrebleu.corpus_chrf(translated, [french.splitlines()]).score

    assert chrf("en-fr") >= max(48, chrf("en-fr/word-for-word") + 8)
    pack = "\n".join(path.read_text(encoding="utf-8") for path in FRENCH.iterdir()).lower()
    assert [line for line in english.lower().splitlines() if re.search(rf"^{re.escape(line[:-1])}\W", pack, re.M)] == []

"""The rule that `explain` names for a result is one that decides it: change that rule, and the result changes."""

import re
from contextlib import suppress

import pytest

from ruleengine.explain.explanation import explain_batch
from ruleengine.framework.notation import NOTATIONS
from ruleengine.interpreter.files import Files
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.running import run_traced
from ruleengine.interpreter.testing import input_batch
from ruleengine.model.diagnostics import Error
from ruleengine.syntax.remembering import Memory
from tests.support import ROOT, invoke

COURSE = sorted((ROOT / "rules" / "course").glob("*.rules"))
NOVEL = "zzz"
WORD = re.compile(r"\w+")
NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?(?![\w.])")


def parts(program):
    """Of the first cases of the last tests that analyse, by sentence."""
    group = [group for group in program.tests if group.cases and not group.generate][-1]
    above = program.first(group.stage_count)
    explanations = explain_batch(above, input_batch(above, group, group.cases[:3]), group.view, figures=False)
    return [(explanation.sentence, part) for explanation in explanations for part in explanation.parts]


def atoms(part):
    """The names of which a value is made, as a rule would write them."""
    if part.layer == "feats":
        pairs = (feature.partition("=") for feature in part.value.split("|"))
        return [name if value == "yes" else value for name, _, value in pairs]
    return [part.value.rpartition(":")[0] if part.layer == "arc" else part.value.partition("(")[0]]


def naming(atom):
    return re.compile(rf"(?<!\w){re.escape(atom)}(?!\w)")


def changed(program, rule, text):
    """The results with this text in the rule's place, or None if that is no longer a file of rules."""
    lines = program.sources[rule.file].text.split("\n")
    before = "\n".join([*lines[: rule.line - 1], lines[rule.line - 1][: rule.column - 1]])
    after = "\n".join([lines[rule.end_line - 1][rule.end_column - 1 :], *lines[rule.end_line :]])
    with suppress(Error):
        other = load_program(program.main, Files({program.paths[rule.file]: before + text + after})).checked()
        return {(sentence, *part[:4]) for sentence, part in parts(other)}


def versions(text, part, words):
    """A rule with another name for the value, no rule in its place, and a rule with one other number or word."""
    yield from (naming(atom).sub(NOVEL, text) for atom in atoms(part) if atom)
    yield ""
    for pattern, others in ((NUMBER, ("0.0", "9", "-9")), (WORD, (NOVEL, *words))):
        yield from (text[: old.start()] + new + text[old.end() :] for new in others for old in pattern.finditer(text))


def is_small(rule):
    return rule.file.endswith(".rules") and not rule.file.startswith(("en/", "wordnet/", "facts/"))


def credited(program):
    """One part for each rule and layer."""
    found = {}
    for sentence, part in parts(program):
        if part.origin == "rule" and not part.note.startswith("no rule"):
            found.setdefault((part.history[-1].change.rule, part.layer), (sentence, part))
    # A header stands for a step that its section takes with no rule, and a large pack takes too long to load again.
    headers = {placed.span[:2] for placed in program.placed}
    return [(rule, *place) for (rule, _), place in found.items() if rule[:2] not in headers and is_small(rule)]


@pytest.mark.parametrize("path", COURSE, ids=lambda path: path.stem)
def test_changing_the_credited_rule_changes_that_result(path):
    program, tried = load_program(path).checked(), {}

    def results(rule, text):
        if (rule, text) not in tried:
            tried[rule, text] = changed(program, rule, text)
        return tried[rule, text]

    with Memory().in_use():
        for rule, sentence, part in credited(program):
            text, result = program.excerpt(rule), (sentence, *part[:4])
            names = (
                dict.fromkeys(atom for _, other in parts(program) for atom in atoms(other))
                if part.layer == "arc"
                else ()
            )
            outcomes = (results(rule, version) for version in versions(text, part, names) if version != text)
            assert any(found is not None and result not in found for found in outcomes), (text, result)
            for atom in (atom for atom in atoms(part) if atom and not naming(atom).search(text)):
                # Taking away a stem takes away its plural too, so it is not enough that the rule is needed.
                for other in rivals(program, part, atom):
                    found = results(other, naming(atom).sub(NOVEL, program.excerpt(other))) or ()
                    renamed = (*result[:4], naming(atom).sub(NOVEL, part.value))
                    assert renamed not in found, f"{program.excerpt(other)} wrote {atom}, not {text}"


def rivals(program, part, atom):
    """The other rules that could have written it. A later stage that chooses among earlier values is rightly named."""
    stages = program.stages if part.layer == "translation" else [part.history[-1].placed.stage]
    rules = (rule for stage in stages for rule in stage.rules() if rule.file == program.main.name)
    return [rule for rule in rules if naming(atom).search(program.excerpt(rule))]


def test_every_notation_is_tried():
    built_in = {kind for kind, entry in NOTATIONS.entries().items() if entry.plugin == "ruleengine"}
    assert built_in <= {path.stem for path in COURSE}


def credit(rules, text, layer, value):
    program = load_program(rules).checked()
    batch, _ = program.tokeniser.split_each([text])
    [part] = [part for part in explain_batch(program, batch)[0].parts if (part.layer, part.value) == (layer, value)]
    return " ".join(program.excerpt(part.history[-1].change.rule).split())


@pytest.mark.parametrize(
    ("rules", "text", "layer", "value", "rule"),
    [
        ("en-fr", "The girls arrived yesterday.", "translation", "hier", "yesterday hier ADV"),
        ("course/morphemes", "teachers", "feats", "Number=Plur", "'s' = number[Number=Plur]"),
        ("course/transfer", "the man sees the red car", "translation", "rouge", "red ==> rouge"),
    ],
)
def test_a_value_leads_to_the_rule_that_wrote_it(rules, text, layer, value, rule):
    assert credit(rules, text, layer, value) == rule


def test_each_feature_of_a_word_leads_to_its_own_morpheme(tmp_path):
    path = tmp_path / "a.rules"
    path.write_text("@morphemes words=n\nev = (n>case)>num\nler = num[Number=Plur]\nde = case[Case=Loc]\n")
    assert credit(path, "evlerde", "feats", "Number=Plur").startswith("ler")
    assert credit(path, "evlerde", "feats", "Case=Loc").startswith("de")


def test_a_word_that_keeps_its_spelling_leads_to_its_entry_and_not_to_a_rule_that_marks_it(tmp_path):
    path = tmp_path / "a.rules"
    path.write_text("@rewrite\n(W: table) ==> ?W[+first]\ntable ==> table\n(W: table) ==> ?W[+last]\n")
    assert credit(path, "table", "translation", "table") == "table ==> table"


def test_a_line_whose_star_gave_the_word_has_fired():
    program = load_program("course/hmm").checked()
    [run] = run_traced(program, program.tokeniser.split_each(["people eat"])[0])
    [line] = [rule for rule in run.placed.stage.rules() if program.excerpt(rule).startswith("VERB :")]
    assert run.trace.uses[line] == 1


def test_why_not_can_be_asked_about_one_word(tmp_path):
    path = tmp_path / "a.rules"
    path.write_text("@lexicon\n* : NN\n@brill\nNN > VB if tag[-1] = TO\n")
    printed = invoke("explain", path, "-t", "a b c d e", "--why-not", "4", "--word", "E").stdout
    assert re.findall(r"\[[a-e]\]", printed) == ["[e]"]

"""The events of a traced run replay it, and account for each part of what `run` prints."""

import json
from collections import Counter
from dataclasses import replace

import pytest

from ruleengine.explain.explanation import explain_batch
from ruleengine.explain.parts import COLUMNS, arcs_of
from ruleengine.explain.records import explanation_record, json_list
from ruleengine.explain.why_not import why_not
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.running import run_traced
from ruleengine.interpreter.testing import collapsed, input_batch, run_tests
from ruleengine.model.items import has_pairs, item_starts, items_in
from ruleengine.model.text import nfc
from tests.support import EXAMPLES, ROOT

SMALL = sorted([*EXAMPLES.glob("*.rules"), *(ROOT / "rules" / "course").glob("*.rules")])
FILES = [*SMALL, *sorted((ROOT / "rules").glob("*/main.rules"))]
CASES_OF_A_SECTION = 8


def name_of(path):
    return f"{path.parent.name}/{path.stem}"


def sections(path):
    program = load_program(path).checked()
    for group in program.tests:
        if group.cases and not group.generate:
            group = group._replace(cases=group.cases[:CASES_OF_A_SECTION])
            above = replace(program.first(group.stage_count), tests=[group])
            yield above, group, input_batch(above, group, group.cases)


def is_small(placed):
    return not placed.span.file.startswith(("en/", "wordnet/", "entail/"))


def layers_of(batch, sentence):
    columns = {name: list(map(nfc, batch.words_of(sentence, name))) for name in COLUMNS if name != "chunk"}
    return columns | {"arc": arcs_of(batch, sentence)}


@pytest.mark.parametrize("path", FILES, ids=name_of)
def test_events_replay_each_stage(path):
    for program, _, batch in sections(path):
        for run in run_traced(program, batch):
            for sentence in range(batch.sentence_count):
                heard = len(run.before) != len(run.after)  # A recording has no words until a stage finds them.
                state, made = layers_of(run.after if heard else run.before, sentence), Counter()
                for change in (change for change in run.trace.changes if change.sentence == sentence):
                    assert change.rule or change.note, change
                    if change.layer in state:
                        assert state[change.layer][change.start] == nfc(change.old), change
                        state[change.layer][change.start] = nfc(change.new)
                    elif change.layer == "phrase":
                        made[change.new, change.start, change.end] += 1
                assert state == layers_of(run.after, sentence), run.placed.title
                before, after = (Counter(phrase[:3] for phrase in at.phrases_of(sentence)) for at in run[1:3])
                for layer in run.after.layers.keys() & {"crossing", "unreported"}:  # names that are no phrases
                    aside = run.after.layers[layer][sentence]
                    made -= Counter((name.name, name.words[0], name.words[-1] + 1) for name in aside)
                if "chunk" not in run.after.columns:
                    assert made <= after <= before + made, run.placed.title


@pytest.mark.parametrize("path", FILES, ids=name_of)
def test_each_part_of_the_output_has_its_cause(path):
    for program, group, batch in sections(path):
        explanations = explain_batch(program, batch, group.view)
        printed = [one.output for one in explanations]
        if has_pairs(batch):
            printed = [printed[at] for at in item_starts(batch)]
        elif program.whole_items:
            printed = [" ".join(printed[at] for at in sentences) for sentences in items_in(batch)]
        assert list(map(collapsed, printed)) == [each.actual for each in run_tests(program)]
        for record in json.loads("".join(json_list(explanation_record(program, one) for one in explanations))):
            for part in record["parts"]:
                assert part["origin"] != "unknown", (record["text"], part)
                assert part["origin"] != "input" or group.format not in (None, "text", "lines"), part
                assert part["origin"] != "rule" or part["rule"]["text"], part
                assert part["origin"] != "default" or part["note"], part
            assert_covered(record)


def assert_covered(record):
    """Reads the printed output, so that a layer which the account forgets cannot pass unseen."""
    output, view = record["output"], record["view"]
    values = {
        layer: [] for layer in ("phrase", "arc", "match", "translation", "stem", "morphs", "xpos", "upos", "chunk")
    }
    for part in record["parts"]:
        values.setdefault(part["layer"], []).append(part["value"])
    tags = [*values["xpos"], *values["upos"], *values["chunk"]]
    if view == "tagged":
        assert {item.rpartition("/")[2] for item in output.split()} <= set(tags)
    elif view == "tree":
        labels = {label.replace("(", "{").replace(")", "}") for label in (*values["phrase"], *tags)}
        assert {item[1:].rstrip(")") for item in output.split() if item[0] == "("} <= {"ROOT", *labels}
    elif view == "deps":
        assert [item.partition("(")[0] for item in output.split(") ")] == [
            arc.rpartition(":")[0] for arc in values["arc"]
        ]
    elif view == "matches":
        assert output == (" ".join(values["match"]) or "NOMATCH")
    elif view == "stems":
        assert output.split() == values["stem"]
    elif view == "morphs":
        assert all(analysis in output for analysis in values["morphs"])
        assert output.count(":") - output.count(":?") == sum(analysis.count(":") for analysis in values["morphs"])
    elif view == "text":
        letters = [
            [letter for letter in text.lower() if letter.isalnum()] for text in (output, "".join(values["translation"]))
        ]
        assert letters[0] == letters[1]


@pytest.mark.parametrize("path", SMALL, ids=name_of)
def test_every_rule_either_fires_or_says_why_not(path):
    for program, _, batch in list(sections(path))[-1:]:
        runs = run_traced(program, batch)
        for rule in (rule for placed in program.placed if is_small(placed) for rule in placed.stage.rules()):
            misses = why_not(program, runs, rule)
            assert misses or any(run.trace.uses[rule] for run in runs), program.excerpt(rule)
            for miss in misses:
                assert miss.reason and "\0" not in miss.reason
                assert 0 <= miss.start <= miss.end <= batch.lengths[miss.sentence], (program.excerpt(rule), miss)

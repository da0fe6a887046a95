from itertools import product
from random import Random

import ruleengine
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import run_traced
from ruleengine.linting.linter import lint_program
from ruleengine.model.batch import Batch
from tests.notations.spelling import twin

ADJECTIVES = "\n@morphemes words=adj\n'dry', 'shy', 'grey' = adj>degree\n'er', 'ish' = degree\n"


def findings(rules, morphemes=ADJECTIVES):
    return lint_program(load_text(f"@spelling\n{rules}{morphemes}"))


def test_a_conflict_shows_a_word_that_the_order_decides():
    first, second = "[i] ==> [y] : [] _ [+, e]", "[e] ==> [y] : [h] _ [+]"
    [found] = findings(f"{first}\n{second}")
    assert (found.code, found.line, found.related.line, found.witness) == ("spelling-conflict", 3, 2, "shier")
    assert [found.witness for found in findings(f"{second}\n{first}")] == ["sheer"]


def test_an_exception_above_its_rule_is_no_conflict():
    assert not findings("[e] ==> [y] : [h] _ [+, e]\n[i] ==> [y] : [$c] _ [+]")


def test_a_rule_that_always_loses_names_the_winner():
    [found] = findings("[i] ==> [y] : [$c] _ [+]\n[e] ==> [y] : [h] _ [+, e]")
    assert (found.code, found.line, found.related.line, found.witness) == ("shadowed-rule", 3, 2, "shier")


def test_a_rule_far_from_any_join_is_told_about_anywhere():
    [found] = findings("[t] ==> [d] : [#] _ []")
    assert found.code == "dead-rule"
    assert "anywhere" in found.suggestion


def test_guessed_stems_keep_a_rule_alive_unless_no_ending_fits():
    guessing = ADJECTIVES + "* = adj>degree"
    assert not findings("[k] ==> [] : [c] _ [+, i]", guessing)
    assert [found.code for found in findings("[k] ==> [] : [c] _ [+, o]", guessing)] == ["dead-rule"]


def test_rules_called_dead_are_those_that_no_word_uses():
    stems, endings, dead_ones = ["bat", "tee", "ab"], ["et", "a", "b"], 0
    morphemes = f"@morphemes words=w\n{', '.join(stems)} = w>e\n{', '.join(endings)} = e"
    for seed in range(50):
        sections = [[rule._replace(condition="") for rule in rules] for rules in twin.random_sections(Random(seed))]
        program = load_text(twin.source_of(sections) + morphemes).checked()
        words = {word for pair in product(stems, endings) for word in twin.spell(sections, pair)}
        if "" in words or any(rule.optional or "b/e" in rule.written for rules in sections for rule in rules):
            continue
        used = run_traced(program, Batch.of_words([sorted(words)]))[-1].trace.uses
        unused = {span for stage in program.stages[:-1] for span in stage.rules() if span not in used}
        codes = ("dead-rule", "shadowed-rule", "duplicate-rule")
        assert {found.span for found in lint_program(program) if found.code in codes} == unused, seed
        dead_ones += len(unused)
    assert dead_ones > 10


def test_the_packs_are_clean():
    for pack in ("tr", "es", "cy"):
        assert ruleengine.lint(pack) == []

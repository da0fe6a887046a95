from ruleengine.formats.views import make_view
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import run_batch
from ruleengine.linting.linter import lint_program
from ruleengine.model.batch import Batch


def parsed(rules, sentences):
    """The batch after rules, given as text or as a loaded program, have run on lists of words or on strings."""
    program = load_text(rules).checked() if isinstance(rules, str) else rules
    return run_batch(program, Batch.of_words([each.split() if isinstance(each, str) else each for each in sentences]))


def all_trees(batch, most=None):
    """For each sentence, its lines of `--parses`."""
    text = "".join(make_view("tree", parses=most).render(batch, 0))
    return [[line for line in block.split("\n") if line != "NOPARSE"] for block in text.split("\n\n")[:-1]]


def counts(rules, sentences):
    return [forest.count() for forest in parsed(rules, sentences).parses]


def findings(rules, **options):
    return lint_program(load_text(rules), **options)


def codes(rules, **options):
    return [(found.code, found.line) for found in findings(rules, **options)]

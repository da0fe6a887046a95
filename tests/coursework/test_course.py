import pytest

from ruleengine.interpreter.files import Files
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.testing import run_tests
from tests.support import ROOT

COURSE = ROOT / "docs" / "course"
EXERCISES = sorted((COURSE / "exercises").glob("*.rules"))


@pytest.mark.parametrize("exercise", EXERCISES, ids=lambda path: path.stem)
def test_the_starter_fails_and_the_solution_passes(exercise):
    started = list(run_tests(load_program(exercise).checked()))
    assert [outcome for outcome in started if not outcome.passed and not outcome.error]
    solution = Files().at(str(COURSE / "solutions" / exercise.name))
    solved = run_tests(load_program(exercise, submission=solution).checked())
    assert [outcome.passed or outcome.error or outcome.actual for outcome in solved] == [True] * len(started)


def test_every_exercise_has_a_hint_and_a_chapter():
    chapters = "".join(page.read_text("utf-8") for page in COURSE.glob("*.md"))
    for exercise in EXERCISES:
        assert f"(exercises/{exercise.name})" in chapters
        assert "// Hint: " in exercise.read_text("utf-8")

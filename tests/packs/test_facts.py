import pytest

import ruleengine
from tests.packs.facts_scores import LABELLED, scores


@pytest.fixture(scope="module")
def facts():
    return ruleengine.load("facts")


@pytest.mark.parametrize("path", [LABELLED, LABELLED.with_name("facts_harder.txt")], ids=lambda path: path.stem)
def test_values_are_read_and_nothing_denied_is_asserted(path):
    counts = scores(path)
    assert counts["f"] >= 97
    assert counts["negative", "asserted"] == 0
    assert counts["negative", "negative"] >= 4 * counts["negative", "unfound"] > 0
    assert counts["asserted", "asserted"] > 10 * counts["asserted", "negative"]


@pytest.mark.parametrize(
    ("text", "rule", "captures"),
    [
        ("It opened on Monday, March 3, 1997.", "date", "weekday=Monday;month=March;day=3;year=1997"),
        ("It opened on the 4th of July.", "date", "month=July;day=4th"),
        ("It was sold in Sept 1997.", "date", "month=Sept;year=1997"),
        ("It is due by June.", "date", "month=June"),
        ("It cost $3.5 million.", "money", "currency=$;value=3.5 million"),
        ("It is two hundred dollars.", "money", "currency=dollars;value=two hundred"),
        ("Prices fell 4 per cent.", "percentage", "value=4"),
        ("It took 3 days.", "measure", "value=3;unit=days"),
        ("It belongs to Dr. Watson.", "person", "title=Dr.;name=Watson"),
        ("The cat was chased by the dog.", "event", "did=chased;who=the dog;what=The cat"),
        ("She gave him a book.", "event", "did=gave;who=She;what=a book;whom=him"),
    ],
)
def test_the_first_releases_captures_stay(facts, text, rule, captures):
    found = [match.captures for match in facts.run(text)[0].matches if match.rule == rule]
    assert found == [dict(part.split("=") for part in captures.split(";"))]


def test_later_rules_see_dates_in_the_order_that_the_file_sets():
    rules = "@extract dates=day-first\n@include facts\n@extract\ndue = by (when: date) ==> when=when.iso"
    [sentence] = ruleengine.loads(rules).run("Pay by 03/04/2024.")
    assert [match.fields for match in sentence.matches if match.rule == "due"] == [{"when": "2024-04-03"}]

import pytest

from tests.notations.cfg.support import codes

PARSER = "@lexicon\nthe : DT\n* : NN\n@malt\n{input: [NN, ...], stack: [DT, ...]} ==> leftArc(det)\n"


@pytest.mark.parametrize(("relation", "expected"), [("det", []), ("amod", [("unknown-relation", 7)])])
def test_extraction_asks_only_for_relations_that_the_parser_gives(relation, expected):
    assert codes(f"{PARSER}@extract on=deps\nr = [?noun, {relation}: ?word, ...]") == expected


def test_a_translation_stage_is_not_taken_for_the_parser():
    assert codes("@rewrite\ndogs ==> chiens\n@transfer\n[ran, nsubj: ?S] ==> [ran, _, ?S]") == []


def test_the_chunk_tags_of_one_label_are_no_slips_for_each_other():
    assert codes("@lexicon column=chunk\na : B-XP\nb : I-XP\nc : I-XP\nd : I-XP") == []


def test_a_translation_stage_is_not_taken_for_the_tagger():
    assert codes("@rewrite\ndogs ==> chiens[upos=NOUN]\n@rewrite\nVERB ==> x") == []

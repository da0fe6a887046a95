import pytest
import spacy
from spacy.tokens import Doc

import ruleengine.integrations.spacy  # noqa: F401  (a checkout has no entry point that would register the component)

TAGGER = """
@lexicon
the : DT[upos=DET]
men pies : NNS[upos=NOUN, Number=Plur]
ate : VBD[upos=VERB, lemma=eat]
* : X[upos=OTHER]
"""
PARSER = """
@chunks
NP = DT? NNS
@malt
{input: [NOUN, ...], stack: [DET, ...]} ==> leftArc(det)
{input: [VERB, ...], stack: [NOUN, ...]} ==> leftArc(nsubj)
{input: [NOUN, ...], stack: [VERB, ...]} ==> rightArc(obj)
"""
EXTRACTOR = "@extract on=deps\nmeal = [eat, nsubj: ?who, obj: ?what, ...]\n"


@pytest.fixture
def nlp_with(tmp_path):
    def make(rules, **config):
        (tmp_path / "my.rules").write_text(rules)
        nlp = spacy.blank("xx")
        nlp.add_pipe("ruleengine", config={"rules": str(tmp_path / "my.rules"), **config})
        return nlp

    return make


def test_it_fills_a_doc(nlp_with):
    nlp = nlp_with(TAGGER + PARSER + EXTRACTOR, entities=["NP"])
    empty, doc, blank = nlp.pipe(["", " The men\nate pies. Men ate", "  "])
    assert (len(empty), blank[0].tag_) == (0, "")
    words = [token for token in doc if not token.is_space][:5]
    assert [(token.tag_, token.pos_, token.dep_, token.head.text) for token in words] == [
        ("DT", "DET", "det", "men"),
        ("NNS", "NOUN", "nsubj", "ate"),
        ("VBD", "VERB", "ROOT", "ate"),
        ("NNS", "NOUN", "obj", "ate"),
        ("X", "X", "dep", "ate"),
    ]
    assert (words[2].lemma_, words[1].morph.get("Number")) == ("eat", ["Plur"])
    assert [sentence.text.strip() for sentence in doc.sents] == ["The men\nate pies.", "Men ate"]
    assert (
        [span.text for span in doc.spans["phrases"]] == [span.text for span in doc.ents] == ["The men", "pies", "Men"]
    )
    assert [(span.label_, span.text) for span in doc.spans["captures"]] == [
        ("meal.who", "The men"),
        ("meal.what", "pies"),
    ]


def test_a_tagger_alone_marks_sentences_and_survives_saving(nlp_with, tmp_path):
    nlp_with(TAGGER).to_disk(tmp_path / "model")
    doc = spacy.load(tmp_path / "model")("Men ate. The pies")
    assert [[token.tag_ for token in sentence] for sentence in doc.sents] == [["NNS", "VBD", "X"], ["DT", "NNS"]]
    assert not doc.has_annotation("DEP")


def test_it_reads_what_earlier_components_found(nlp_with):
    nlp = nlp_with(EXTRACTOR)
    given = {"lemmas": ["we", "eat", "it"], "heads": [1, 1, 1], "deps": ["nsubj", "ROOT", "obj"]}
    doc = nlp(Doc(nlp.vocab, ["We", "ate", "it"], **given))
    assert ([span.text for span in doc.spans["matches"]], doc[0].lemma_) == (["We ate it"], "we")


def test_it_declares_what_it_assigns_and_keeps_objects_among_the_noun_chunks(tmp_path):
    (tmp_path / "my.rules").write_text(TAGGER + PARSER)
    nlp = spacy.blank("en")
    nlp.add_pipe("ruleengine", config={"rules": str(tmp_path / "my.rules")})
    assert {"token.tag", "token.dep"} <= set(nlp.get_pipe_meta("ruleengine").assigns)
    assert [chunk.text for chunk in nlp("The men ate the pies").noun_chunks] == ["The men", "the pies"]


def parsed_by_spacy(nlp):
    """As en_core_web_sm analyses it."""
    return spacy.tokens.Doc(
        nlp.vocab,
        words=["Acme", "Corp", "bought", "mills", "from", "Ann", "and", "Bob"],
        heads=[1, 2, 2, 2, 2, 4, 5, 5],
        deps=["compound", "nsubj", "ROOT", "dobj", "prep", "pobj", "cc", "conj"],
        pos=["PROPN", "PROPN", "VERB", "NOUN", "ADP", "PROPN", "CCONJ", "PROPN"],
        ents=["B-ORG", "I-ORG", "O", "O", "O", "B-PERSON", "O", "B-PERSON"],
    )


@pytest.mark.parametrize(
    ("rules", "captured"),
    [
        ("@extract\nm = (a: ORG) bought ... (b: PERSON)", ["Acme Corp", "Ann"]),
        ("@extract on=deps\nm = [[], nsubj: ORG, dobj: ?a, prep: [from, pobj: ?b], ...]", ["mills", "Ann and Bob"]),
        ("@extract on=deps\nm = [[], nsubj: ORG, obj: ?a, obl: [??b, case: from, ...], ...]", ["mills", "Ann and Bob"]),
        ("@extract on=deps\nm = [[], nsubj: PERSON, obj: ?a, ...]", []),
    ],
)
def test_rules_see_entities_and_either_scheme_of_relations(tmp_path, rules, captured):
    (tmp_path / "m.rules").write_text(rules)
    nlp = spacy.blank("en")
    doc = nlp.add_pipe("ruleengine", config={"rules": str(tmp_path / "m.rules")})(parsed_by_spacy(nlp))
    assert ([span.text for span in doc.spans["captures"]], doc[3].dep_) == (captured, "dobj")


def test_rules_that_mix_the_schemes_draw_a_warning(tmp_path):
    (tmp_path / "m.rules").write_text("@extract on=deps\nm = [[], dobj: ?a, obl: ?b, ...]")
    with pytest.warns(UserWarning, match="write obj for dobj"):
        spacy.blank("en").add_pipe("ruleengine", config={"rules": str(tmp_path / "m.rules")})

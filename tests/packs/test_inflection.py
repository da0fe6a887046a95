import pytest

from ruleengine.formats.reading import Input
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import read_for
from ruleengine.learning.stems import stem_table
from tests.packs import inflection
from tests.support import ROOT, data_path


@pytest.mark.parametrize(("language", "least"), [("english", 95), ("spanish", 95), ("turkish", 92)])
def test_the_packs_generate_the_dev_forms(language, least):
    rows = list(inflection.results(language, data_path(f"inflection/{language}-dev.tsv")))
    assert inflection.accuracy(rows) >= least


def test_the_table_holds_stems_and_what_the_rules_get_wrong():
    rows = [
        ("Jogging", "jog", "VERB", "VBG", "Tense=Pres|VerbForm=Part"),
        ("cats", "cat", "NOUN", "NNS", "Number=Plur"),
        ("went", "go", "VERB", "VBD", "_"),
        ("hippopotami", "hippopotamus", "NOUN", "NNS", "Number=Plur"),
        ("ca", "can", "AUX", "MD", "VerbForm=Fin"),
    ]
    text = "".join(f"{number}\t" + "\t".join(row) + "\t_\t_\t_\t_\n" for number, row in enumerate(rows, 1))
    [corpus] = read_for(load_text(""), Input(text=text, format="conllu"))
    assert stem_table(corpus, ROOT / "rules/en/morphology.rules").splitlines() == [
        "form\tcategory",
        "hippopotami\tword[xpos=NNS, upos=NOUN, Number=Plur, lemma=hippopotamus]",
        "ca\tword[xpos=MD, upos=AUX, VerbForm=Fin, lemma=can]",
        "jog\tverb[upos=VERB, +Double]>tense",
        "cat\tnoun[upos=NOUN]>number",
        "hippopotamus\tnoun[upos=NOUN]>number",
    ]

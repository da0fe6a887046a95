"""One small corpus in each format, and helpers that read and print them."""

from ruleengine.formats.reading import Input, read_batches
from ruleengine.formats.views import fields_of, make_view
from ruleengine.notations.tokens.stage import default_tokeniser

CONLLU = """\
# sent_id = a1
# text = Il va au café.
1	Il	il	PRON	PRP	Number=Sing|Person=3	2	nsubj	2:nsubj	_
2	va	aller	VERB	VB	_	0	root	0:root	Gloss=goes
3-4	au	_	_	_	Typo=Yes	_	_	_	Note=kept
3	à	à	ADP	IN	_	5	case	_	_
4	le	le	DET	DT	_	5	det	_	_
5	café	café	NOUN	NN	_	2	obl:arg	_	SpaceAfter=No
6	.	.	PUNCT	.	_	2	punct	_	_

0.1	_	_	_	_	_	_	_	1:dep	_
1	10 000	10 000	NUM	CD	_	0	root	_	_
1.1	gone	go	VERB	_	_	_	_	1:conj	CopyOf=1
1.2	too	too	ADV	_	_	_	_	1:dep	_
2	_	_	SYM	#	bare|Zed=1|Abc=2	1	dep	_	_
2.1	last	_	_	_	_	_	_	1:dep	_

"""
IOB = """\
The DT B-NP
café NN I-NP
them PRP B-NP
# # O

Ask VB B-VP
1/2 CD B-NP

"""
PTB = """\
(ROOT (S (NP-SBJ (PRP$ Her) (NN café)) (VP (VBD shut) (PRN (-LRB- -LRB-) (SYM :--RRB-) (-RRB- -RRB-))) (. .)))
(S (NP (Det) (N dogs)) bark)
(ROOT (NP (DT the) (NN can)) (MD can))
"""
TAGGED = "The/DT café/NN sold/VBD 1/2/CD a_b/NN ./.\nher/PRP$ //SYM\n"
TOKENS = "The café sold 1/2 .\nHe did n't go\n"
TEXT = "The café shut. It was\nlate, 3.50 euros late!\n\nA heading\n\nAnd/or more text."
XML = """\
<?xml version="1.0" encoding="UTF-8"?>
<bncDoc xml:id="A00"><teiHeader><title>A header, which is no sentence</title></teiHeader>
<wtext><p>
<s n="7"><mw c5="AV0"><w c5="PRF" hw="of" pos="PREP">Of </w><w c5="NN1" hw="course" pos="SUBST">course</w></mw>\
<c c5="PUN">, </c><hi rend="it"><w c5="NN2" hw="café" pos="SUBST">cafés </w></hi><w c5="CJC" hw="&amp;">&amp; </w>\
<gap desc="name"/><w c5="VVB" hw="shut" pos="VERB">shut</w><c c5="PUN">.</c></s>
<s n="8"><w c5="ITJ" hw="yes" pos="INTERJ">Yes</w></s>
</p></wtext></bncDoc>
"""
JSONL = """\
{"id": 1, "text": "The café shut. It was late.", "tags": ["a", {"b": null}]}
{"id": 2, "text": "=1+1, she said", "tags": []}
"""
CSV = 'id,text,note\n1,The café shut. It was late.,first\n2,"Yes, ""she""\nsaid",\n'

CORPORA = {
    "text": TEXT,
    "lines": TEXT,
    "tokens": TOKENS,
    "tagged": TAGGED,
    "conllu": CONLLU,
    "iob": IOB,
    "ptb": PTB,
    "xml": XML,
    "jsonl": JSONL,
    "csv": CSV,
}


def read(text=None, format=None, **options):
    return list(read_batches(Input(text=text, format=format, **options), default_tokeniser()))


def show(batches, view, **options):
    shown = make_view(view, fields=fields_of(batches[0]) if batches else (), **options)
    pieces, first = [], 0
    for batch in batches:
        pieces += shown.render(batch, first)
        first += batch.sentence_count
    return "".join(shown.document(pieces))


def problems(batches):
    return [problem for batch in batches for problem in batch.problems]


def content(batches):
    """All that was read, except where it stood."""
    return show(batches, "conllu"), show(batches, "tree")

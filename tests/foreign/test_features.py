"""Grammars written to use each feature of the formats give the results of the formats' own programs."""

import pytest

from tests.foreign.peers import differences, looked_up, ours, peer, stage_of, strings
from tests.foreign.test_random import readings
from tests.support import EXAMPLES, invoke

LEXICON = """Multichar_Symbols +N +Pl %{A%} @U.Harmony.Back@ @U.Harmony.Front@ ! a comment with ; and "
Definitions
Digit = [ %0 | 1 | 2 ] ;
LEXICON Root
@U.Harmony.Back@talo Noun "weight: 2" ;
@U.Harmony.Front@tie Noun ;
ice% cream:ice% cream Noun "a gloss" ;
%!%:%;:%%%< # ;
Alphabet Noun ;
< Digit+ ( %- Digit ) > Noun ;
LEXICON Noun
+N: Number ;
LEXICON Number
# ;
+Pl:t # ;
@U.Harmony.Back@+Pl:@U.Harmony.Back@ja # ;
END
not read
"""


def test_a_lexicon_equals_hfst(tmp_path):
    words = [
        stem + end for stem in ("talo", "tie", "ice cream", "10-2", "1-", "%<", "Alphabet") for end in ("", "t", "ja")
    ]
    mine = ours(stage_of(tmp_path, {"x.lexc": LEXICON}).analyser, words)
    assert len(mine) == 15
    peer(tmp_path, "hfst-lexc -q x.lexc | hfst-invert | hfst-fst2fst -w -o x.hfst")
    assert not differences(mine, looked_up(tmp_path, "hfst-lookup -q x.hfst", words))


def test_weights_add_up_and_order_the_analyses(tmp_path):
    text = 'LEXICON Root\nx:a End "weight: 2" ;\ny:a End "weight: 0.5" ;\nLEXICON End\n# "weight: 1" ;\n'
    assert stage_of(tmp_path, {"x.lexc": text}).analyser("a") == [("y", 1.5), ("x", 3.0)]


def test_rules_and_filters_in_layers_equal_hfst(tmp_path):
    files = {name: (EXAMPLES / name).read_text("utf-8") for name in ("harmony.twol", "harmony.lexc")}
    layers = {"harmony.twol": files["harmony.twol"], "x.regex": "ı (->) i , k (->) K || .#. ?* _ ;\n"}
    stage = stage_of(tmp_path, layers | files)
    peer(tmp_path, "hfst-twolc -q harmony.twol -o rules.hfst && hfst-regexp2fst -S x.regex -o filter.hfst")
    peer(
        tmp_path,
        "hfst-lexc -q harmony.lexc | hfst-compose-intersect -q -1 - -2 rules.hfst | hfst-compose -F -1 - -2 filter.hfst"
        " | hfst-invert | hfst-fst2fst -w -o x.hfst",
    )
    endings = [a + b for a in ("", "ler", "lar") for b in ("", "im", "ım", "um", "imin", "umun", "ımin", "umın")]
    words = [stem + ending for stem in ("ev", "kul", "Kul", "yaz") for ending in endings]
    theirs = looked_up(tmp_path, "hfst-lookup -q x.hfst", words)
    assert len(theirs) > 25
    assert not differences(ours(stage.analyser, words), theirs)


@pytest.mark.parametrize(
    "script",
    [
        "define F(X, Y) X Y X ;\nregex F(a, b | c) ;",
        "regex a:b ;\nregex c:a ;\ncompose net",
        "regex a ;\nregex b:c ;\nconcatenate\ninvert net\nzero-plus net",
        "regex a b ;\ndefine A\nregex A+ ;\nsubstitute symbol c for b",
        "regex a+ ->@ c || b _ ;",
        "regex a <- b || c _ ;",
        "regex ~[?*] <- a b ;",
        "regex {ab} @-> c , a @-> b ;",
        "regex [a < b] & `[ ?* a ?*, a, c ] ;",
        "regex [a:b | c] .O. b ;",
        'regex ["@P.F.x@" a | b] ["@R.F.x@" c | "@D.F@" b] ;\neliminate flags',
        "read lexc x.lexc",
    ],
)
def test_a_script_equals_foma(tmp_path, script):
    (tmp_path / "x.lexc").write_text(
        "LEXICON Root\na Nowhere ;\nb:c:c B ;\nMultichar_Symbols cc\nLEXICON B\ncc:a # ;\n"
    )
    stage, words = stage_of(tmp_path, {"x.foma": script + "\n"}), strings("abcz", 3)
    peer(tmp_path, "foma -q -e 'source x.foma' -e 'save stack x.bin' -s")
    theirs = looked_up(tmp_path, "flookup -i x.bin", words)
    assert theirs
    assert not differences(ours(stage.generator, words), theirs)


def test_directed_rules_compete_in_hfst(tmp_path):
    (tmp_path / "x.rules").write_text("@foma like=hfst\nregex {ab} @-> c , a @-> b ;")
    assert invoke("generate", tmp_path / "x.rules", "-t", "ab").stdout == "c\n"


COHORTS = """"<The>"
\t"the" det <W:1>
"<Old>"
\t"old" adj <W:2.5>
\t"old" n sg <W:1>
"<man's>"
\t"be" v
\t\t"man" n sg
\t"man" n sg gen
"<boats>"
\t"boat" n pl @obj
\t"boat" v sg
"<.>"
\t"." stop
"""


@pytest.mark.kernels
@pytest.mark.parametrize(
    "rules",
    [
        "SELECT (<W=MIN>) ;",
        "REMOVE (<W>2>) ;",
        "PREFERRED-TARGETS = adj ; LIST A = n adj ; STATIC-SETS = A ; SELECT A ;",
        'SELECT (n) IF (0 ("<[:upper:][:lower:]+>"r)) ;',
        'SELECT (adj) IF (-1 ("<THE>"i)) ;',
        "SELECT SUB:1 (n) ;",
        "LIST A = adj ; LIST A += v ; REMOVE A ;",
        "LIST A = n adj v ; LIST B = n ; SET C = A \\ B ; SELECT C ;",
        "LIST A = n ^gen ; SELECT A ;",
        'SUBSTITUTE ("old" adj) ("aged" a) (adj) ;',
        'APPEND ("new" x) (det) ;',
        "COPY (x) EXCEPT (sg) (n) ;",
        "MAP (@a @b) (n) ;",
        "UNMAP UNSAFE (n) ;",
        "SETPARENT (det) TO (1* (gen)) ; SELECT (gen) IF (c (det)) ;",
        "SETCHILD (pl) TO (-1* (adj)) ; SELECT (adj) IF (p (n)) ;",
        "TEMPLATE np = [(det), (adj)] ; SELECT (gen) IF (-2 (det) LINK -1 (>>>) LINK T:np) ;",
        "SELECT (n) IF (NOT 1* (stop) CBARRIER (v)) ;",
    ],
)
def test_a_constraint_grammar_equals_vislcg3(tmp_path, rules):
    (tmp_path / "x.cg3").write_text(f'DELIMITERS = "<.>" ;\n{rules}\n')
    theirs = readings(peer(tmp_path, "vislcg3 -g x.cg3", COHORTS))
    assert theirs != readings(COHORTS)
    assert readings(invoke("run", tmp_path / "x.cg3", "--from", "cg", input=COHORTS).stdout) == theirs


def test_the_apertium_stream_equals_cg_proc(tmp_path):
    text = "[<p>]^a\\/b/a\\/b<n>+c<post>/a\\/b<v>$ ^took out/take<v># out$ ^o/o<prn>+$ ^x/*x$^./.<sent>$[</p>]\n"
    (tmp_path / "x.rlx").write_text("SUBREADINGS = LTR ;\nSELECT (n) IF (0/1 (post)) ;\nMAP (@s) (prn) ;\n")
    theirs = peer(tmp_path, "cg-comp x.rlx x.bin && cg-proc x.bin", text)
    assert invoke("run", tmp_path / "x.rlx", "--from", "apertium", "--to", "apertium", input=text).stdout == theirs


@pytest.mark.parametrize("case", ["exact", "fold"])
def test_a_long_text_is_printed_as_a_short_one_is(tmp_path, case):
    entries = "a%<n%>:a # ;\nb/%<n%>:a # ;\n%<%<s%>:%< # ;\n@%<s/t%>:@ # ;\nx+N:café # ;\n"
    (tmp_path / "x.rules").write_text(f"@lexc case={case}\nLEXICON Root\n{entries}", "utf-8")
    line = "a A < @ café cafe\u0301 no/ne\n"
    for view in ("apertium", "cg", "lemmas"):
        short, long = (
            invoke("run", tmp_path / "x.rules", "--from", "tokens", "--to", view, input=line * n) for n in (1, 200)
        )
        assert long.stdout == short.stdout * 200


@pytest.mark.parametrize(
    "text",
    [
        'Alphabet a b c ; Rules "r" a:b <=> _ # ;',
        'Alphabet a b c #:0 ; Rules "r" a:b <=> _ #: ;',
        'Alphabet a b c @P.F.x@ ; Rules "r" a:b <=> _ c ;',
        'Alphabet a b c ; Diacritics z ; Rules "r" a:b <=> _ c ;',
        'Alphabet a b c ; Rules "r" <[ a:b c ]> <==> _ c ;',
        'Alphabet a b c ; Rules "r" V:0 <=> _ W ; where V in ( a b ) and W in ( c a ) ;',
    ],
)
def test_two_level_rules_equal_hfst(tmp_path, text):
    lexicon = "Multichar_Symbols @P.F.x@\nLEXICON Root\n< [ a | b | c | z | %# ]+ > # ;\na@P.F.x@c # ;\n"
    stage, words = stage_of(tmp_path, {"x.twol": text + "\n", "x.lexc": lexicon}), strings("abcz#", 3)
    peer(tmp_path, "hfst-twolc -q x.twol -o rules.hfst")
    peer(tmp_path, "hfst-lexc -q x.lexc | hfst-compose-intersect -q -1 - -2 rules.hfst | hfst-fst2fst -w -o x.hfst")
    assert not differences(ours(stage.generator, words), looked_up(tmp_path, "hfst-lookup -q x.hfst", words))

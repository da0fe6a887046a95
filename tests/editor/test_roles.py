"""Roles of names, and the completion and renaming that rest on them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ruleengine.editor.completion import complete
from ruleengine.editor.highlighting import highlights
from ruleengine.editor.hovering import hover
from ruleengine.editor.lexing import token_at, tokens_of
from ruleengine.editor.outline import outline
from ruleengine.editor.project import Project
from ruleengine.editor.renaming import edited, rename
from ruleengine.interpreter.headers import section_kinds
from ruleengine.model.diagnostics import Error
from ruleengine.syntax.source import Source


@pytest.mark.parametrize(
    ("kind", "rule", "roles"),
    [
        ("lexicon", 'DT if : PRP$[Case=Acc] 3, ":"', "word word tag! attribute value! number tag!"),
        ("brill", "#t(A,B): A > B if word[-1,2] = A | b and tag[1] != -LRB-",
         "keyword tag tag tag tag! keyword attribute number number word word keyword attribute number tag"),
        ("chunks", 'NP = (x: DT[+def]) "a" $s /N./', "tag! variable! tag attribute word set regex"),
        ("cfg", "S/NP -> V[N=?n] 'a' [0.5]", "tag! tag! tag attribute variable word number"),
        ("categories", r"s = (s\np)/np", "word tag! tag! tag!"),
        ("hmm", "H : 1 0.2, H 0.8", "tag! word number word number"),
        ("heads", "S : right VP", "tag keyword tag"),
        ("malt", "{stack: [N, ...]} if s0.head.rel = nmod:poss ==> leftArc(det) 2",
         "keyword tag keyword keyword keyword attribute relation keyword relation! number"),
        ("transfer", "[is, a|b: ??X] ==> [[est, V], c: ?Y[-def]]",
         "tag relation relation variable word tag! relation! variable attribute"),
        ("stem", "(m>0) S -> then tidy", "word word word keyword step"),
        ("spelling", "[e] ==> [A] : [front0] _ [] anywhere", "word word set keyword keyword"),
    ],
)  # fmt: skip
def test_roles(kind, rule, roles):
    tokens = [token for token in tokens_of(Source("a", f"@{kind}\n{rule}")) if token.role != "operator"][1:]
    assert " ".join(token.role + "!" * token.defines for token in tokens) == roles


def at_cursor(folder, text):
    """A project whose main file has this text, and the place of its ‸."""
    path, before = str(folder / "main.rules"), text[: text.index("‸")]
    project = Project({path: text.replace("‸", "")}, [str(folder)])
    return project, path, before.count("\n") + 1, len(before.rpartition("\n")[2]) + 1


ABOVE = '@set small = a\n@lexicon\na : DT[Case=Acc], ":"\n@malt\n{stack: [DT]} ==> leftArc(det)\n'


@pytest.mark.parametrize(
    ("typed", "offered", "withheld"),
    [
        ("@ch‸", "@chunks", "DT"),
        ("@cfg ‸", "strategy=", "column="),
        ("@cfg strategy=‸", "earley", "strategy="),
        ("@test to=‸", "deps", "DT"),
        ("@include ‸", "starter", '"main.rules"'),
        ('@include "o‸', "other.rules", "starter"),
        ("@lexicon table=‸", '"words.tsv"', '"other.rules"'),
        ("@chunks\nNP = DT\nPP = (‸", "NP", "det"),
        ("@chunks\nNP = ‸", '[tag=":"]', '":"'),
        ("@chunks\nNP = $‸", "$small", "DT"),
        ("@chunks\nNP = DT[‸", "Case", "DT"),
        ("@chunks\nNP = DT[Case=‸", "Acc", "DT"),
        ("@chunks\nNP = [rel=‸", "det", "DT"),
        ("@brill\nDT > ‸", '":"', "lemma"),
        ("@brill\nDT > X if ‸", "lemma", "DT"),
        ("@malt\n{stack: [‸", "DT", "lemma"),
        ("@malt\n{stack: [DT]} ==> ‸", "rightArc", "lemma"),
    ],
)
def test_completion(tmp_path, typed, offered, withheld):
    (tmp_path / "other.rules").touch()
    (tmp_path / "words.tsv").touch()
    texts = [choice.text for choice in complete(*at_cursor(tmp_path, ABOVE + typed)).choices]
    assert offered in texts
    assert withheld not in texts


def renamed(folder, text, new="Z"):
    """The new text of each file that changes."""
    project, path, line, column = at_cursor(folder, text)
    edits = rename(project, token_at(project.source(path), line, column), new)
    return {edit.span.file.rpartition("/")[2]: edited(project.source(edit.span.file), edits) for edit in edits}


@pytest.mark.parametrize(
    "text",
    [
        '@lexicon\nN : ‸¤\n@brill\n¤ > V if word[0] != N // N\n@chunks\nX = ¤ "N" [tag="¤"]\n@test to=tagged\nN => N/¤',
        "@cfg start=¤\n‸¤ -> ¤ a | a\n@heads\n¤ : right a\n@test\na a => ¤(a-2, a-1) root(ROOT-0, a-2)",
        "@set ‸¤ = e i\n@spelling\n[¤0] ==> [A] : [¤0, $¤*] _ []",
        "@stem\nstep a\nS -> then ‸¤\nstep ¤\nN -> M\n@stem\nstep N\nA -> B",
        "@rewrite\n(¤: a) b ==> b ?‸¤\n(N: c) d ==> ?N",
        "@malt\n{stack: [?]} ==> leftArc(‸¤)\n@test\nN b => ¤(b-2, N-1) root(ROOT-0, b-2)\n@rewrite\n[rel=¤] ==> N",
        "@morphemes\n'a' = w[F=‸¤, G=N]\n@test generate=yes\na[F=¤] => a",
    ],
)
def test_rename_changes_the_symbol_and_not_its_namesakes(tmp_path, text):
    assert renamed(tmp_path, text.replace("¤", "N")) == {"main.rules": text.replace("¤", "Z").replace("‸", "")}


def test_rename_reaches_files_that_include_this_one_and_no_others(tmp_path):
    (tmp_path / "user.rules").write_text('@include "main.rules"\n@include "more.rules"\n')
    (tmp_path / "more.rules").write_text("@chunks\nNP = N\n")
    (tmp_path / "stranger.rules").write_text("@lexicon\nb : N\n")
    assert renamed(tmp_path, "@lexicon\na : ‸N\n") == {
        "main.rules": "@lexicon\na : Z\n",
        "more.rules": "@chunks\nNP = Z\n",
    }


@pytest.mark.parametrize(
    ("text", "new", "reason"),
    [
        ("@lexicon\na : ‸NN\n@chunks\nX = /N.*/", "Z", r"/N\.\*/ at main.rules:4 matches only one"),
        ("@lexicon\na : ‸NN\n@chunks\nX = N.", "Z", r"N\. at main.rules:4 matches only one"),
        ('@lexicon table="words.tsv"\na : ‸NN', "Z", "the table words.tsv"),
        ("@include starter\n@chunks\nX = ‸NOUN", "Z", "a bundled pack uses it"),
        ("@lexicon\na : ‸NN", "a b", "cannot be the name"),
        ("@lexicon\na : ‸NN", "if", "cannot be the name"),
        ("@chunks\nX = [‸lemma=a]", "Z", "cannot be renamed"),
        ("@categories\na = ‸s\n@test to=count\na => 1", "Z", "that would break main.rules"),
    ],
)
def test_rename_refuses_what_would_change_a_result(tmp_path, text, new, reason):
    (tmp_path / "words.tsv").write_text("b\tNN\n")
    with pytest.raises(Error, match=reason):
        renamed(tmp_path, text, new)


PIECES = st.sampled_from([*"[](){}:;=|,+-$?/\"'\\#@.<>\n aé😀…⇒", " if ", "==>", " => ", "//", "A", "s0.", "0", "“a”"])


@settings(max_examples=300)
@given(st.sampled_from(section_kinds()), st.lists(PIECES, max_size=14), st.lists(PIECES, max_size=6))
def test_junk_has_orderly_colours_and_harmless_answers(tmp_path, kind, before, after):
    project, path, line, column = at_cursor(tmp_path, f"@{kind} {''.join(before)}‸{''.join(after)}")
    source, last = project.source(path), (0, 0)
    for found in highlights(source):
        assert last <= (found.line, found.column) < (found.line, found.end_column)
        assert found.end_column <= len(source.lines[found.line - 1]) + 1
        last = found.line, found.end_column
    assert complete(project, path, line, column).column <= column
    assert all(heading.title.startswith("@") for heading in outline(source))
    told = hover(project, path, line, column)
    assert told is None or told.span.line == line

import json
import pickle

import pytest

import ruleengine
from tests.support import EXAMPLES, assert_tests_pass, errors, invoke, output

LISTS = "@logic\n?- "


@pytest.mark.parametrize(
    ("query", "answers"),
    [
        ("append(X, Y, [a]).", "X=[], Y=[a] ; X=[a], Y=[]"),
        ("member(X, [10, 9, b, f(a), 'B c', -1.5]).", "X=-1.5 ; X=9 ; X=10 ; X='B c' ; X=b ; X=f(a)"),
        ("reverse([a, b, c], [X|_Rest]).", "X=c"),
        ("X is (1 + 2) * 3 - 7 mod 4, Y is 7 / 2, Z is 2 ** 70.", "X=6, Y=3.5, Z=1180591620717411303424"),
        ("X = 1 - (2 - 3) * 4.", "X=1-(2-3)*4"),
        ("X = f(X).", "no"),
        ("X = f(Y, _, Y).", "X=f(_1,_2,_1), Y=_1"),
        ("findall(W, word(W, _, _), All), length(All, N).", "W=_1, All=[3,a,a,is], N=4"),
        ("forall(word(_W, _, _), atomic(_W)).", "yes"),
        ("word(is, P, _), \\+ word(_, _, P) ; P = 0.", "P=0"),
        ("between(1, 3, N), (N < 2 -> S = small ; S = big).", "N=1, S=small ; N=2, S=big ; N=3, S=big"),
        ("atom_concat(Stem, ed, walked), T =.. [Stem, 'it''s'].", "Stem=walk, T=walk('it\\'s')"),
        ("words([_|Rest]).", "Rest=[is,a,3]"),
    ],
)
def test_queries(query, answers):
    assert output(LISTS + query, "A is a 3") == answers


def test_a_clause_runs_over_lines_and_comments():
    assert_tests_pass("""@logic
:- table p/1.
p(X) :-   % Prolog's comment. It's fine.
    ( X = 'a. b'   // ours
    ; X = 1.5 /* and
      another. */
    ).
p(c). p(d).
?- p(X).
@test
x => X=1.5 ; X='a. b' ; X=c ; X=d
""")


def test_grammar_rules_work_on_the_sentence_and_on_lists():
    grammar = """@logic
s(s(A, B)) --> np(A, N), vp(B, N).
np(and(A, B), pl) --> np(A, _), [and], np(B, _).
np(W, sg) --> [W], { member(W, [john, mary]) }.
vp(sleep, sg) --> [sleeps].
vp(sleep, pl) --> [sleep], ([] ; [at, 'Home']).
"""
    assert output(grammar + "?- phrase(s(T)).", "John and Mary sleep at home.") == "T=s(and(john,mary),sleep)"
    assert output(grammar + "?- phrase(s(T)).", "John and Mary sleeps") == "no"
    assert output(grammar + "?- s(_, 1, End).", "John sleeps well") == "End=3"
    assert output(grammar + "?- phrase(s(T), [mary, sleeps]).", "x") == "T=s(mary,sleep)"


def test_facts_about_the_sentence():
    rules = """@lexicon
the : DT
dogs : NNS[lemma=dog]
bark : VBP
@chunks
NP = DT NNS
@extract
noise = (who: NP) (what: VBP)
@logic
?- tag(T, 2, _), lemma(L, 2, 3), constituent(C, 1, End), noise(Who, What).
"""
    assert output(rules, "The dogs bark") == "T='NNS', L=dog, C='NP', End=3, Who='The dogs', What=bark"
    tree = "1\tdogs\t_\t_\t_\t_\t2\tnsubj\t_\t_\n2\tbark\t_\t_\t_\t_\t0\troot\t_\t_\n"
    assert output(LISTS + "dep(R, H, D).", tree, format="conllu") == "R=nsubj, H=2, D=1 ; R=root, H=0, D=2"
    with pytest.raises(ruleengine.Error, match="needs dependencies"):
        output(LISTS + "dep(R, H, D).", "dogs bark")


STORY = """@logic scope=item
remember(in(Who, Where)) :- word(Who, 1, _), word(is, 2, _), word(in, 3, _), word(Where, 4, _).
within(X, Y) :- in(X, Y).
within(X, Z) :- within(X, Y), in(Y, Z).
?- word(where, 1, _), word(_Who, 3, _), within(_Who, Place).
"""


def test_facts_build_up_over_one_document_only():
    documents = ["Where is Ann? Ann is in Leeds. Leeds is in England. Where is Ann?", "Where is Ann?"]
    printed = [sentence.format() for sentence in ruleengine.loads(STORY).pipe(documents)]
    assert printed == ["no", "no", "no", "Place=england ; Place=leeds", "no"]
    assert ruleengine.loads(STORY.replace(" scope=item", "")).run(documents[0])[-1].format() == "no"


MEANINGS = (EXAMPLES / "meaning.rules").read_text("utf-8").partition("@test")[0]
MORE = r"""S[SEM=?vp] -> who VP[SEM=?vp]
VP[SEM=?n] -> is a N[SEM=?n]
Det[SEM=<\P Q.-exists x.(P(x) & Q(x))>] -> no
"""


def test_a_meaning_is_evaluated_in_the_clauses():
    assert_tests_pass(f"""{MEANINGS}{MORE}@logic
dog(rex). dog(fido). cat(tom). cat(kit).
bark(X) :- dog(X).
chase(rex, tom). chase(fido, kit).
@test
every dog barks => yes
a cat barks => no
no cat barks => yes
every dog chases a cat => yes
who chases a cat => x=fido ; x=rex
who chases every cat => no
@logic
?- meaning(M), \\+ holds(M).
@test
every dog chases a cat => M=exists x.(cat(x) & all y.(dog(y) -> chase(y,x)))
""")


def test_statements_are_remembered_as_clauses_or_reported(tmp_path):
    (tmp_path / "story.rules").write_text(f"{MEANINGS}{MORE}@logic scope=item\n")
    text = "Rex barks? Rex is a dog. Every dog barks. Rex barks? No cat barks. Every dog chases a cat. Who is a cat?"
    result = invoke("run", tmp_path / "story.rules", "-t", text)
    assert result.stdout.split() == ["no", "ok", "ok", "yes", "?", "ok", "no"]
    assert "-exists x.(cat(x) & bark(x)) is not remembered" in result.stderr


@pytest.mark.parametrize(
    ("clauses", "line", "cause"),
    [
        ("p(a)\np(b).", 2, "has no end"),
        ("p(a).\n?- p(X)", 3, "has no end"),
        ("p(a).\nq(X) :- p(X), !.", 3, "no cut"),
        ("p(X) :- X.", 2, "a variable cannot be a goal"),
        ("3.", 2, "cannot be a goal"),
        ("?- shell('ls').", 2, "shell/1 is not built in"),
        (":- initialization main.", 2, "no directive"),
        ("p :- q.\nq :- \\+ p.", 3, "which depend on q/0"),
        ("p(L) :- findall(X, p(X), L).", 2, "needs all the answers"),
        ("a = b.", 2, "built in"),
        (f"p({'[' * 300}{']' * 300}).", 2, "term-depth"),
    ],
)
def test_mistakes_are_found_at_their_line(clauses, line, cause):
    [found] = errors("@logic\n" + clauses)
    assert (found.line, cause in found.message) == (line, True), found


@pytest.mark.parametrize(
    ("clauses", "cause"),
    [
        ("n(z).\nn(s(X)) :- n(X).", "term-depth"),
        ("n(X) :- n(s(X)).", "term-depth"),
        ("n(a).\nn(f(X, X)) :- n(X).", "term-size"),
        ("n(2).\nn(X) :- n(Y), X is Y * Y.", "term-size"),
        ("n(X) :- X is 9 ** 9 ** 9.", "term-size"),
        ("n(0).\nn(X) :- n(Y), X is Y + 1.", "logic-steps"),
        ("n(X) :- between(1, 1000000000000, X).", "logic-steps"),
        ("n(X) :- X > 1.", "n.rules:2:1: error[bad-goal]: arithmetic meets a variable"),
        ("n(X) :- X is 1 / 0.", "1/0 has no value"),
    ],
)
def test_a_search_that_cannot_end_is_refused(clauses, cause, tmp_path):
    (tmp_path / "n.rules").write_text(f"@logic\n{clauses}\n?- n(X).\n")
    result = invoke("run", tmp_path / "n.rules", "-t", "x", "--limit", "logic-steps=5000")
    assert (result.exit_code, result.stdout) == (1, "?\n")
    assert cause in result.stderr


def test_explain_shows_the_proof_or_the_goal_that_failed():
    rules = EXAMPLES / "logic.rules"
    assert "· · · · isname(mary)" in invoke("explain", rules, "-t", "John and Mary ate").stdout
    assert "word(ate,2,_1)  no clause or fact fits it" in invoke("explain", rules, "-t", "John slept").stdout
    assert "gets as far as word(and,2,_1)" in invoke("explain", rules, "-t", "John ate", "--why-not", "5").stdout
    assert ">isname(john)</text>" in invoke("run", rules, "-t", "John ate", "--to", "svg").stdout


def test_answers_and_proofs_are_saved_whole():
    [sentence] = ruleengine.load(EXAMPLES / "logic.rules").run("John ate the apple")
    saved = sentence.format("jsonl")
    [result] = json.loads(saved)["answers"]
    assert [answer["values"] for answer in result["answers"]] == [{"End": "3"}, {"End": "5"}]
    [again] = ruleengine.loads("").run(saved, "jsonl")
    assert json.loads(again.format("jsonl"))["answers"] == [result]
    assert pickle.loads(pickle.dumps(sentence)).format() == "End=3 ; End=5"


def test_fmt_keeps_the_clauses(tmp_path):
    (path := tmp_path / "p.rules").write_text("@logic\np(X):-q( X,-1 ),\n  \\+r(X) ; X=a. % why\nq(b,-1).\n?-p(X).\n")
    invoke("fmt", path)
    assert path.read_text() == "@logic\np(X) :- q(X,-1),\n    \\+r(X) ; X = a.  % why\nq(b,-1).\n?- p(X).\n"

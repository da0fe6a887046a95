import random
import re

import pytest

from ruleengine.linting.formatting import format_text, syntax_of
from ruleengine.syntax.cases import parse_cases
from ruleengine.syntax.foreign import FileSyntax
from ruleengine.syntax.scanner import scan
from ruleengine.syntax.sections import read_header, split_sections
from ruleengine.syntax.source import Source
from tests.support import EXAMPLES, ROOT, invoke

FILES = sorted(
    [*EXAMPLES.glob("*.rules"), *(ROOT / "rules" / "course").glob("*.rules"), ROOT / "rules/starter/main.rules"]
)

MESSY = """

// A tagger.
@set   noun=NN   NNS // nouns
@set verb = VB
  | VBZ
@lexicon   column = xpos// the first
  can:  MD 90 ,NN 9   // counts
  "a  b"   :X;c :Y // two



# endings
*ing[ shape=Xx,+a ] : NNP
// Then chunks.
@chunks
NP=( DT |PRP$ )?   $noun+
| $verb
@stem
step 1
(m>0) EED->EE
// plural
S ->
@test
  the  can   =>   the/DT
""".replace("can:", "can :")

TIDY = """\
// A tagger.
@set noun = NN NNS  // nouns
@set verb = VB
    | VBZ

@lexicon column=xpos  // the first
can : MD 90, NN 9     // counts
"a  b" : X; c : Y     // two

# endings
*ing[shape=Xx, +a] : NNP

// Then chunks.
@chunks
NP = (DT |PRP$)? $noun+
    | $verb

@stem
step 1
  (m>0) EED -> EE
  // plural
  S ->

@test
the  can => the/DT
"""


def meaning(text):
    """Every token and comment, section by section."""
    found = []
    for section in split_sections(Source("x", text)):
        syntax = syntax_of(section)[0]
        if isinstance(syntax, FileSyntax):
            found.append(section.body.split())
            continue
        scanned = (syntax.scan_text if syntax else scan)(section.body, "x", 1)
        if section.kind == "test":
            found.append([case[:2] for case in parse_cases(section, [])])
        elif section.kind == "set":
            found.append((section.header + section.body).replace("=", " = ").split())
        elif section.kind:
            name, settings = read_header(section, [])
            found.append((section.kind, name and name.text, {key: value.text for key, (_, value) in settings.items()}))
            found += [[lexeme[:2] for lexeme in syntax.lex(rule)] for rule in scanned.rules]
        found += [comment.text for comment in scanned.comments]
    return found


def test_the_layout():
    assert format_text(MESSY) == TIDY


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_formatting_keeps_meaning_and_comments_and_is_idempotent(path):
    rng, text = random.Random(path.name), path.read_text(encoding="utf-8")
    for attempt in range(3):
        problems = []
        once = format_text(text, "x", problems)
        assert attempt or not problems
        assert problems or meaning(once) == meaning(text)
        assert "".join(once.split()) == "".join(text.split()) or not text.isascii()
        assert format_text(once) == once
        text = re.sub(
            r"[ \n]", lambda found: rng.choice([found[0]] * 6 + [found[0] * 2, found[0] + "\t", " " + found[0]]), text
        )


@pytest.mark.parametrize(
    "rule",
    [
        "@chunks\nA = B [x=y] C[x=y]",
        "@chunks\nA = (nmod:poss) (a: b)",
        "@cfg\nS -> A/B C",
        "@categories\na = (s\\np)/np",
    ],
)
def test_spaces_that_carry_meaning_stay(rule):
    assert meaning(format_text(rule)) == meaning(rule)


def test_pasted_characters_become_plain_outside_comments():
    pasted = "@set a = “ﬁ” b\n\n@cfg\nS → ‘x’  // “so” − …\n\n@test\nﬁ ⇒ “x”\n"
    assert format_text(pasted) == "@set a = \"fi\" b\n\n@cfg\nS -> 'x'  // “so” − …\n\n@test\nfi => “x”\n"


def test_the_command_keeps_line_ends_and_leaves_broken_files(write):
    messy = write("a.rules", b"\xef\xbb\xbf@brill\r\nA>B  if tag[1]=C")
    broken = write("b.rules", "@brill\nA  >  B\nA >\n")
    assert invoke("fmt", "--check", "a.rules").exit_code == 1
    assert "+A > B if tag[1] = C" in invoke("fmt", "--diff", "a.rules").stdout
    result = invoke("fmt")
    assert (result.exit_code, result.stdout) == (2, "formatted a.rules\n")
    assert "b.rules:3" in result.stderr
    assert messy.read_bytes() == b"\xef\xbb\xbf@brill\r\nA > B if tag[1] = C\r\n"
    assert broken.read_text() == "@brill\nA  >  B\nA >\n"
    assert invoke("fmt", "--check", "a.rules").exit_code == 0
    assert invoke("fmt", "-", input="@cfg\nS->a").stdout == "@cfg\nS -> a\n"

"""Rules and text as a link."""

import base64
import json
import zlib

import pytest

from tests.playground.pages import TAGGER, WORDS, button, expect, line, part, retype, settle, tabs, tags


def follow(page, work, cut=None):
    code = base64.urlsafe_b64encode(zlib.compress(json.dumps(work).encode())).decode().rstrip("=")
    page.evaluate("(code) => { location.hash = `share=${code}` }", code[:cut])


def test_a_link_carries_the_rules_what_they_include_and_the_text(visit, served):
    page = visit(TAGGER, "the can كتب")
    page.click("#share")
    expect(page.locator("#link-about")).to_contain_text("main.rules, words.rules")
    link = page.input_value("#link")
    page.goto(link.partition("#")[0] + "icon.svg")
    page.evaluate("localStorage.clear(); sessionStorage.clear()")
    for path in served.iterdir():
        path.unlink()
    page.goto(link)
    expect(part(page, "xpos", "NN")).to_be_visible()
    expect(page.locator("#input")).to_have_value("the can كتب")
    expect(tabs(page)).to_have_text(["main.rules •", "words.rules •"])
    assert "share=" not in page.url
    assert not list(served.iterdir())


def test_what_a_link_holds_stays_text(visit):
    page, markup = visit(WORDS), "<img src=x onerror=window.ran=1>"
    rules = f'@lexicon\n* : "{markup}"\n\n@test\n{markup} => {markup}\n'
    follow(page, {"main": f"{markup}.rules", "texts": {f"{markup}.rules": rules}, "input": markup, "view": markup})
    expect(tags(page).first).to_contain_text(markup)
    expect(page.locator(".tab.main")).to_contain_text(markup)
    assert page.evaluate("[window.ran, document.querySelectorAll('img[src=x]').length]") == [None, 0]


def test_a_link_destroys_no_edit_text_or_file(visit, served):
    page = visit(TAGGER, "my own words")
    retype(page, "MD > NN", "MD > VB")
    settle(page)
    follow(
        page,
        {
            "main": "main.rules",
            "texts": {"main.rules": "@lexicon\n* : X\n", "words.rules": "// theirs\n"},
            "input": "a",
        },
    )
    expect(tabs(page)).to_have_text(["main.rules •", "main-2.rules •", "words.rules •"])
    button(page, "Bring my own text back").click()
    expect(page.locator("#input")).to_have_value("my own words")
    tabs(page).first.click()
    expect(line(page, "MD > VB")).to_be_visible()
    page.click("#save")
    expect(page.locator("#conflict-message")).to_have_text("words.rules already exists.")
    assert (served / "words.rules").read_text() == WORDS


@pytest.mark.parametrize(
    ("texts", "cut", "said"),
    [
        ({"a.rules": WORDS}, 30, "not whole"),
        ({"a.rules": ["x"]}, None, "not whole"),
        ({"a.rules": " " * 3_000_000}, None, "at most 2 MB"),
        ({"a.rules": "", "../b.rules": ""}, None, "outside the folder"),
    ],
)
def test_a_bad_link_says_why_and_changes_nothing(visit, texts, cut, said):
    page = visit(WORDS)
    follow(page, {"main": "a.rules", "texts": texts}, cut)
    expect(page.locator("#status")).to_contain_text(said)
    expect(tabs(page)).to_have_text(["main.rules"])

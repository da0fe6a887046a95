"""The playground in a real browser."""

import re
import shutil

import pytest

from tests.playground.serving import serving

sync_api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = sync_api.expect
expect.set_options(timeout=20_000)

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH (on Debian: apt-get install chromium)")

WORDS = """@lexicon
the : DT
can : MD 9, NN 1
rusts : VBZ
"""
TAGGER = """@include "words.rules"

@brill
MD > NN if tag[-1] = DT

@test
the can rusts => the/DT can/NN rusts/VBZ
"""
GRAMMAR = """@cfg
S -> V NP
S -> V NP PP
NP -> N | N PP
PP -> P N
V -> eat
N -> rice | sticks
P -> with
"""
EVERY_DRAWING = """@lexicon
* : "<i>"[lemma="<u>"]
@chunks
"<b>" = [] []
@extract
found = (it: "<script>")
@malt
{input: [?, ...], stack: [?, ...]} ==> leftArc("<a>")
@rewrite
"<script>" ==> "</svg><img/src=x>"
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with serving(folder) as address, sync_api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        yield folder, address, browser.new_context(viewport={"width": 1300, "height": 900})
        browser.close()


@pytest.fixture
def folder(site):
    return site[0]


@pytest.fixture
def visit(site):
    """Opens a file of rules. Afterwards, no script may have failed and nothing may have come from elsewhere."""
    folder, address, context = site
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))

    def visit(rules=None, text=None):
        (folder / "words.rules").write_text(WORDS)
        (folder / "main.rules").write_text(rules or "", encoding="utf-8")
        page.goto(address + ("#main.rules" if rules else ""))
        settle(page)
        if text:
            page.fill("#input", text)
            settle(page)
        return page

    yield visit
    page.close()
    assert not faults


def settle(page):
    expect(page.locator("#results")).to_have_attribute("aria-busy", "false")


def part(page, layer, value):
    return page.locator(f'[data-layer="{layer}"][data-value="{value}"]').first


def tags(page):
    return page.locator('[data-layer="xpos"]')


def line(page, text):
    return page.locator(".cm-line", has_text=text)


def retype(page, old, new):
    line(page, old).click()
    page.keyboard.press("Home")
    page.keyboard.press("Shift+End")
    page.keyboard.insert_text(new)


def test_edit_a_rule_see_the_result_follow_a_click_and_save(visit, folder):
    page = visit(TAGGER)
    expect(tags(page)).to_have_text(["DT", "NN", "VBZ"])
    expect(page.locator("#findings-title")).to_contain_text("1 of 1 test passed")
    expect(page.locator(".token-section").first).to_have_text("@include")

    retype(page, "MD > NN", "MD > VB if tag[-1] = DT")
    expect(tags(page)).to_have_text(["DT", "VB", "VBZ"])
    expect(page.locator(".outcomes .failed")).to_have_count(1)

    part(page, "xpos", "VB").click()
    expect(page.locator(".reached")).to_have_text("MD > VB if tag[-1] = DT")
    expect(page.locator("#inspector")).to_contain_text("MD → VB")
    page.keyboard.press("Control+s")
    expect(page.locator("#status")).to_have_text("Saved main.rules")
    assert (folder / "main.rules").read_text() == TAGGER.replace("MD > NN", "MD > VB")


def test_the_keyboard_follows_a_tag_into_an_included_file_which_can_be_edited(visit):
    page = visit(TAGGER)
    page.get_by_role("button", name="Add as test").focus()
    for key in ("Tab", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#tabs [aria-current=true]")).to_have_text("words.rules")
    expect(page.locator(".reached")).to_have_text("the : DT")
    retype(page, "rusts", "rusts : NNS")
    expect(tags(page)).to_have_text(["DT", "NN", "NNS"])


def test_a_change_made_outside_is_not_overwritten(visit, folder):
    page = visit(TAGGER)
    retype(page, "MD > NN", "// mine")
    (folder / "main.rules").write_text(TAGGER + "// theirs\n")
    page.click("#save")
    expect(page.locator("#conflict")).to_contain_text("-// theirs")
    page.get_by_role("button", name="Save under another name").click()
    page.fill("#new-name", "mine.rules")
    page.keyboard.press("Enter")
    expect(page.locator("#status")).to_have_text("Saved mine.rules")
    assert (folder / "main.rules").read_text() == TAGGER + "// theirs\n"
    assert "// mine" in (folder / "mine.rules").read_text()


def test_a_file_with_no_edits_here_follows_another_program(visit, folder):
    page = visit(TAGGER)
    (folder / "main.rules").write_text(TAGGER.replace("MD > NN", "MD > VB"))
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(tags(page)).to_have_text(["DT", "VB", "VBZ"])
    expect(page.locator("#tabs")).to_have_text("main.rules")


def test_a_rule_shows_where_it_fired_or_why_not(visit):
    page = visit(TAGGER)
    line(page, "MD > NN").click()
    expect(page.locator("#inspector-title")).to_contain_text("Used 1 time")
    expect(page.locator("#results .marked")).to_have_text(["NN"])
    page.fill("#input", "rusts can")
    expect(page.locator("#inspector-title")).to_contain_text("Did not fire")
    expect(page.locator("#inspector li").first).to_contain_text("VBZ")


def test_findings_fixes_completion_and_formatting(visit):
    page = visit(TAGGER.replace("= DT", '= DTT and word[0] != "😀"'))
    expect(page.locator(".cm-lintRange-warning")).to_have_text("DTT")
    page.locator("#findings").get_by_role("button", name=re.compile(r"\bDT\b")).click()
    expect(page.locator("#findings-title")).to_contain_text("No findings")

    retype(page, "MD > NN", 'MD>NN   if word[0] != "😀" and tag[1] = ')
    expect(page.locator(".cm-lintRange-error, .cm-lintPoint-error")).to_have_count(1)
    page.keyboard.type("V")
    page.get_by_role("option", name="VBZ").click()
    page.click("#format")
    expect(line(page, "VBZ").first).to_have_text('MD > NN if word[0] != "😀" and tag[1] = VBZ')


def test_paging_through_parses_and_keeping_one_as_a_test(visit):
    page = visit(GRAMMAR, "eat rice with sticks")
    reached = set()
    for number in (1, 2):
        expect(page.locator(".tools")).to_contain_text(f"parse {number} of 2")
        part(page, "phrase", "S").click()
        reached.add(page.locator(".reached").inner_text())
        page.get_by_role("button", name="Next parse" if number == 1 else "Previous parse").click()
    assert reached == {"S -> V NP", "S -> V NP PP"}
    page.get_by_role("button", name="Add as test").click()
    expect(page.locator("#findings-title")).to_contain_text("1 of 1 test passed")
    expect(line(page, "=>")).to_contain_text("eat rice with sticks => (S (V eat)")


def test_stepping_through_a_chart(visit):
    page = visit(GRAMMAR, "eat rice")
    page.click(".figure-chart summary")
    whole = page.locator(".chart tr").nth(1).locator("td").last
    expect(whole).to_be_empty()
    page.get_by_role("slider").press("End")
    expect(whole).to_have_text("S")


def test_stepping_through_a_parser(visit):
    page = visit("@malt\n{input: [?, ...], stack: [?, ...]} ==> leftArc(mod)\n", "a b c")
    page.click(".figure-steps summary")
    made = page.locator('[data-layer="arc"]:not(.later)')
    expect(made).to_have_count(0)
    page.get_by_role("button", name="Step forward").click()
    expect(page.locator("tr[aria-current=step]")).to_contain_text("leftArc(mod)")
    expect(made).to_have_attribute("data-start", "0")


def test_markup_stays_text_in_every_drawing(visit):
    page = visit(EVERY_DRAWING)
    page.select_option("#input-format", "tokens")
    page.fill("#input", '<script> "&')
    for title in ("Words", "Phrase tree", "Dependencies", "Translation"):
        words = page.get_by_role("group", name=title, exact=True).locator("text.word")
        expect(words).to_contain_text(["<script>", '"&'])
    expect(page.locator("p.translation")).to_have_text('</svg><img/src=x> "&')
    part(page, "tag", "<i>").click()
    expect(page.locator("#inspector-title")).to_contain_text("<i> on “<script>”")
    for summary in page.locator("summary").all():
        summary.click()
    expect(page.locator(".figure-steps table")).to_contain_text("<script>")
    assert page.locator("#text-side :is(script, img, i, u, a)").count() == 0

    retype(page, "@rewrite", '@categories\n"<script>" = s/n\n\'"&\' = n\n@rewrite')
    expect(page.get_by_role("group", name="Derivation").locator("text.word")).to_have_text(["<script>", '"&'])


def test_right_to_left_words_run_leftward_but_a_rule_keeps_its_sides(visit):
    page = visit("@rewrite\nكتب ==> قرأ\n", "كتب الرجل")
    assert part(page, "word", "كتب").bounding_box()["x"] > part(page, "word", "الرجل").bounding_box()["x"]
    source, target = (word.bounding_box()["x"] for word in page.locator(".isolate").all())
    assert source < target


def test_a_slow_run_leaves_the_status_line_alone(visit):
    page, held = visit(TAGGER, "the can rusts"), []
    page.route("**/run", lambda route: held.append(route))
    page.click("#save")
    expect(page.locator("#status")).to_have_text("Saved main.rules")
    page.fill("#input", "the can")
    expect(page.locator("#stop")).to_be_visible()
    held[0].continue_()
    expect(page.locator("#stop")).to_be_hidden()
    expect(page.locator("#status")).to_have_text("Saved main.rules")


def test_the_gallery_opens_an_example_and_the_theme_switches(visit, folder):
    page = visit()
    page.get_by_role("button", name=re.compile(r"^@cfg")).click()
    expect(page.get_by_role("group", name="Phrase tree").first).to_be_visible()
    page.click("#save")
    page.keyboard.press("Enter")
    expect(page.locator("#status")).to_have_text("Saved cfg.rules")
    assert "@cfg" in (folder / "cfg.rules").read_text(encoding="utf-8")
    page.click("#theme")
    expect(page.locator("body")).to_have_css("background-color", "rgb(20, 23, 28)")

"""The playground in Chromium: no work is lost, and what is saved is what was run."""

from tests.playground.pages import (
    TABLE,
    TAGGER,
    WITH_TABLE,
    WORDS,
    button,
    expect,
    give_name,
    line,
    open_from_gallery,
    open_named,
    return_to_window,
    retype,
    settle,
    shown_tab,
    tabs,
    tags,
)
from tests.support import invoke


def status(page):
    return page.locator("#status")


def edit_both_files(page):
    retype(page, "=> the/DT", "the can rusts => the/DT can/NN rusts/NNS")
    open_named(page, "words.rules")
    retype(page, "rusts", "rusts : NNS")


def test_a_reload_keeps_every_draft_and_the_text_and_still_notices_a_change_on_disk(visit, served):
    page = visit(TAGGER, "can the can rusts")
    edit_both_files(page)
    (served / "words.rules").write_text(WORDS + "// theirs\n")
    page.reload()
    expect(tabs(page)).to_have_text(["main.rules •", "words.rules •"])
    expect(shown_tab(page)).to_contain_text("words.rules")
    expect(tags(page)).to_have_text(["MD", "DT", "NN", "NNS"])
    page.click("#save")
    expect(page.locator("#conflict")).to_contain_text("-// theirs")
    button(page, "Cancel").click()
    expect(status(page)).to_have_text("Saved main.rules. Not saved: words.rules")


def test_the_address_names_the_open_file_and_opening_one_keeps_the_typed_text(visit, site):
    page = visit(TAGGER)
    open_from_gallery(page, "@hmm")
    expect(page.locator("#input")).to_have_value("people fish\nfish sleep\npeople eat fish")
    expect(page).to_have_url(f"{site[1]}#pack:course/hmm.rules")
    page.fill("#input", "my own words")
    retype(page, "@hmm", "@hmm mine")
    open_from_gallery(page, "main.rules")
    expect(page.locator("#input")).to_have_value("my own words")
    page.click("#use-sample")
    expect(tags(page)).to_have_text(["DT", "NN", "VBZ"])
    page.keyboard.press("Control+z")
    expect(page.locator("#input")).to_have_value("my own words")

    # A new window has no session of its own.
    page.goto(f"{site[1]}icon.svg")
    page.evaluate("sessionStorage.clear()")
    page.goto(site[1])
    expect(tabs(page)).to_have_text(["main.rules", "course/hmm.rules •"])
    expect(page.locator("#input")).to_have_value("my own words")


def test_save_writes_every_tab_and_a_double_click_is_no_conflict(visit, served):
    page = visit(TAGGER)
    edit_both_files(page)
    expect(page.locator("#findings-title")).to_contain_text("1 of 1 test passed")
    page.evaluate("for (const _ of [1, 2]) document.getElementById('save').click()")
    expect(tabs(page)).to_have_text(["main.rules", "words.rules"])
    assert invoke("test", served / "main.rules").stdout == "1 passed\n"
    retype(page, "rusts", "rusts : NNS 2")
    page.dblclick("#save")
    expect(status(page)).to_have_text("Saved words.rules")
    expect(page.locator("#conflict")).to_be_hidden()


def test_save_as_and_rename_take_no_name_from_another_tab(visit, served):
    page = visit(TAGGER)
    edit_both_files(page)
    for command, problem in (("#save-as", "has unsaved edits in another tab"), ("#rename", "in another tab")):
        page.click(command)
        give_name(page, "./main.rules")
        expect(page.locator("#naming-problem")).to_contain_text(problem)
        button(page, "Cancel").click()
    expect(tabs(page)).to_have_text(["main.rules •", "words.rules •"])
    assert (served / "main.rules").read_text() == TAGGER

    tabs(page).first.click()
    page.click("#rename")
    give_name(page, "tagger")
    expect(tabs(page)).to_have_text(["tagger.rules •", "words.rules •"])
    page.click("#save-as")
    give_name(page, "other.rules")
    expect(tabs(page)).to_have_text(["other.rules", "words.rules •"])
    assert sorted(path.name for path in served.iterdir()) == ["other.rules", "tagger.rules", "words.rules"]
    assert (served / "tagger.rules").read_text() == TAGGER
    assert "rusts/NNS" in (served / "other.rules").read_text()


def test_reset_can_be_undone_and_close_asks_first(visit, served):
    page = visit(TAGGER)
    edit_both_files(page)
    page.click("#reset")
    expect(tags(page)).to_have_text(["DT", "NN", "VBZ"])
    line(page, "rusts").press("Control+z")
    expect(tags(page)).to_have_text(["DT", "NN", "NNS"])
    for choice, left in (("Cancel", 2), ("Discard them", 1)):
        button(page, "Close words.rules").click()
        button(page, choice).click()
        expect(tabs(page)).to_have_count(left)
    expect(tags(page)).to_have_text(["DT", "NN", "VBZ"])
    button(page, "Close main.rules").click()
    button(page, "Save and close").click()
    expect(tabs(page)).to_have_text(["untitled.rules"])
    assert "rusts/NNS" in (served / "main.rules").read_text()
    page.reload()
    expect(tabs(page)).to_have_text(["untitled.rules"])


def test_a_table_opens_from_its_line_takes_tabs_and_is_saved_as_a_table(visit, served):
    (served / "words.tsv").write_text(TABLE)
    page = visit(WITH_TABLE, "the cat")
    page.locator("[data-file]").first.click(modifiers=["Control"])
    expect(page.locator(".tab-character")).to_have_count(2)
    page.locator(".cm-line").last.click()
    for key in ("c", "a", "t", "Tab", "N"):
        page.keyboard.press(key)
    expect(tags(page)).to_have_text(["DT", "N"])
    page.keyboard.press("Escape")
    page.keyboard.press("Tab")
    expect(page.locator(".cm-content")).not_to_be_focused()

    (served / "words.tsv").write_text(TABLE + "theirs\tX\n")
    page.click("#save")
    button(page, "Save under another name").click()
    expect(page.locator("#new-name")).to_have_value("words-copy.tsv")
    page.keyboard.press("Enter")
    expect(page.locator("#unused")).to_contain_text("main.rules does not use this table")
    assert (served / "words-copy.tsv").read_text() == TABLE + "cat\tN"
    assert (served / "words.tsv").read_text() == TABLE + "theirs\tX\n"


def test_a_latin_1_file_stays_so_or_says_that_it_cannot(visit, served):
    path = served / "main.rules"
    path.write_bytes("@lexicon\nété : N\n".encode("latin-1"))
    page = visit("")
    retype(page, "été", "déjà : N")
    page.keyboard.press("Control+s")
    expect(status(page)).to_have_text("Saved main.rules")
    assert path.read_bytes() == "@lexicon\ndéjà : N\n".encode("latin-1")
    retype(page, "déjà", "déjà siŋ : N")
    page.keyboard.press("Control+s")
    expect(status(page)).to_contain_text("main.rules is now in UTF-8, not Windows-1252 (Latin-1)")


def test_a_file_with_no_edits_here_follows_another_program(visit, served):
    page = visit(TAGGER)
    (served / "main.rules").write_text(TAGGER.replace("MD > NN", "MD > VB"))
    (served / "words.rules").write_text(WORDS.replace("VBZ", "NNS"))
    return_to_window(page)
    expect(tags(page)).to_have_text(["DT", "VB", "NNS"])
    expect(tabs(page)).to_have_text(["main.rules"])


def test_a_leftover_tab_is_run_when_it_is_shown(visit, served):
    (served / "other.rules").write_text("@lexicon\n* : OTHER\n")
    page = visit(TAGGER)
    retype(page, "MD > NN", "MD > VB if tag[-1] = DT")
    open_from_gallery(page, "other.rules")
    expect(page.locator("#findings-title")).to_have_text("other.rules: No findings")
    tabs(page).first.click()
    expect(page.locator("#findings-title")).to_contain_text("main.rules: No findings · 0 of 1 test passed")
    expect(tags(page)).to_have_text(["DT", "VB", "VBZ"])


def test_the_findings_and_tests_of_an_included_file_stay_once_it_is_saved(visit):
    page = visit(TAGGER)
    open_named(page, "words.rules")
    retype(page, "rusts", "rusts : VBZ\n@brill\nVBZ > NNS if tag[-1] = DTT\n@test\nthe => the/X")
    for _ in ("unsaved", "saved"):
        settle(page)
        expect(page.locator("#findings-title")).to_contain_text("1 finding · 1 of 2 tests passed")
        expect(page.locator("#findings .link")).to_have_text(["words.rules:6", "words.rules:8"])
        page.click("#save")
        expect(status(page)).to_have_text("Saved words.rules")
        return_to_window(page)
    page.click("#run-shown")
    expect(page.locator("#findings-title")).to_contain_text("words.rules: 1 finding · 0 of 1")


def test_the_gallery_is_by_topic_and_an_example_is_saved_as_a_copy(visit, served):
    page = visit()
    page.locator("#gallery section", has=page.get_by_role("heading", name="Phrases")).get_by_text("@cfg").click()
    expect(page.get_by_role("group", name="Phrase tree").first).to_be_visible()
    page.click("#save")
    give_name(page, "cfg.rules")
    expect(status(page)).to_have_text("Saved cfg.rules")
    assert "@cfg" in (served / "cfg.rules").read_text(encoding="utf-8")
    page.click("#theme")
    expect(page.locator("body")).to_have_css("background-color", "rgb(20, 23, 28)")

"""Saving and copying in Firefox, whose clipboard, downloads and storage differ from Chromium's."""

import shutil

import pytest

from tests.playground.firefox import CONTROL, ENTER, TAB, eventually, running
from tests.playground.pages import TABLE, WITH_TABLE
from tests.support import invoke

pytest.importorskip("websockets")
PROGRAM = shutil.which("firefox-esr") or shutil.which("firefox")
pytestmark = pytest.mark.skipif(not PROGRAM, reason="firefox is not on PATH (on Debian: apt-get install firefox-esr)")

END = "\ue010"


def test_drafts_saving_copying_and_downloading(site, served, tmp_path_factory):
    """One test, since starting Firefox takes longer than all of it."""
    (served / "main.rules").write_text(WITH_TABLE)
    (served / "words.tsv").write_text(TABLE)
    downloads = tmp_path_factory.mktemp("downloads")
    with running(PROGRAM, tmp_path_factory.mktemp("profile"), downloads) as page:
        page.goto(f"{site[1]}#main.rules")
        page.wait_for("#findings-title", "1 of 1 test passed")
        edit_reload_and_save(page, served)
        copy_and_download(page, served, downloads)


def append(page, selector, text):
    page.click(selector)
    page.press(CONTROL, END)
    page.type(text)


def edit_reload_and_save(page, served):
    append(page, "#input", f"{ENTER}cat")
    append(page, ".cm-content", "cat => cat/N")
    page.wait_for("#findings-title", "1 of 2")
    page.click(".opens")
    page.wait_for("#tabs", "words.tsv")
    append(page, ".cm-content", f"cat{TAB}N")
    page.reload()
    page.wait_for("#findings-title", "2 of 2 tests passed")
    assert (page.text("#tabs"), page.text("#input")) == ("main.rules •words.tsv •", "the can\ncat")

    page.click("#save", times=2)
    eventually(lambda: page.text("#tabs") == "main.ruleswords.tsv")
    assert invoke("test", served / "main.rules").stdout == "2 passed\n"
    append(page, ".cm-content", "N")
    page.press(CONTROL, "s")
    page.wait_for("#status", "Saved words.tsv")
    assert (served / "words.tsv").read_text() == TABLE + "cat\tNN"
    assert not page.value("document.getElementById('conflict').open")


def copy_and_download(page, served, downloads):
    printed = invoke("run", served / "main.rules", "-t", "the can\ncat", "--from", "lines", "--to", "conllu").stdout
    page.value(
        "(view => { view.value = 'conllu'; view.dispatchEvent(new Event('input')) })(document.getElementById('view'))"
    )
    page.wait_for(".output", "# text = cat")
    page.click("#download")
    file = downloads / "main.conllu"
    eventually(lambda: file.exists() and file.read_text() == printed, lambda: list(downloads.iterdir()))
    page.click("#copy")
    page.wait_for("#status", "Copied")
    page.click("#input")
    page.press(CONTROL, "a")
    page.press(CONTROL, "v")
    page.wait_for("#input", printed)
    page.wait_for("#guessed", "conllu")

"""The playground in Chromium: recordings in, and speech out."""

import pytest

from tests.playground.pages import button, expect, settle
from tests.support import ROOT

pytest.importorskip("pocketsphinx", reason="the extra speech is not installed")

DROP = """([name, bytes]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def seconds(page, player):
    expect(page.locator(player)).to_have_js_property("readyState", 4)
    return page.locator(player).evaluate("player => player.duration")


def test_a_recording_is_dropped_in_kept_over_a_reload_or_made(visit):
    page = visit("@listen\n@cfg\nS = turn STATE the light ;\nSTATE = on | off ;\n")
    page.select_option("#view", "tokens")
    page.evaluate(DROP, ["notes.wav", list(b"not a sound")])
    expect(page.locator("#status")).to_have_text("notes.wav is not a recording that this browser can read.")
    page.evaluate(DROP, ["light.flac", list((ROOT / "rules" / "course" / "light.flac").read_bytes())])
    for _ in range(2):
        expect(page.locator(".output")).to_have_text("turn on the light")
        assert seconds(page, "#recording") > 0.5
        page.reload()

    page.click("#record")
    expect(page.locator("#record")).to_contain_text("Stop")
    page.wait_for_timeout(700)
    page.click("#record")
    expect(page.locator("#recording-name")).to_contain_text("your recording")
    settle(page)
    assert seconds(page, "#recording") > 0.1
    expect(page.locator("#results")).not_to_contain_text("turn on the light")
    expect(page.locator("#results .error")).to_have_count(0)
    button(page, "Remove").click()
    expect(page.locator("#guessed")).to_be_empty()


def test_the_result_is_played_and_downloaded(visit):
    page = visit("", "No!", "pack:course/voice.rules")
    page.click("#speak")
    assert seconds(page, "#spoken") > 0.2
    page.select_option("#view", "wav")
    expect(page.locator("#spoken")).to_be_hidden()
    with page.expect_download() as download:
        page.click("#download")
    assert (download.value.suggested_filename, download.value.path().read_bytes()[:4]) == ("voice.wav", b"RIFF")

"""`serve --export`, run in Chromium from Python's own file server."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

from ruleengine.playground.answering import answerer
from ruleengine.playground.folder import Folder
from tests.playground.pages import TABLE, WITH_TABLE, button, expect, retype, tags
from tests.support import ROOT, invoke

SOUND = {"listen", "voice"}
TEXT_EXAMPLES = sorted(path.name for path in (ROOT / "rules" / "course").glob("*.rules") if path.stem not in SOUND)


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    """The teacher's folder, and the site."""
    if not shutil.which("npm"):
        pytest.skip("npm is not on PATH, and the export fetches Pyodide with it")
    top = tmp_path_factory.mktemp("export")
    (top / "class").mkdir()
    for name, text in {"week 1.rules": WITH_TABLE, "words.tsv": TABLE, "marks.csv": "private"}.items():
        (top / "class" / name).write_text(text)
    result = invoke("serve", str(top / "class"), "--export", str(top / "site"))
    assert "with week 1.rules, words.tsv\n" in result.output
    return top / "class", top / "site"


@pytest.fixture(scope="module")
def page(chromium, exported):
    """On the teacher's file, below the server's top. `page.fetched` has every address that was asked for."""
    command = [sys.executable, "-u", "-m", "http.server", "0", "--bind", "127.0.0.1", "-d", exported[1].parent]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            address = re.search(r"http://[\d.:]+/", server.stdout.readline())[0] + "site/"
            context, faults = chromium.new_context(), []
            page = context.new_page()
            page.fetched = []
            context.on("request", lambda request: page.fetched.append(request.url.removeprefix("blob:")))
            page.on("pageerror", lambda error: faults.append(error))
            page.goto(f"{address}#week 1.rules")
            expect(tags(page)).to_have_count(2, timeout=200_000)
            yield page
            context.close()
        finally:
            server.terminate()
    assert not faults
    assert all(url.startswith(address) for url in page.fetched)


def send(page, action, request):
    return page.evaluate("async (asked) => (await import('./transport.js')).send(...asked)", [action, request])


def comparable(report):
    """Without the coordinates of drawings, whose last digit depends on how a version of Python adds."""
    return json.loads(re.sub(r' (?:[a-z]?[xy]\d?|d|width|viewBox|points|transform)=\\"[^"]*"', "", json.dumps(report)))


def manifest(site):
    return json.loads((site / "playground.json").read_text())


def test_a_large_file_is_fetched_when_it_is_first_read(page, exported):
    packs = manifest(exported[1])["packs"]
    assert not [url for url in page.fetched if url.endswith(packs["ruleengine/_rules/en-fr/dictionary.tsv"])]
    text = send(page, "open", {"name": "pack:en-fr/dictionary.tsv"})["text"]
    assert text == (ROOT / "rules/en-fr/dictionary.tsv").read_text("utf-8")
    assert page.fetched[-1].endswith(packs["ruleengine/_rules/en-fr/dictionary.tsv"])


@pytest.mark.parametrize("name", TEXT_EXAMPLES)
def test_the_course_gives_what_the_installed_engine_gives(page, exported, name):
    name = f"pack:course/{name}"
    opened = send(page, "open", {"name": name})
    sample = opened["sample"]
    request = {"main": name, "texts": {name: opened["text"]}, "input": sample["text"], "format": sample["format"]}
    report = send(page, "run", request)
    assert comparable(report) == comparable(answerer(Folder(exported[0]))("run", request))
    assert report["sentences"]
    assert {test["passed"] for test in report["tests"]} == {True}


def test_sound_is_refused_in_plain_words(page):
    report = send(page, "run", {"main": "pack:course/listen.rules"})
    assert "has no sound" in json.dumps(report)


def test_stop_starts_a_new_engine_which_has_what_was_saved(page):
    retype(page, "@lexicon", '@lexicon table="words.tsv" // mine')
    page.click("#save")
    expect(page.locator("#status")).to_have_text("Saved week 1.rules")
    with page.expect_download() as download:
        button(page, "Download rules").click()
    assert "// mine" in download.value.path().read_text()

    retype(page, "@lexicon", "@lexicon\n* : NN\n@chunks\nX = [word=/(a+)+b/]")
    page.fill("#input", "a" * 60)
    page.click("#stop")
    expect(page.locator("#results")).to_contain_text("The run was stopped")
    assert "// mine" in send(page, "open", {"name": "week 1.rules"})["text"]


def test_exporting_again_withdraws_a_file_and_leaves_what_was_added(exported, tmp_path):
    site = shutil.copytree(exported[1], tmp_path / "site")
    old = manifest(site)
    (site / "CNAME").write_text("kept")
    (tmp_path / "other.rules").write_text("@lexicon\n* : NN\n")
    (tmp_path / "solution.rules").write_text("@lexicon\n* : VB\n")
    assert invoke("serve", str(tmp_path / "other.rules"), "--export", str(site)).exit_code == 0
    new = manifest(site)
    assert (list(new["own"]), new["main"], new["archives"]) == (["other.rules"], "other.rules", old["archives"])
    assert (site / "CNAME").exists()
    assert not (site / old["own"]["words.tsv"]).exists()
    assert "lark/grammars/common.lark" in zipfile.ZipFile(site / new["archives"][1]).namelist()


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    assert "holds other files" in invoke("serve", "starter", "--export", str(tmp_path)).output
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(("npm", "said"), [(None, "needs npm"), ("echo no network >&2; exit 1", "no network")])
def test_a_failed_download_says_why_and_writes_nothing(tmp_path, monkeypatch, npm, said):
    if npm:
        (tmp_path / "npm").write_text(f"#!/bin/sh\n{npm}\n")
        os.chmod(tmp_path / "npm", 0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("RULEENGINE_CACHE", "off")
    result = invoke("serve", "starter", "--export", str(tmp_path / "site"))
    assert result.exit_code and said in result.output
    assert not (tmp_path / "site").exists()

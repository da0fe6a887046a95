"""The playground's server over HTTP: what it refuses, and what it survives."""

import codecs
import os
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.playground.serving import serving
from tests.support import invoke

TAGGER = "@lexicon\n* : X\n"
# Backtracks for longer than any test could wait.
ENDLESS = {"main": "a.rules", "texts": {"a.rules": "@lexicon\n/(a|aa)+(?<!b)c/ : X\n"}, "input": "a" * 90 + "bc"}
QUICK = {"main": "a.rules", "texts": {"a.rules": TAGGER}, "input": "a", "view": "tagged"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    outside = tmp_path_factory.mktemp("outside")
    (outside / "private.rules").write_text("@lexicon\n* : PRIVATE\n")
    (outside / "private.tsv").write_text("a\tPRIVATE\n")
    folder = outside / "served"
    folder.mkdir()
    (folder / "notes.txt").write_text("PRIVATE")
    (folder / "link.rules").symlink_to(outside / "private.rules")
    (folder / "up").symlink_to(outside)
    (folder / "numpy.py").write_text("raise SystemExit('a file in the folder was imported')")
    return folder


@pytest.fixture(scope="module")
def client(folder):
    arguments = ("served", "--limit", "regex-milliseconds=600000")
    with (
        serving(folder.parent, *arguments) as address,
        httpx.Client(base_url=address, trust_env=False, timeout=90) as client,
    ):
        yield client


def call(client, action, **request):
    return client.post(f"/api/{action}", json=request)


def test_it_listens_on_loopback_and_serves_its_page_with_licences(client):
    assert client.base_url.host == "127.0.0.1"
    assert "default-src 'self'" in client.get("/").headers["content-security-policy"]
    assert "@codemirror/view" in client.get("/vendor/LICENSES.txt").text


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost.other.example"},
        {"Host": "localhost:1@other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_other_hosts_and_origins_are_refused(client, folder, headers):
    assert client.get("/", headers=headers).status_code == 403
    assert client.post("/api/save", headers=headers, json={"name": "x.rules", "text": "x"}).status_code == 403
    assert not (folder / "x.rules").exists()


def test_bad_requests_get_a_message(client):
    as_json = {"Content-Type": "application/json"}
    replies = [
        client.post("/api/start", content="{}", headers={"Content-Type": "text/plain"}),
        *(client.post("/api/run", content=body, headers=as_json) for body in ("{", "[]", '{"input": "\\ud800"}')),
        call(client, "run", line="1"),
        call(client, "run", texts={"a.rules": 1}),
        call(client, "run"),
        call(client, "__init__"),
        call(client, "open", name="a\0.rules"),
        call(client, "open", name="a" * 5000 + ".rules"),
        call(client, "save", name="no/such/folder.rules"),
    ]
    assert [reply.status_code for reply in replies] == [400] * len(replies)
    assert not [reply.text for reply in replies if "itself failed" in reply.text]


@pytest.mark.parametrize("name", ["../private.rules", "link.rules", "up/private.rules", "notes.txt", "pack:../x.rules"])
def test_only_rules_under_the_folder_are_opened_or_saved(client, folder, name):
    for action in ("open", "save"):
        assert call(client, action, name=name).status_code == 400
    assert call(client, "run", main=name).status_code == 400
    assert "PRIVATE" in (folder.parent / "private.rules").read_text()
    assert name not in call(client, "start").json()["files"]


def test_a_bundled_file_is_read_but_never_written(client):
    opened = call(client, "open", name="pack:course/cfg.rules").json()
    assert (
        "cannot be changed"
        in call(client, "save", name=opened["name"], text=opened["text"], version=opened["version"]).text
    )


@pytest.mark.parametrize(
    "rules",
    [
        '@include "../private.rules"',
        '@include "link.rules"',
        '@lexicon table="up/private.tsv"',
        '@inflect using="link.rules"',
    ],
)
def test_includes_and_tables_stay_under_the_folder(client, rules):
    request = {"main": "a.rules", "texts": {"a.rules": rules}}
    reply = call(client, "run", **request, input="a")
    assert "outside-folder" in [finding["code"] for finding in reply.json()["findings"]]
    assert (
        "PRIVATE"
        not in reply.text + call(client, "hover", **request, file="a.rules", line=1, column=len(rules) - 2).text
    )


def test_saving_keeps_the_encoding_and_the_line_ends(client, folder):
    path = folder / "windows.rules"
    path.write_bytes(codecs.BOM_UTF16_LE + "@lexicon\r\nété : N\r\n".encode("utf-16-le"))
    opened = call(client, "open", name=path.name).json()
    assert opened["text"] == "@lexicon\nété : N\n"
    version = opened["version"]
    for text in (TAGGER, "// é\n"):
        version = call(client, "save", name=path.name, text=text, version=version).json()["version"]
    assert path.read_bytes() == codecs.BOM_UTF16_LE + "// é\r\n".encode("utf-16-le")


def test_a_change_of_the_same_size_and_time_is_noticed_and_a_new_file_replaces_none(client, folder):
    path = folder / "shared.rules"
    path.write_text("// a")
    version, status = call(client, "open", name=path.name).json()["version"], path.stat()
    path.write_text("// b")
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    for claimed in (version, None):
        assert call(client, "save", name=path.name, text="// c", version=claimed).status_code == 409
    assert path.read_text() == "// b"


def test_a_run_can_be_stopped_and_files_are_saved_meanwhile(client):
    with ThreadPoolExecutor() as pool:
        running = pool.submit(call, client, "run", **ENDLESS)
        assert call(client, "save", name="meanwhile.rules", text=TAGGER).status_code == 200
        while not running.done():
            call(client, "stop")
    assert "The run was stopped." in running.result().json()["error"]
    assert call(client, "run", **QUICK).json()["sentences"][0]["output"] == "a/X"


def test_a_run_that_takes_too_long_is_stopped(tmp_path):
    arguments = ("--timeout", "3", "--limit", "regex-milliseconds=600000")
    with (
        serving(tmp_path, *arguments) as address,
        httpx.Client(base_url=address, trust_env=False, timeout=90) as client,
    ):
        assert "stopped after 3 s" in call(client, "run", **ENDLESS).json()["error"]
        assert call(client, "run", **QUICK).json()["sentences"][0]["output"] == "a/X"


def test_a_port_in_use_and_missing_rules_are_reported(client, tmp_path):
    assert "choose another with --port" in invoke("serve", tmp_path, "--port", client.base_url.port).stderr
    assert "there is no file or pack" in invoke("serve", tmp_path / "none" / "a.rules").stderr

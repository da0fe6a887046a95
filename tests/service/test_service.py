import http.client
import json
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest

from tests.playground.serving import serving
from tests.support import invoke

pytest.importorskip("starlette")

RULES = """@extract
dose = (n: [number>0]) mg ==> mg=number(n)
day = yesterday ==> iso=date(_)
slow = [word=/(a|aa)+b/]
"""


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    folder = tmp_path_factory.mktemp("service")
    (folder / "d.rules").write_text(RULES)
    (folder / "secret.txt").write_text("7 mg")
    limits = ("--max-bytes", "5000", "--timeout", "3", "--limit", "regex-milliseconds=600000")
    with serving(folder, "d.rules", "--api", *limits) as address:
        assert urlsplit(address).hostname == "127.0.0.1"

        def send(body=None, path="/run", **headers):
            connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=120)
            data = body if body is None or isinstance(body, bytes) else json.dumps(body)
            method = "GET" if body is None else "POST"
            connection.request(method, path, data, {"content-type": headers.pop("type", "application/json"), **headers})
            with connection.getresponse() as response:
                reply = response.status, json.load(response)
            connection.close()
            return reply

        yield send


def test_a_text_a_batch_and_a_view(ask):
    status, reply = ask({"text": "Take 5 mg."})
    assert (status, reply["sentences"][0]["matches"][0]["fields"]) == (200, {"mg": 5})
    _, reply = ask({"texts": ["A. Not yesterday.", "", "6 mg"], "keys": ["matches"], "today": "2024-03-01"})
    found = [[m["fields"] for s in each["sentences"] for m in s.pop("matches")] for each in reply["documents"]]
    assert (found, reply["documents"][2]["sentences"]) == ([[{"iso": "2024-02-29"}], [], [{"mg": 6}]], [{}])
    assert ask({"text": "6 mg", "view": "matches"})[1]["output"] == "dose(mg=6)"


def test_a_text_that_names_a_file_is_only_text(ask):
    assert ask({"text": "secret.txt", "view": "matches"})[1]["output"] == "NOMATCH"


@pytest.mark.parametrize(
    ("body", "more", "status", "cause"),
    [
        (b"{", {}, 400, "not JSON"),
        (b'{"text": "\xff"}', {}, 400, "not UTF-8"),
        (b'{"text": "\\ud800"}', {}, 400, "surrogate"),
        (b"[" * 4000, {}, 400, "not JSON"),
        ({"text": "a"}, {"type": "text/plain"}, 415, "application/json"),
        ({"text": "a" * 3_000_000}, {}, 413, "5,000 bytes"),
        (["a"], {}, 422, "JSON object"),
        ({}, {}, 422, "either text or texts"),
        ({"texts": ["a", 1]}, {}, 422, "list of strings"),
        ({"text": "a", "rules": "@extract"}, {}, 422, "no field 'rules'"),
        ({"path": "secret.txt"}, {}, 422, "no field 'path'"),
        ({"text": "a", "today": "soon"}, {}, 422, "must be a date"),
        ({"text": "", "view": "nope"}, {}, 422, "nope"),
        ({"text": "a", "view": "deps"}, {}, 422, "needs dependencies"),
        ({"text": "a"}, {"host": "elsewhere.example"}, 403, "only at localhost"),
        (None, {}, 405, "POST /run"),
        (None, {"path": "/secret.txt"}, 404, "the routes are"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_request_is_refused_with_its_cause(ask, body, more, status, cause):
    found, reply = ask(body, **more)
    assert (found, cause in reply["error"]) == (status, True), reply


def test_a_long_run_is_stopped_and_the_next_is_answered(ask):
    status, reply = ask({"text": "a" * 200 + "cb"})
    assert (status, "stopped after 3 s" in reply["error"]) == (413, True)
    assert ask({"text": "5 mg"})[0] == 200


def test_clients_get_their_own_answers(ask):
    with ThreadPoolExecutor(32) as pool:
        replies = pool.map(lambda n: ask({"text": f"{n} mg", "view": "matches"})[1]["output"], range(1, 65))
        assert list(replies) == [f"dose(mg={n})" for n in range(1, 65)]


def test_health_and_description(ask):
    assert ask(path="/health") == (200, {"status": "ok", "waiting": 0})
    schemas = ask(path="/openapi.json")[1]["components"]["schemas"]
    assert schemas["Match"]["properties"]["rule"]["enum"] == ["day", "dose", "slow"]
    assert set(schemas["Sentence"]["properties"]) <= set(ask({"text": "a"})[1]["sentences"][0])


def test_the_playground_takes_no_host():
    assert "only with --api" in invoke("serve", "--host", "127.0.0.1").output

"""The language server, driven over standard input and output as an editor drives it."""

import pytest

from tests.editor.client import Client, applied, covered

WORDS = """@set détail = le la
@lexicon
le la : DÉT
été 𐌰𐌱 : NOM 3, VERBE 1
* : NOM
"""
MAIN = """@include "mots é.rules"

// 𝒜 is two UTF-16 units, and \u2028 ends no line
@brill
NOM > VERBE if word[-1] = "😀" and tag[1] = DÉT

@chunks
GN = $détail NOM+

@test
😀 été le 𐌰𐌱 => (ROOT (NOM 😀) (VERBE été) (GN (DÉT le) (NOM 𐌰𐌱)))
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("règles")
    (folder / "mots é.rules").write_text(WORDS, encoding="utf-8")
    (folder / "main.rules").write_text(MAIN, encoding="utf-8")
    client = Client(folder)
    yield client
    assert client.stop() == 0


@pytest.fixture
def client(server):
    assert server.write("main.rules", MAIN) == []
    yield server
    for name in list(server.texts):
        server.close(name)


def fixed(client, finding):
    actions = client.ask("codeAction", "main.rules", range=finding["range"], context={"diagnostics": [finding]})
    return applied(client.texts["main.rules"], actions[0]["edit"]["changes"][client.uri("main.rules")])


def test_every_error_is_placed_in_the_clients_units(client):
    text = MAIN.replace("tag[1] = DÉT", "tag[1] = = DÉT").replace("$détail", '"𐌰𐌱" $detail')
    errors = [finding for finding in client.write("main.rules", text) if finding["severity"] == 1]
    assert [(error["code"], covered(text, error["range"])) for error in errors] == [
        ("syntax", "="),
        ("unknown-set", "$detail"),
    ]
    assert "did you mean $détail?" in errors[1]["message"]


def test_a_quick_fix_mends_a_misspelt_tag(client):
    text = MAIN.replace("tag[1] = DÉT", "tag[1] = DÉTT")
    (finding,) = (found for found in client.write("main.rules", text) if covered(text, found["range"]) == "DÉTT")
    assert fixed(client, finding) == MAIN


def test_a_failing_test_is_marked_in_place_and_can_be_updated(client):
    text = MAIN.replace("(VERBE été)", "(NOM été)")
    (finding,) = client.write("main.rules", text)
    assert (finding["code"], covered(text, finding["range"])) == ("test-failed", text.split("\n")[-2])
    assert "gives (ROOT (NOM 😀) (VERBE été)" in finding["message"]
    assert fixed(client, finding) == MAIN


def test_an_unsaved_error_in_an_included_file_shows_at_the_include(client):
    assert client.write("mots é.rules", WORDS + "x : : y\n")[-1]["range"]["start"]["line"] == 5
    (error,) = (finding for finding in client.next_findings("main.rules") if finding["severity"] == 1)
    assert covered(MAIN, error["range"]) == '"mots é.rules"'
    assert error["relatedInformation"][0]["location"]["uri"] == client.uri("mots é.rules")
    client.close("mots é.rules")
    assert client.next_findings("main.rules") == []


def test_a_change_on_disk_is_taken_up(client):
    path = client.folder / "mots é.rules"
    for text, codes in ((WORDS.replace("* : NOM", "* : VERBE"), ["test-failed"]), (WORDS, [])):
        path.write_text(text, encoding="utf-8")
        client.send(method="workspace/didChangeWatchedFiles", params={"changes": [{"uri": path.as_uri(), "type": 2}]})
        assert [finding["code"] for finding in client.next_findings("main.rules")] == codes


def test_hover(client):
    def hover(at):
        return client.ask("hover", "main.rules", at)["contents"]["value"]

    assert "le la : DÉT" in hover("tag[1] = D‸ÉT")
    assert "@set détail = le la" in hover("‸$détail")
    assert "column=" in hover("@br‸ill")
    assert client.ask("hover", "main.rules", "two ‸UTF") is None


def test_definitions_and_references_cross_includes_in_a_file_with_errors(client):
    client.write("main.rules", MAIN + "@brill\n) broken\n")
    (found,) = client.ask("definition", "main.rules", "tag[1] = DÉT‸")
    assert (found["uri"], covered(WORDS, found["range"])) == (client.uri("mots é.rules"), "DÉT")
    assert client.ask("definition", "main.rules", '"mo‸ts')[0]["uri"] == client.uri("mots é.rules")
    client.close("main.rules")
    client.write("mots é.rules", WORDS)
    uses = client.ask("references", "mots é.rules", "VER‸BE", context={"includeDeclaration": True})
    assert sorted((use["uri"].rpartition("/")[2][:4], use["range"]["start"]["line"]) for use in uses) == [
        ("main", 4),
        ("main", 10),
        ("mots", 3),
    ]


@pytest.mark.parametrize(("at", "old", "new"), [("= D‸ÉT", "DÉT", "أداة"), ("$dé‸tail", "détail", "article")])
def test_rename_reaches_includes_and_tests(client, at, old, new):
    assert covered(MAIN, client.ask("prepareRename", "main.rules", at)) == old
    changes = client.ask("rename", "main.rules", at, newName=new)["changes"]
    assert applied(MAIN, changes[client.uri("main.rules")]) == MAIN.replace(old, new)
    assert applied(WORDS, changes[client.uri("mots é.rules")]) == WORDS.replace(old, new)


def test_rename_refuses_to_merge_two_tags(client):
    with pytest.raises(RuntimeError, match="NOM is already in use"):
        client.ask("rename", "main.rules", "= D‸ÉT", newName="NOM")


def test_completion_replaces_what_was_typed(client):
    text = MAIN + '@chunks\nGV = "😀" VE'
    client.write("main.rules", text)
    items = {item["label"]: item for item in client.ask("completion", "main.rules", '"😀" VE‸')["items"]}
    assert {"VERBE", "DÉT", "GN", "$détail"} <= items.keys()
    assert applied(text, [items["VERBE"]["textEdit"]]) == text + "RBE"


def test_outline_and_folding(client):
    symbols = client.ask("documentSymbol", "main.rules")
    assert [symbol["name"] for symbol in symbols] == ['@include "mots é.rules"', "@brill", "@chunks", "@test"]
    assert [child["name"] for child in symbols[2]["children"]] == ["GN"]
    assert {"startLine": 6, "endLine": 7} in client.ask("foldingRange", "main.rules")


def test_formatting(client):
    options = {"tabSize": 4, "insertSpaces": True}
    text = MAIN.replace("GN = $détail NOM+", "GN   =$détail    NOM+  ")
    client.write("main.rules", text)
    assert applied(text, client.ask("formatting", "main.rules", options=options)) == MAIN


def test_semantic_tokens(client):
    kinds = client.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"]
    data, line, start, found = client.ask("semanticTokens/full", "main.rules")["data"], 0, 0, []
    for down, along, length, kind, _ in zip(*[iter(data)] * 5, strict=True):
        line, start = line + down, along + (0 if down else start)
        place = {"start": {"line": line, "character": start}, "end": {"line": line, "character": start + length}}
        found.append((covered(MAIN, place), kinds[kind]))
    assert {("@brill", "namespace"), ('"😀"', "string"), ("DÉT", "type"), ("$détail", "macro")} <= set(found)
    assert {("and", "keyword"), ("tag", "property"), (MAIN.split("\n")[2], "comment")} <= set(found)


def test_a_client_that_counts_bytes_with_a_mark_and_windows_line_ends(tmp_path):
    client = Client(tmp_path, {"general": {"positionEncodings": ["utf-8"]}})
    findings = client.write("a.rules", "\ufeff@chunks é repeet=no\r\nX = é $y\r\n")
    assert findings[0]["range"]["start"] == {"line": 0, "character": len("\ufeff@chunks é ".encode())}
    client.stop()

"""The extension in editors/vscode. Tests that run its JavaScript need the packages that `make vscode` installs."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from ruleengine.editor.manual import _OTHER_SECTIONS
from ruleengine.framework.notation import NOTATIONS
from ruleengine.registry import BUILT_IN
from ruleengine.syntax.sections import split_sections
from ruleengine.syntax.source import Source
from tests.support import ROOT

EXTENSION = ROOT / "editors" / "vscode"
GRAMMAR = json.loads((EXTENSION / "rules.tmLanguage.json").read_text("utf-8"))["repository"]
BUILT = [kind for kind, entry in NOTATIONS.entries().items() if entry.plugin == BUILT_IN]

needs_packages = pytest.mark.skipif(
    not (shutil.which("node") and (EXTENSION / "node_modules").is_dir()), reason="needs Node, and `make vscode` first"
)


def kinds(group):
    return re.search(r"@\(\?:([\w|]+)\)", GRAMMAR[group]["begin"])[1].split("|")


def test_the_grammar_knows_every_section():
    known = [kind for group in ("test", "foreign", "without-expressions", "with-expressions") for kind in kinds(group)]
    assert sorted(known) == sorted([*BUILT, *_OTHER_SECTIONS]), (
        "list the section in editors/vscode/rules.tmLanguage.json"
    )


def test_a_slash_opens_an_expression_only_where_the_notation_says_so():
    without = {kind for kind in BUILT if kind not in kinds("foreign") and not NOTATIONS[kind].syntax.regexes}
    assert set(kinds("without-expressions")) == without


def colours(*files):
    printed = subprocess.run(["node", EXTENSION / "colours.js", *files], capture_output=True, check=True).stdout
    return [
        [(text, scope.removesuffix(".ruleengine")) for text, scope in file if scope != "source.ruleengine"]
        for file in json.loads(printed)
    ]


@needs_packages
def test_the_course_has_its_headers_where_the_engine_sees_them():
    files = sorted((ROOT / "rules" / "course").glob("*.rules"))
    for file, pieces in zip(files, colours(*files), strict=True):
        sections = split_sections(Source(file.name, file.read_text("utf-8")))
        assert [text for text, scope in pieces if scope == "keyword.control.section"] == [
            f"@{each.kind}" for each in sections[1:]
        ]


@needs_packages
def test_what_only_looks_like_a_string_a_comment_or_a_header_has_no_colour(tmp_path):
    (tmp_path / "a.rules").write_text(
        "@chunks top=no // why\nNP n't PRP$ it's \"//\" /a[/]/ $noun\n@categories\nsaw (S /NP) /NP\n"
        "@lexc\n@P.X.on@ Nouns ;\n@test\n@you 'a' => b\n@mine\n"
    )
    assert colours(tmp_path / "a.rules")[0] == [
        ("@chunks", "keyword.control.section"),
        ("top", "entity.other.attribute-name"),
        ("// why", "comment.line"),
        ('"//"', "string.quoted"),
        ("/a[/]/", "string.regexp"),
        ("$noun", "variable.other"),
        ("@categories", "keyword.control.section"),
        ("@lexc", "keyword.control.section"),
        ("@test", "keyword.control.section"),
        ("=>", "keyword.operator"),
        ("@mine", "entity.name.section"),
    ]


# Stands for VS Code and its client library: it starts the command that it is given, and says hello.
EDITOR = r"""
const [extension, folder, setting] = process.argv.slice(1), Module = require("module"), load = Module._load;
const hello = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "initialize", params: { capabilities: {} } });
class LanguageClient {
  constructor(id, name, server) { this.server = server; }
  start = () => new Promise((resolve, reject) => {
    const child = require("child_process").spawn(this.server.command, this.server.args).on("error", reject);
    child.stdin.on("error", reject).write(`Content-Length: ${hello.length}\r\n\r\n${hello}`);
    child.stdout.on("data", (data) => {
      console.log(`${data}`);
      if (data.includes("capabilities")) resolve(child.stdin.end());
    });
  });
}
const workspace = { workspaceFolders: [{ uri: { fsPath: folder } }],
  getConfiguration: () => ({ get: () => setting }), onDidChangeConfiguration() {} };
const vscode = { workspace, commands: { registerCommand() {} },
  window: { showErrorMessage: console.log }, LanguageClient };
Module._load = (name, ...rest) => (name.startsWith("vscode") ? vscode : load(name, ...rest));
require(extension).activate({ subscriptions: [] });
"""


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node")
@pytest.mark.parametrize(("setting", "said"), [("./start", "semanticTokensProvider"), ("./none", "ruleengine.path")])
def test_it_starts_the_server_or_says_how_to(tmp_path, setting, said):
    (tmp_path / "start").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m ruleengine "$@"\n')
    (tmp_path / "start").chmod(0o755)
    command = ["node", "-e", EDITOR, EXTENSION / "extension.js", tmp_path, setting]
    assert said in subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout

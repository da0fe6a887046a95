"""The page's requests that run no rules. The server answers these itself, so saving never waits for a slow run."""

from __future__ import annotations

from ruleengine.editor.highlighting import highlights
from ruleengine.formats.views import VIEWS
from ruleengine.interpreter.files import Files, Location
from ruleengine.playground.folder import Folder
from ruleengine.playground.gallery import examples, sample
from ruleengine.playground.requests import Json, Request
from ruleengine.playground.typed import format_names
from ruleengine.syntax.source import Source

_FIRST_RULES = """// Write rules here, or choose an example with the button Open.

@lexicon
the a : DET
sleeps : VERB
* : NOUN

@chunks
NP = DET? NOUN+

@test
the cat sleeps => (ROOT (NP (DET the) (NOUN cat)) (VERB sleeps))
"""


class FileRequests:
    def __init__(self, folder: Folder, main: str | None) -> None:
        self._folder, self._main = folder, main

    def start(self, _: Request) -> Json:
        return {
            "main": self._main,
            "folder": self._folder.root.name,
            "key": self._folder.key,
            "files": self._folder.listing(),
            "examples": examples(),
            "formats": format_names(),
            "views": list(VIEWS),
        }

    def open(self, request: Request) -> Json:
        """With no name, a new file, whose name is none of those in `texts`."""
        opened = self._folder.open(request.name or self._folder.unused_name(request.texts))
        if not request.name:
            opened["text"] = _FIRST_RULES
        if opened["kind"] != "rules":
            return {**opened, "sample": None}
        files, here = Files(root=self._folder.root), Location(opened["name"], str(self._folder.path_of(opened["name"])))
        source = Source(here.name, opened["text"])
        return {**opened, "sample": sample(source, lambda name, span: files.read(here.beside(name), span))}

    def save(self, request: Request) -> Json:
        return self._folder.save(request.name, request.text, request.version or None)

    def rename(self, request: Request) -> Json:
        return self._folder.rename(request.name, request.new_name)

    def resolve(self, request: Request) -> Json:
        """The one name by which the page knows a file, however it was typed."""
        return {"name": self._folder.name_of(self._folder.path_of(request.name))}

    def highlight(self, request: Request) -> Json:
        return {"tokens": highlights(Source("", request.text))}

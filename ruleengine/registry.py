"""The one registry of notations, readers, views, layers, learners and scores.

An entry names its object as `module:name`, which is imported on first use. The built-in plug-in is asked first. Reading
the other entry points takes as long as a short run, so that waits until a name is not found, or all names are wanted.
"""

from __future__ import annotations

import os
import threading
import warnings
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

if TYPE_CHECKING:
    from collections.abc import Callable

GROUP = "ruleengine.plugins"
BUILT_IN = "ruleengine"
_BUILT_IN_TARGET = "ruleengine.builtin:register"
# Nothing may claim these, so an ordinary run never has to look for a plug-in that does.
_PLAIN_EXTENSIONS = ("", "txt", "rules")

Thing = TypeVar("Thing")


class PluginWarning(UserWarning):
    """A plug-in is broken, and was passed over."""


class Entry(NamedTuple):
    target: str
    summary: str
    extensions: tuple[str, ...]
    plugin: str

    @property
    def module(self) -> str:
        return self.target.partition(":")[0]


def extension_of(path: str | os.PathLike[str]) -> str:
    return os.path.splitext(os.fspath(path).lower().removesuffix(".gz"))[1][1:]


def _imported(target: str) -> Any:
    module, _, name = target.partition(":")
    return getattr(import_module(module), name)


class Table(Mapping[str, Thing], Generic[Thing]):
    """The things of one sort, by name."""

    def __init__(self, sort: str, registry: Registry) -> None:
        self.sort, self._registry = sort, registry
        self._entries: dict[str, Entry] = {}
        self._things: dict[str, Thing] = {}

    def add(self, name: str, target: str, summary: str = "", extensions: str = "") -> None:
        """`target` is `module:name`. `extensions` are those of the files that pick this entry, as in "conllu conll"."""
        if name in self._entries:
            raise ValueError(f"the {self.sort} {name} belongs to {self._entries[name].plugin}")
        self._entries[name] = Entry(target, summary, tuple(extensions.split()), self._registry.registering)

    def entry(self, name: str) -> Entry | None:
        self._registry.start()
        if name not in self._entries:
            self._registry.discover()
        return self._entries.get(name)

    def entries(self) -> Mapping[str, Entry]:
        self._registry.discover()
        return self._entries

    def for_path(self, path: str | os.PathLike[str]) -> str | None:
        """The name of the entry that claims this file's extension."""
        extension = extension_of(path)
        for load in () if extension in _PLAIN_EXTENSIONS else (self._registry.start, self._registry.discover):
            load()
            if name := next((name for name, entry in self._entries.items() if extension in entry.extensions), None):
                return name
        return None

    def works(self, name: str) -> bool:
        """Warns of one that cannot be imported."""
        from ruleengine.model.diagnostics import Error

        try:
            return self[name] is not None
        except Error as error:
            self._registry.pass_over(error.diagnostics[0].message)
            return False

    def working(self) -> Iterator[tuple[str, Thing]]:
        return ((name, self[name]) for name in self if self.works(name))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.entry(name) is not None

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401

    def __iter__(self) -> Iterator[str]:
        return iter(list(self.entries()))

    def __len__(self) -> int:
        return len(self.entries())

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, name: str) -> Thing:
        if name not in self._things:
            self._things[name] = self._load(name)
        return self._things[name]

    def _load(self, name: str) -> Any:
        from ruleengine.model.diagnostics import Diagnostic, Error, Span, did_you_mean

        if (entry := self.entry(name)) is None:
            hint = did_you_mean(name, self) or f"the {self.sort}s are " + ", ".join(self)
            raise Error(Diagnostic(Span(""), "usage", f"there is no {self.sort} named {name}", hint))
        try:
            return _imported(entry.target)
        except Exception as error:
            if entry.plugin == BUILT_IN:
                raise
            message = f"the {self.sort} {name} of the plug-in {entry.plugin} is broken: {error!r}"
            raise Error(Diagnostic(Span(""), "plugin", message, "mend the plug-in, or uninstall it")) from None


class Registry:
    """What a plug-in's `register` function is given. The manual's page on plug-ins says what each table holds."""

    def __init__(self) -> None:
        self.notations = Table[Any]("notation", self)
        self.importers = Table[Any]("importer", self)
        self.readers = Table[Any]("input format", self)
        self.views = Table[Any]("view", self)
        self.layers = Table[Any]("layer", self)
        self.learners = Table[Any]("learner", self)
        self.scores = Table[Any]("score", self)
        self.registering, self.has_broken = BUILT_IN, False
        self._done: set[Callable[[], None]] = set()
        self._lock = threading.RLock()

    def _once(self, work: Callable[[], None]) -> None:
        with self._lock:
            if work not in self._done:
                self._done.add(work)
                work()

    def start(self) -> None:
        self._once(self._register_built_in)

    def discover(self) -> None:
        self.start()
        self._once(self._register_installed)

    def _register_built_in(self) -> None:
        _imported(_BUILT_IN_TARGET)(self)

    def _register_installed(self) -> None:
        from importlib.metadata import entry_points

        for point in sorted(entry_points(group=GROUP), key=lambda point: point.name):
            if point.value != _BUILT_IN_TARGET:
                self.registering = point.name
                try:
                    point.load()(self)
                except Exception as error:
                    self.pass_over(f"the plug-in {point.name} is broken: {error!r}")

    def pass_over(self, message: str) -> None:
        self.has_broken = True
        warnings.warn(message, PluginWarning, stacklevel=1)

    def owns(self, module: str) -> bool:
        """Whether the module belongs to this package, or to that of a registered notation."""
        package = module.partition(".")[0]
        return package == BUILT_IN or any(
            package == entry.module.partition(".")[0] for entry in self.notations.entries().values()
        )


REGISTRY = Registry()

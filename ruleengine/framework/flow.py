"""Which tags, labels, features and relations can reach a stage."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ruleengine.matching.logic import Domain
from ruleengine.model.stage import Signature


@dataclass(frozen=True)
class Flow:
    """By attribute: `xpos`, `upos`, `chunk`, `label`, `rel` or a feature's name.

    `given` is what stages give (None: they cannot list it). Nothing else can arrive in a `closed` attribute; in the
    others the input may carry anything. `fed` attributes are those that the file's own tests supply as input.
    """

    given: Mapping[str, frozenset[str] | None] = field(default_factory=dict)
    closed: frozenset[str] = frozenset()
    fed: frozenset[str] = frozenset()
    layers: frozenset[str] = frozenset()  # all that stages give, as in `Signature.provides`

    def after(self, signature: Signature, replacing: bool = True) -> Flow:
        """What leaves a stage. Without `replacing`, what its own rules may see while it runs."""
        replaces = signature.replaces if replacing else frozenset()
        given = {name: values for name, values in self.given.items() if name not in replaces}
        for name, values in signature.values.items():
            earlier = given.get(name, frozenset())
            given[name] = None if values is None or earlier is None else earlier | values
        flow = Flow(given, self.closed | replaces, self.fed - replaces, self.layers | signature.provides)
        return flow._with_chunks_as_labels(signature)

    def _with_chunks_as_labels(self, signature: Signature) -> Flow:
        """Chunk tags and phrases are two views of one thing, so a stage that sets one changes the other."""
        given, closed = dict(self.given), self.closed
        if "chunk" in signature.values and "label" not in signature.values:
            tags, labels = signature.values["chunk"], given.get("label", frozenset())
            named = {tag[2:] if tag[1:2] == "-" else tag for tag in tags or () if tag != "O"}
            given["label"] = None if tags is None or labels is None else labels | named
        elif "label" in signature.values and "chunk" not in signature.values:
            given["chunk"], closed = None, closed - {"chunk"}
        return Flow(given, closed, self.fed, self.layers)

    def certain(self, attribute: str) -> frozenset[str] | None:
        """Every value that can arrive, whatever the input. None if that is not known."""
        return self.given.get(attribute, frozenset()) if attribute in self.closed else None

    def expected(self, attribute: str) -> frozenset[str] | None:
        """Every value that can arrive from plain text. None if no stage gives any, or the tests bring their own."""
        if attribute in self.closed:
            return self.certain(attribute)
        return None if attribute in self.fed else self.given.get(attribute)

    def domain(self, phrases: bool = False, also: Mapping[str, Iterable[str]] | None = None) -> Domain:
        """For proofs. With `phrases` an item may be a phrase; `also` adds values that the stage itself gives."""
        domain = {name: values for name in self.closed if (values := self.certain(name)) is not None}
        for name, more in (also or {}).items():
            if name in domain:
                domain[name] = domain[name].union(more)
        return domain if phrases else domain | {"label": frozenset()}

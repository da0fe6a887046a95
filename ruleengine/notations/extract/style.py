"""How @extract looks to editors and to the formatter."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.syntax.roles import GUARDS, Piece, RoleReader, Style


class _FieldReader(RoleReader):
    def name(self, at: int, start: int, end: int) -> Iterator[Piece]:
        text, before, after = self.texts[at], self.texts[at - 1], self.texts[at + 1]
        in_fields = "==>" in self.texts[:at] or "->" in self.texts[:at]
        if after == "(" and (in_fields or self.depth):
            yield Piece("keyword", start, end)
        elif in_fields and text not in ("_", "ε"):
            yield Piece("attribute" if after == "=" else "value", start, end)
        elif self.depth and (after in ("<", ">") or before == "(") and after != ":":
            yield Piece("attribute", start, end)
        else:
            yield from super().name(at, start, end)


STYLE = Style(
    GUARDS,
    dividers=("=", ":=", "->"),
    left="tag!",
    captures=True,
    trees=True,
    outlined=True,
    reader=_FieldReader,
    tight_settings=True,
)

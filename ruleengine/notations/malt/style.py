"""How @malt looks to editors and to the formatter."""

from ruleengine.syntax.roles import CONDITIONS, Piece, RoleReader, Style

_ACTIONS = {
    "shift": "move the next word onto the stack",
    "reduce": "pop the top of the stack, which must have a head",
    "leftArc": "make the next word the head of the top of the stack, and pop that",
    "rightArc": "make the top of the stack the head of the next word",
}


class _Reader(RoleReader):
    def placed(self, at: int, start: int, end: int) -> Piece:
        earlier, before, after = (self.texts[at + by] for by in (-2, -1, 1))
        if after == "(" or (before == "(" and earlier in _ACTIONS):
            return Piece("relation", start, end, after != "(")
        return super().placed(at, start, end)


STYLE = Style(
    dict.fromkeys(("input", "stack", "relations"), "")
    | CONDITIONS
    | {"never": "forbid this action where the condition holds"}
    | _ACTIONS,
    conditions=True,
    brackets="tokens",
    reader=_Reader,
)

"""How @stem looks to editors and to the formatter."""

from ruleengine.syntax.roles import Piece, RoleReader, Style


class _Reader(RoleReader):
    def placed(self, at: int, start: int, end: int) -> Piece:
        before = self.texts[at - 1]
        return (
            Piece("step", start, end, before == "step")
            if before in ("step", "then")
            else super().placed(at, start, end)
        )


STYLE = Style(
    dict.fromkeys(("step", "and", "or", "not", "single", "letter"), "") | {"then": "go on with this step"},
    left="word",
    right="word",
    outlined=True,
    reader=_Reader,
    heading=r"(?i)step\s+[^\s>]+",
)

"""How @spelling looks to editors and to the formatter."""

from ruleengine.syntax.roles import GUARDS, Piece, RoleReader, Style


class _Reader(RoleReader):
    def placed(self, at: int, start: int, end: int) -> Piece:
        """`front0` is a variable over the set `front`."""
        piece, text = super().placed(at, start, end), self.texts[at]
        piece = piece._replace(role="word", is_test=False) if piece.role == "tag" else piece
        is_variable = piece.role == "word" and len(text) > 1 and text[-1] in "0123456789"
        return Piece("set", start, end - 1) if is_variable else piece


STYLE = Style(
    {
        "anywhere": "apply also where no join between morphemes is near",
        "optional": "allow the spelling without this rule too",
        "iterative": "the left context reads what the section has written",
        **GUARDS,
    },
    left="word",
    right="word",
    brackets="letters",
    reader=_Reader,
    tight_lists=True,
)

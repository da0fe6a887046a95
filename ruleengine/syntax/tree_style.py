"""How tree rules look to editors and to the formatter."""

from ruleengine.syntax.roles import GUARDS, Piece, RoleReader, Style


class _Reader(RoleReader):
    def is_keyword(self, at: int) -> bool:
        """`if` is a word of the dictionary too."""
        return super().is_keyword(at) and self.texts[at + 1] in ("[", "")

    def placed(self, at: int, start: int, end: int) -> Piece:
        """The second item of `[[word, TAG]]` is a tag."""
        in_pair = (
            at >= 4 and self.texts[at - 4 : at - 2] == ["[", "["] and self.texts[at - 1 : at + 2 : 2] == [",", "]"]
        )
        return Piece("tag", start, end, True) if in_pair and self.side == "word" else super().placed(at, start, end)


STYLE = Style(GUARDS, dividers=("==>",), right="word", trees=True, brackets="tokens", reader=_Reader)

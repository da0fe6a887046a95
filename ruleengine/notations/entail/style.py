"""How @entail looks to editors and to the formatter."""

from ruleengine.syntax.roles import GUARDS, RoleReader, Style

_POLARITIES = {
    "up": "what is in its scope may be made more general",
    "down": "what is in its scope may be made more specific",
    "none": "what is in its scope may be made neither more general nor more specific",
}


class _Reader(RoleReader):
    def is_keyword(self, at: int) -> bool:
        """All of them are English words too."""
        if self.texts[at] in _POLARITIES:
            return not self.depth and ":" in self.texts[max(at - 2, 0) : at]
        return super().is_keyword(at) and at > 0 and self.texts[at + 1] in ("[", "") and ":" not in self.texts[-5:]


STYLE = Style({**GUARDS, **_POLARITIES}, trees=True, reader=_Reader, spaced=("<=>", "<>"))

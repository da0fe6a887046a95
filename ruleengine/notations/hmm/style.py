"""How @hmm looks to editors and to the formatter."""

from ruleengine.syntax.roles import RoleReader, Style


class _Reader(RoleReader):
    def may_be_number(self, before: str) -> bool:
        return before not in (":", ",", "->", "")


STYLE = Style(dividers=(":",), left="tag!", right="word", reader=_Reader, table_row=r'(?:"[^"]*"|(?!->)[^:="])++')

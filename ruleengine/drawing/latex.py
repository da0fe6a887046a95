"""A sentence for LaTeX: trees for forest, arcs for tikz-dependency, glosses for gb4e, and words as a table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ruleengine.drawing.analysis import Analysis
from ruleengine.drawing.arcs import arcs_of
from ruleengine.drawing.words import columns_of
from ruleengine.model.glosses import Gloss
from ruleengine.model.results import Parse
from ruleengine.model.trees import nodes_of

# pdfLaTeX knows few characters beyond Latin letters. These are the ones that rules and explanations bring.
_SIGNS = {
    "α": "alpha",
    "β": "beta",
    "γ": "gamma",
    "ε": "varepsilon",
    "λ": "lambda",
    "ξ": "xi",
    "π": "pi",
    "φ": "varphi",
    "ϕ": "phi",
    "Σ": "Sigma",
    "⇒": "Rightarrow",
    "∅": "emptyset",
    "≠": "neq",
    "≤": "leq",
    "≥": "geq",
    "∞": "infty",
    "∀": "forall",
    "∃": "exists",
    "∧": "wedge",
    "∨": "vee",
    "⊥": "bot",
    "≈": "approx",
    "−": "mathord{-}",
}
_DECLARATIONS = "".join(
    f"  \\DeclareUnicodeCharacter{{{ord(sign):04X}}}{{\\ensuremath{{\\{name}}}}}\n" for sign, name in _SIGNS.items()
)

DOCUMENT_START = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{iftex}
\ifPDFTeX
  \usepackage[T1]{fontenc}
  \usepackage{lmodern}
DECLARATIONS\else
  \usepackage{fontspec}
\fi
% Other scripts need LuaLaTeX. Put the name of any font that has them in place of DejaVu Sans.
\newcommand{\otherfont}{DejaVu Sans}
\ifLuaTeX\IfFontExistsTF{\otherfont}{
  \directlua{luaotfload.add_fallback("other", {"\otherfont:mode=node"})}
  \usepackage[english, bidi=basic]{babel}
  % Or babel takes tables for formulas, and reverses the Latin letters in a cell that also holds Arabic.
  \csname @namedef\endcsname{bbl@everymath}{}
  \babelfont{rm}[RawFeature={fallback=other}]{Latin Modern Roman}
  \babelfont{tt}[RawFeature={fallback=other}]{Latin Modern Mono}
  \babelprovide[onchar=ids fonts]{arabic}
  \babelfont[arabic]{rm}[ItalicFont=\otherfont, BoldItalicFont=\otherfont]{\otherfont}
  \babelfont[arabic]{tt}[ItalicFont=\otherfont, BoldItalicFont=\otherfont]{\otherfont}
}{}\fi
\usepackage{adjustbox}
\usepackage[linguistics]{forest}
\usepackage{tikz-dependency}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1em}
\begin{document}
""".replace("DECLARATIONS", _DECLARATIONS)
GLOSSED_START = DOCUMENT_START.replace("\\begin{document}", "\\usepackage{gb4e}\\noautomath\n\\begin{document}")
DOCUMENT_END = "\n\\end{document}\n"

_SPECIAL = {
    **{letter: "\\" + letter for letter in "#$%_{}"},
    # `\&` divides the columns of a deptext.
    "&": r"\symbol{38}",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    # Braces keep these from being read as options, ligatures or the star of `\\*`.
    **{letter: "{" + letter + "}" for letter in "[]*"},
    **{chr(code): " " for code in (*range(32), 127)},
}
_ESCAPES = str.maketrans(_SPECIAL)


def escape(text: str) -> str:
    return text.translate(_ESCAPES).replace("--", "-{}-").replace("--", "-{}-")


def analysis_latex(analysis: Analysis) -> str:
    """Each drawing is a paragraph, shrunk if it is wider than the page."""
    drawings = []
    if analysis.tree:
        drawings.append(_forest(analysis, analysis.tree))
    if analysis.has_arcs:
        drawings.append(_dependency(analysis))
    if analysis.words and not drawings:
        drawings.append(_table(analysis))
    blocks = ["\n".join([r"\begin{adjustbox}{max width=\linewidth}", *lines, r"\end{adjustbox}"]) for lines in drawings]
    blocks[:0] = [_gloss(analysis.glosses)] if analysis.glosses else []
    if analysis.no_parse is not None:
        blocks.append(f"No parse: {escape(analysis.no_parse)}")
    blocks += [escape(analysis.describe(match)) for match in analysis.matches or ()]
    blocks += [escape(f"{name}: {text}") for name, text in analysis.notes]
    if analysis.translation is not None:
        blocks.append(f"`{{}}{escape(analysis.translation.text)}{{}}'")
    return "".join(f"\n{block}\n" for block in blocks)


def _gloss(glosses: Sequence[Gloss]) -> str:
    def terms(gloss: Gloss) -> str:
        texts = ((escape(text.lower() if small else text), small) for text, small in gloss.terms)
        return "".join(rf"\textsc{{{text}}}" if small else text for text, small in texts)

    rows = (
        " ".join(f"{{{cell}}}" for cell in row) for row in ([escape(one.word) for one in glosses], map(terms, glosses))
    )
    return "\\begin{exe}\n\\ex\n\\gll " + "".join(f"{row}\\\\\n" for row in rows) + "\\end{exe}"


def _forest(analysis: Analysis, tree: Parse) -> Iterator[str]:
    yield r"\begin{forest}"
    if analysis.right_to_left:
        yield "for tree={reversed}"
    nodes = nodes_of(tree)
    for node, next_depth in zip(nodes, [*(node.depth for node in nodes[1:]), 0], strict=True):
        line = f"[{{{escape(node.label)}}}"
        if node.is_word:
            word = f"[{{{escape(analysis.words[node.start].form)}}}"
            line = f"{line} {word}]" if node.label else word
        elif not node.children:
            line += r" [{$\varepsilon$}]"
        yield "  " * min(node.depth, 30) + line + "]" * (node.depth + 1 - next_depth)
    yield r"\end{forest}"


def _dependency(analysis: Analysis) -> Iterator[str]:
    words = analysis.words
    shown = words[::-1] if analysis.right_to_left else words

    def column(number: int) -> int:
        return len(words) + 1 - number if analysis.right_to_left else number

    yield r"\begin{dependency}"
    yield r"  \begin{deptext}[column sep=1em]"
    for row in ([word.form for word in shown], [word.tag for word in shown]):
        if any(row):
            yield "    " + r" \& ".join(map(escape, row)) + r" \\"
    yield r"  \end{deptext}"
    arcs = arcs_of(words)
    # The package's own heights grow with an arc's length, which makes a long sentence a page tall.
    for head, dependent, level in sorted(arcs, key=lambda arc: arc.dependent):
        ends = f"{{{column(head + 1)}}}{{{column(dependent + 1)}}}"
        yield rf"  \depedge[edge height={3 * level}ex]{ends}{{{escape(words[dependent].rel)}}}"
    height = 3 * (1 + max((arc.level for arc in arcs), default=0))
    for number, word in enumerate(words, 1):
        if word.head == 0:
            yield rf"  \deproot[edge height={height}ex]{{{column(number)}}}{{{escape(word.rel or 'root')}}}"
    yield r"\end{dependency}"


def _table(analysis: Analysis) -> Iterator[str]:
    columns = columns_of(analysis.words)[:: -1 if analysis.right_to_left else 1]
    yield rf"\begin{{tabular}}{{*{{{len(columns)}}}{{l}}}}"
    for row in range(max(map(len, columns))):
        yield "  " + " & ".join(escape(cells[row].text) if row < len(cells) else "" for cells in columns) + r" \\"
    yield r"\end{tabular}"

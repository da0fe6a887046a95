"""Marks that split a label into kinds that behave differently (Klein and Manning 2003, Accurate Unlexicalized Parsing).

The marks of verbs and possessives need Penn's labels; in other treebanks they never apply.
"""

from ruleengine.model.trees import Node

LEGEND = (
    "^only has one phrase as its only child (^only2: so has that child), ^base is an NP of words alone,",
    "^poss a possessive, ^time an NP of time, and ^fin, ^to, ^inf, ^ing and ^en give the form of the verb.",
)

_VERB_FORMS = {
    "VBZ": "fin",
    "VBD": "fin",
    "VBP": "fin",
    "MD": "fin",
    "TO": "to",
    "VB": "inf",
    "VBG": "ing",
    "VBN": "en",
}


def marks_of(nodes: list[Node]) -> dict[Node, list[str]]:
    """The marks of each phrase of a tree, whose nodes come parents first."""
    marks: dict[Node, list[str]] = {}
    forms: dict[Node, str] = {}
    heights: dict[Node, int] = {}
    for node in reversed(nodes):
        children = node.children
        if not children:
            forms[node] = _VERB_FORMS.get(node.label, "")
            continue
        verbal = (
            child for child in children if child.label == "VP" or (node.label == "VP" and child.label in _VERB_FORMS)
        )
        forms[node] = next(map(forms.__getitem__, verbal), "") if node.label in ("VP", "S") else ""
        # Numbering the links of a chain of only children also keeps cycles out of the grammar.
        heights[node] = heights[children[0]] + 1 if len(children) == 1 and children[0].children else 0
        is_np = node.label == "NP"
        found = [
            forms[node],
            "base" * (is_np and not any(child.children for child in children)),
            "poss" * (is_np and children[-1].label == "POS"),
            "time" * (is_np and "TMP" in node.feats.split("|")),
            ["", "only"][heights[node]] if heights[node] < 2 else f"only{heights[node]}",
        ]
        marks[node] = list(filter(None, found))
    return marks

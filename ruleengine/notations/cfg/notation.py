"""@cfg as the interpreter sees it."""

from ruleengine.framework.notation import SCOPE, Notation, Option
from ruleengine.notations.cfg.compiling import compile_cfg
from ruleengine.notations.cfg.syntax import BARE_WEIGHTS, SYNTAX
from ruleengine.syntax.roles import Style

NOTATION = Notation(
    "a context-free grammar, with weights and features",
    SYNTAX,
    compile_cfg,
    {
        "start": Option("the symbol of a whole sentence", role="tag"),
        "strategy": Option(
            "how the chart is filled", "auto", ("auto", "cky", "earley", "top-down", "left-corner", "bottom-up")
        ),
        "tags": Option("try all of a word's candidates, or only its tag", "", ("candidates", "chosen")),
        "terminals": Option(
            "what a name with no productions is: a token test, only a tag, or (quoted) a mistake",
            "tests",
            ("tests", "tags", "quoted"),
        ),
        "weights": Option("bare makes a whole number after an alternative its weight", "decimal", ("decimal", "bare")),
        "scope": SCOPE,
        "marks": Option("hide prints NP^S as NP, and leaves out phrases named _X", "show", ("show", "hide")),
    },
    variants={("weights", "bare"): BARE_WEIGHTS},
    style=Style(dividers=("=", ":=", "->"), left="tag!", outlined=True),
    precedence=3,
)

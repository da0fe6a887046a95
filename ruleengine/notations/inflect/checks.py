"""Lint checks for @inflect."""

from ruleengine.framework.checks import documented

CHECKS = [
    documented(
        "no-morphology",
        reason="""@inflect spells words with the last @morphemes section of the file or pack that `using=` names,
        so it must name one that has such a section.""",
        bad="@rewrite\nhouse ==> ev[Number=Plur]\n\n@inflect",
        good="@rewrite\nhouse ==> ev[Number=Plur]\n\n@inflect using=tr",
    )
]

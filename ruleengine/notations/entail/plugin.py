"""What comes with @entail."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.layers.add("verdict", f"{__package__}.layers:VERDICT")
    registry.layers.add("proof", f"{__package__}.layers:PROOF")
    registry.views.add("verdict", "ruleengine.formats.views.pairs:VerdictView")
    registry.readers.add("fracas", "ruleengine.formats.readers.fracas:FRACAS")
    for name in ("precision", "recall"):
        registry.scores.add(name, f"ruleengine.evaluation.verdicts:{name.upper()}")
    registry.learners.add("entailment", "ruleengine.cli.learn_entailment:command", "Tree rules, from paraphrases.")

"""What comes with @ngrams."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.layers.add("prediction", "ruleengine.algorithms.ngrams.prediction:PREDICTION")
    registry.layers.add("posterior", "ruleengine.framework.contenders:POSTERIOR")
    registry.views.add("perplexity", "ruleengine.formats.views.predictions:PerplexityView")
    registry.views.add("next", "ruleengine.formats.views.predictions:NextView")
    registry.learners.add("ngrams", "ruleengine.cli.learn_ngrams:command", "An n-gram language model, from text.")
    registry.scores.add("perplexity", "ruleengine.evaluation.perplexity:PERPLEXITY")
    registry.scores.add("unknown", "ruleengine.evaluation.perplexity:UNKNOWN")
    registry.importers.add("arpa", f"{__package__}.importing:arpa_sections", extensions="arpa")

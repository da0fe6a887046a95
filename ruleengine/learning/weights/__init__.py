"""Learning and writing weighted rules, for @weights and @arcs."""

from ruleengine.learning.weights.labelling import Examples, learn_weights
from ruleengine.learning.weights.training import Training
from ruleengine.learning.weights.writing import Bulk, WeightedRule, section_and_table, section_text

__all__ = ["Bulk", "Examples", "Training", "WeightedRule", "learn_weights", "section_and_table", "section_text"]

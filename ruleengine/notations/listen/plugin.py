"""What comes with @listen."""

from ruleengine.registry import Registry

_SOUND = "wav wave flac ogg oga opus aif aiff au mp3 sph m4a"


def register(registry: Registry) -> None:
    registry.readers.add("audio", "ruleengine.formats.readers.audio:AUDIO", extensions=_SOUND)
    registry.readers.add("transcribed", "ruleengine.formats.readers.audio:TRANSCRIBED")
    registry.layers.add("recording", "ruleengine.model.recordings:RECORDING")
    registry.layers.add("hearing", "ruleengine.formats.views.recordings:DRAWN_HEARING")
    registry.views.add("textgrid", "ruleengine.formats.views.recordings:TextGridView", extensions="textgrid")
    registry.views.add("features", "ruleengine.formats.views.recordings:FeaturesView")
    registry.learners.add("acoustic", "ruleengine.cli.learn_acoustic:command", "Models of phones, from recordings.")
    for name in ("wer", "substitutions", "deletions", "insertions", "sentence_errors"):
        registry.scores.add(name, f"ruleengine.evaluation.word_errors:{name.upper()}")

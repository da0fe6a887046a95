format: 1
name: en
language: en
description: English tokens, tags, lemmas, features, noun chunks and dependencies; pronunciations and a voice
main: main.rules
licence: CC-BY-SA-4.0
credit: >-
  The tagger, the parser and words.tsv are learned from the training set of the Universal Dependencies English Web
  Treebank (https://github.com/UniversalDependencies/UD_English-EWT, commit 15d613d), whose annotations are CC BY-SA 4.0,
  by Natalia Silveira, Timothy Dozat, Christopher Manning, Sebastian Schuster, Nathan Schneider and others, Stanford
  University. The tagger and the parser also learn from 84 documents of GUM (https://github.com/amir-zeldes/gum, commit
  72ce5ac), whose annotations are CC BY 4.0, by Amir Zeldes and others, Georgetown University. The tagger's lexicon takes
  words from WordNet 3.0, copyright 2006 by Princeton University, whose notice is in ../wordnet/LICENSE.
  cmudict.tsv.gz is from the CMU Pronouncing Dictionary 0.7a, and letters.rules is learned from it; both are
  under Carnegie Mellon University's licence in LICENSE-cmudict. voice.units.flac is cut from speech made by Piper's
  en_US-ljspeech-medium voice (rhasspy/piper-voices), which was trained on the public-domain LJ
  Speech recordings. The other rules are model-written.
  known.tsv is made from WordNet too. name-weights learns from GUM; from Universal NER's English EWT
  (https://github.com/UniversalNER/UNER_English-EWT, commit 8ed072d, CC BY-SA 4.0), by Stephen Mayhew, Terra Blevins and
  others; and from WNUT 2017 (https://github.com/leondz/emerging_entities_17, commit e52a2d2, CC BY 4.0), by Leon
  Derczynski, Eric Nichols, Marieke van Erp and Nut Limsopatham.

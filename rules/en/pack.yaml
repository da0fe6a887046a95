format: 1
name: en
language: en
description: English tokens, tags, lemmas, features, noun chunks and dependencies
main: main.rules
licence: CC-BY-SA-4.0
credit: >-
  tagger.rules, parser.rules and words.tsv are learned from the training set of the Universal Dependencies English Web
  Treebank (https://github.com/UniversalDependencies/UD_English-EWT, commit 15d613d), whose annotations are CC BY-SA 4.0,
  by Natalia Silveira, Timothy Dozat, Christopher Manning, Sebastian Schuster, Nathan Schneider and others, Stanford
  University. The other rules are model-written.

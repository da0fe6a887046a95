format: 1
name: wordnet
language: en
description: WordNet 3.0 as a thesaurus of English nouns, verbs, adjectives and adverbs
main: main.rules
licence: WordNet
credit: >-
  synsets.tsv.gz is made from WordNet 3.0, as Debian packages it. WordNet 3.0 Copyright 2006 by Princeton University.
  All rights reserved. The file LICENSE holds its notice, which must stay with every copy.

format: 1
name: porter
description: Porter's English stemmer, as published in 1980.
language: en
licence: MIT
credit: 'The algorithm and the example words are from M. F. Porter (1980), "An algorithm for suffix stripping", Program 14(3).'
main: main.rules

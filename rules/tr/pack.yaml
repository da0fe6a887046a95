format: 1
name: tr
language: tr
description: Turkish nouns, with vowel harmony, possession, case and the copula
licence: CC-BY-SA-4.0
credit: Model-written rules. Some exceptions come from the CoNLL-SIGMORPHON 2017 training files (Cotterell, Kirov and others; UniMorph and Wiktionary contributors, CC BY-SA 3.0).
main: main.rules

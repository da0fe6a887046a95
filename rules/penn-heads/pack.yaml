format: 1
name: penn-heads
language: en
description: A table of heads for the labels of the Penn Treebank, which turns its trees into dependencies
licence: MIT
credit: Model-written, in the manner of Michael Collins's head table.
main: main.rules

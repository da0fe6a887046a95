format: 1
name: penn-heads
language: en
description: A table of heads for the labels of the Penn Treebank, which turns its trees into dependencies
licence: MIT
credit: Model-written, after the table in appendix A of Michael Collins's thesis (1999).
main: main.rules

format: 1
name: cy
language: cy
description: Welsh initial mutation
licence: MIT
credit: Model-written rules.
main: main.rules

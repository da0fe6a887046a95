format: 1
name: frozen
language: en
licence: MIT
credit: Model-written
main: main.rules

format: 1
name: entail
language: en
description: Whether one English text follows from another, or contradicts it
main: main.rules
licence: CC-BY-SA-4.0
credit: >-
  The rules are model-written. The pack includes en and wordnet, whose own credits and licences hold.

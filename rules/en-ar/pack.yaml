format: 1
name: en-ar
language: en, ar
main: main.rules
licence: MIT; the pack en, which it includes, is CC BY-SA 4.0
credit: The rules, the dictionary and the test sentences are model-written, and no lexicographer has checked them.
description: Translates short English sentences into Arabic.

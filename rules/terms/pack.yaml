format: 1
name: terms
description: The index terms of English text, for ranking and clustering. They are Porter's stems, less stop words.
language: en
licence: MIT
credit: The list of stop words is model-written.
main: main.rules

format: 1
name: starter
description: A small English pipeline to read and copy. It tokenises, tags, chunks and parses.
language: en
licence: MIT
credit: Model-written for ruleengine.
main: main.rules

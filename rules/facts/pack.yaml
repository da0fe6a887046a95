format: 1
name: facts
description: Dates, amounts, names, events, scripts and kinds in English text.
language: en
licence: MIT
credit: Model-written for ruleengine. It includes the pack en, which has its own licence and credit.
main: main.rules

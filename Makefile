PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo kernels test test-plain check bench en wordnet assets vscode

demo: $(VENV)/.installed
	$(BIN)/ruleengine run starter -t "The old man sent a letter to London." --to table
	$(BIN)/ruleengine run starter -t "The old man sent a letter to London." --to tree
	$(BIN)/ruleengine lint starter
	$(BIN)/ruleengine test starter

# Compiles the kernels that have changed.
kernels: $(VENV)/.installed-dev
	$(BIN)/python build_kernels.py

test: kernels
	$(BIN)/pytest -q -n auto

test-plain: $(VENV)/.installed-dev
	RULEENGINE_KERNELS=plain $(BIN)/pytest -q -n auto -m kernels

check: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Compiled first, as an installed package is and as the peers are.
bench: kernels
	$(BIN)/python -m compileall -q ruleengine
	$(BIN)/python -m benchmarks.report $(ONLY)

# Learns the pack `en` again, from the training part of the English Web Treebank.
en: $(VENV)/.installed
	$(BIN)/python -m ruleengine.learning.english $(RULEENGINE_DATA)/ewt/train.conllu.gz $(RULEENGINE_DATA)/gum/train.conllu.gz rules/en

# Makes the pack `wordnet` again, from the files of Debian's wordnet-base and wordnet-sense-index.
WORDNET ?= /usr/share/wordnet
wordnet: $(VENV)/.installed
	$(BIN)/python -m ruleengine.learning.wordnet $(WORDNET) rules/wordnet

# The playground's editor.
assets:
	cd frontend && npm ci && npm run build

# The extension for VS Code, as dist/ruleengine.vsix.
vscode:
	mkdir -p dist
	cp LICENSE editors/vscode/LICENSE
	cd editors/vscode && npm ci --ignore-scripts && npm run package -- --out ../../dist/ruleengine.vsix

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.installed

"""Compiles @thesaurus: its table and then its lines are added to the thesaurus above."""

from __future__ import annotations

from collections.abc import Sequence

from ruleengine.framework.notation import HEADER, Context, Notation, Option, Section
from ruleengine.model.diagnostics import Diagnostic, RulesError
from ruleengine.model.stage import Signature
from ruleengine.model.thesaurus import HasThesaurus, headword, last_thesaurus
from ruleengine.notations.thesaurus.draft import EMPTY, Draft
from ruleengine.notations.thesaurus.stage import ThesaurusStage
from ruleengine.notations.thesaurus.syntax import SYNTAX, Line, Statement
from ruleengine.notations.thesaurus.tables import SENSE_NAME, add_table, pos_in
from ruleengine.syntax.nodes import Value


def _known(draft: Draft, term: Value) -> list[int]:
    """The synset that a term names; for a bare word, its first in each part of speech."""
    if "%" in term.text:
        synset = draft.synset_with_key(term.text)
        if synset is None:
            raise RulesError(Diagnostic(term.span, "unknown-word", f"no sense has the key {term.text}"))
        return [synset]
    name = SENSE_NAME.fullmatch(term.text) if term.kind == "name" else None
    if (synset := draft.synset_named(term.text)) is not None and (name or synset not in draft.senses(term.text)):
        return [synset]
    if name and name["number"]:
        return []
    firsts: dict[str, int] = {}
    for synset in draft.senses(name["word"] if name else term.text):
        firsts.setdefault(draft.pos_of(synset), synset)
    return [synset for pos, synset in firsts.items() if not name or pos in (pos_in(term.text), "-")]


def _add_word(draft: Draft, term: Value, rule: int, synset: int | None = None) -> int:
    """Lists a new word or sense, in a synset of its own unless one is given."""
    name = SENSE_NAME.fullmatch(term.text) if term.kind == "name" else None
    label = term.text if name else headword(term.text)
    if synset is None:
        synset = draft.add_synset(label, pos_in(term.text) if name else "")
    rank = int(name["number"][:9]) if name and name["number"] else 1 << 30
    draft.add_sense(name["word"] if name else term.text, synset, rule, label, rank=rank)
    return synset


def _add_statement(draft: Draft, statement: Statement, rule: int) -> None:
    left, relation, right = statement
    if relation == "synonym" and not _known(draft, left):
        left, right = right, left
    sources = _known(draft, left) or [_add_word(draft, left, rule)]
    if relation == "gloss":
        draft.glosses[sources[0]] = right.text
    elif relation == "synonym" and not _known(draft, right):
        _add_word(draft, right, rule, sources[0])
    else:
        targets = _known(draft, right) or [_add_word(draft, right, rule)]
        alike = [(one, other) for one in sources for other in targets if draft.pos_of(one) == draft.pos_of(other)]
        for source, target in alike or [(sources[0], targets[0])]:
            if source != target:
                draft.add_link(relation, source, target, rule)


def _add_lines(draft: Draft, lines: Sequence[Line]) -> None:
    """The order of the lines must not matter, so numbered senses are made first, and synonyms joined next."""
    rules = [draft.add_rule(line.span) for line in lines]
    stated = [(statement, rule) for line, rule in zip(lines, rules, strict=True) for statement in line.statements]
    for (left, relation, right), rule in stated:
        for term in (left,) if relation == "gloss" else (left, right):
            name = SENSE_NAME.fullmatch(term.text) if term.kind == "name" else None
            if name and name["number"] and not _known(draft, term):
                _add_word(draft, term, rule)
    for statement, rule in sorted(stated, key=lambda each: each[0].relation != "synonym"):
        _add_statement(draft, statement, rule)


def compile_thesaurus(section: Section[Line], context: Context) -> ThesaurusStage:
    draft = Draft(last_thesaurus(context.stages_above(HasThesaurus)) or EMPTY)
    add_table(draft, section.table)
    _add_lines(draft, section.rules)
    return ThesaurusStage(Signature(), draft.finish(), len(draft.above.rules))


NOTATION = Notation(
    "States which words mean the same, which are kinds of others, and which are opposites.",
    SYNTAX,
    compile_thesaurus,
    {"table": Option("a TSV or CSV file of synsets"), "header": HEADER._replace(default="yes")},
)

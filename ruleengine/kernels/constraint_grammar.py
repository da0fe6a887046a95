"""Applies a constraint grammar a rule at a time and a word at a time, so that each word sees what was done before it.

Bick and Didriksen (2015), "CG-3: beyond classical constraint grammar". Where the manual of CG-3 is silent, this
does what `vislcg3` does.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import cython

from ruleengine.kernels.support import require
from ruleengine.model.constraint_grammar import ALL_LEVELS, NONE, ConstraintGrammar, ContextTest, GrammarRule, TagSet
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.limits import limit, over_limit

if not cython.compiled:
    from ruleengine.kernels.support import check_signals

FAILED = cython.declare(cython.int, -1)
WHOLE = cython.declare(cython.int, ALL_LEVELS)
WINDOWS_SEEN = cython.declare(cython.int, 2)  # how far a context with W, < or > looks


@cython.final
@cython.cclass
class Profile:
    """The grammar's tags that one part of a reading has. Parts with the same tags share it, and its verdicts."""

    tags = cython.declare(frozenset, visibility="readonly")
    verdicts: bytearray  # by set: 0 if not yet known, 1 outside, 2 inside
    rules: list[int] | None  # those whose target it is in

    def __init__(self, tags: frozenset[int], sets: int) -> None:
        self.tags, self.verdicts, self.rules = tags, bytearray(sets), None


@cython.final
@cython.cclass
class Candidate:
    """A reading as the rules see it. It never changes, so all the tokens of a word share it."""

    reading = cython.declare(object, visibility="readonly")
    mapped = cython.declare(cython.int, visibility="readonly")  # a bit for each level that MAP has closed
    main: Profile
    whole: Profile
    levels: list[Profile]

    def __init__(self, reading: object, levels: list[Profile], whole: Profile, mapped: int) -> None:
        self.reading, self.levels, self.main, self.whole, self.mapped = reading, levels, levels[0], whole, mapped

    @cython.cfunc
    def part(self, level: cython.int) -> Profile | None:
        if level == 0:
            return self.main
        if level == WHOLE:
            return self.whole
        count: cython.int = len(self.levels)
        if level < 0:
            return self.levels[max(count + level, 0)] if count > 1 else None
        return self.levels[level] if level < count else None


@cython.final
@cython.cclass
class Word:
    """A cohort. The first of each window stands for `>>>`, and for the root."""

    candidates = cython.declare(list, visibility="public")
    parent = cython.declare(cython.int, visibility="public")
    changed = cython.declare(cython.bint, visibility="readonly")
    form = cython.declare(Profile, visibility="readonly")
    first: cython.int
    last: cython.int

    def __init__(self, candidates: list[Candidate], form: Profile, first: int, last: int) -> None:
        self.candidates, self.form, self.first, self.last, self.parent = candidates, form, first, last, FAILED
        self.changed = False


@cython.final
@cython.cclass
class Set:
    number: cython.int
    kind: str
    unifies: cython.bint
    singles: frozenset[int]
    vetoes: frozenset[int]
    entries: list[tuple[frozenset[int], frozenset[int]]]  # the tags to have, and those not to have
    operands: list[Set]
    operators: tuple[str, ...]

    def __init__(self, number: int, written: TagSet, earlier: list[Set]) -> None:
        self.number, self.kind, self.vetoes = number, written.kind, frozenset(written.vetoes)
        self.operands, self.operators = [earlier[at] for at in written.operands], written.operators
        listed = written.kind == "list"
        self.singles = frozenset([entry[0] for entry in written.entries if listed and len(entry) == 1])
        self.entries = [
            (frozenset([tag for tag in entry if tag >= 0]), frozenset([~tag for tag in entry if tag < 0]))
            for entry in written.entries
            if not listed or len(entry) > 1
        ]
        self.unifies = written.kind in ("$$", "&&")
        operand: Set
        for operand in self.operands:
            self.unifies = self.unifies or operand.unifies

    @cython.cfunc
    def has(self, part: Profile, bindings: dict[int, Any]) -> cython.bint:
        if self.unifies:
            return self.evaluate(part, bindings)
        if part.verdicts[self.number] == 0:
            part.verdicts[self.number] = 2 if self.evaluate(part, bindings) else 1
        return part.verdicts[self.number] == 2

    @cython.cfunc
    def evaluate(self, part: Profile, bindings: dict[int, Any]) -> cython.bint:
        tags = part.tags
        if self.kind == "chain":
            return self.chain(part, bindings)
        operand: Set
        if self.kind == "&&":
            found = []
            for operand in bindings.get(self.number, self.operands):
                if operand.has(part, bindings):
                    found.append(operand)
            if found:
                bindings.setdefault(self.number, found)
            return len(found) > 0
        if not self.vetoes.isdisjoint(tags):
            return False
        if not self.singles.isdisjoint(tags):
            return True
        index: cython.int
        for index in range(len(self.entries)):
            wanted, unwanted = self.entries[index]
            fits: cython.bint = wanted <= tags and unwanted.isdisjoint(tags)
            if fits and (not self.unifies or bindings.setdefault(self.number, index) == index):
                return True
        return False

    @cython.cfunc
    def chain(self, part: Profile, bindings: dict[int, Any]) -> cython.bint:
        """`+`, `-` and `^` bind more tightly than OR."""
        operand: Set = self.operands[0]
        holds: cython.bint = operand.has(part, bindings)
        index: cython.int
        for index in range(len(self.operators)):
            operator, operand = self.operators[index], self.operands[index + 1]
            if operator == "OR":
                if holds:
                    return True
                holds = operand.has(part, bindings)
            elif operator == "^":
                if operand.has(part, bindings):
                    return False
            elif holds:
                holds = operand.has(part, bindings) == (operator == "+")
        return holds


@cython.final
@cython.cclass
class Test:
    written: object
    offset: cython.int
    level: cython.int
    target: Set | None
    barrier: Set | None
    careful_barrier: Set | None
    link: Test | None
    choices: list[Test]
    careful: cython.bint
    inverted: cython.bint  # NOT
    negated: cython.bint  # NEGATE
    scans: cython.bint
    stops_at_first: cython.bint
    absolute: cython.bint
    crosses_left: cython.bint
    crosses_right: cython.bint
    in_tree: cython.bint
    rare: cython.bint  # whether `flags` holds one that is looked up by name
    flags: frozenset[str]

    def __init__(self, written: ContextTest, sets: list[Set]) -> None:
        flags = self.flags = written.flags
        self.written, self.offset, self.level = written, written.offset, written.level
        self.target = None if written.target == NONE else sets[written.target]
        self.barrier = None if written.barrier == NONE else sets[written.barrier]
        self.careful_barrier = None if written.careful_barrier == NONE else sets[written.careful_barrier]
        self.link, self.choices = None, []
        self.careful, self.inverted, self.negated = "C" in flags, "NOT" in flags, "NEGATE" in flags
        self.scans, self.stops_at_first, self.absolute = "*" in flags or "**" in flags, "*" in flags, "@" in flags
        self.crosses_left, self.crosses_right = "<" in flags or "W" in flags, ">" in flags or "W" in flags
        self.in_tree = not flags.isdisjoint(("p", "pp", "c", "cc", "s"))
        self.rare = not flags.isdisjoint(("X", "x", "A", "o", "O", "S", "?", "ALL", "NONE", "override"))


@cython.final
@cython.cclass
class Rule:
    number: cython.int
    written: object
    verb: str
    target: Set
    wordform: Set | None
    level: cython.int
    contexts: list[Test]
    attachment: list[Test]
    flags: frozenset[str]
    prunes: cython.bint
    needs_choice: cython.bint  # it leaves a word with one reading alone
    skips_mapped: cython.bint
    iterates: cython.bint
    keeps_mark: cython.bint

    def __init__(self, number: int, written: GrammarRule, sets: list[Set], tests: list[Test]) -> None:
        verb, flags = self.verb, self.flags = written.verb, written.flags
        self.number, self.written, self.target, self.level = number, written, sets[written.target], written.level
        self.wordform = None if written.wordform == NONE else sets[written.wordform]
        self.contexts = [tests[test] for test in written.contexts]
        self.attachment = [tests[test] for test in written.attachment]
        self.prunes, self.skips_mapped = verb in ("SELECT", "REMOVE", "IFF"), verb in ("MAP", "ADD", "REPLACE")
        self.needs_choice = verb == "SELECT" or (self.prunes and "UNSAFE" not in flags)
        self.iterates = "ITERATE" in flags or (self.prunes and "NOITERATE" not in flags)
        self.keeps_mark = "REMEMBERX" in flags


@cython.final
@cython.cclass
class Program:
    """A grammar, linked for running."""

    grammar: object
    sets: list[Set]
    rules: list[Rule]
    passes: list[tuple[list[Rule], bool]]  # the rules of each pass, and whether it is repeated until it settles

    def __init__(self, grammar: ConstraintGrammar) -> None:
        self.grammar, self.sets = grammar, []
        for number, written in enumerate(grammar.sets):
            self.sets.append(Set(number, written, self.sets))
        tests = [Test(source, self.sets) for source in grammar.tests]
        test: Test
        for test, source in zip(tests, grammar.tests, strict=True):
            test.link = None if source.link == NONE else tests[source.link]
            test.choices = [tests[choice] for choice in source.choices]
            require(test.target is not None or test.choices, "contexts")
        rules = self.rules = [Rule(at, rule, self.sets, tests) for at, rule in enumerate(grammar.rules)]
        self.passes = [([rules[number] for number in grammar.before], False)]
        so_far: list[Rule] = []
        for section in grammar.sections:
            so_far = so_far + [rules[number] for number in section]
            self.passes.append((so_far, True))
        self.passes.append(([rules[number] for number in grammar.after], False))

    @cython.cfunc
    def rules_for(self, part: Profile) -> list[int]:
        rule: Rule
        if part.rules is None:
            found = []
            bindings: dict[int, Any] = {}
            for rule in self.rules:
                if rule.target.has(part, bindings):
                    found.append(rule.number)
                bindings.clear()
            part.rules = found
        return part.rules

    def includes(self, number: int, candidates: list[Candidate]) -> bool:
        """Whether a set holds one of these readings."""
        found: Set = self.sets[number]
        candidate: Candidate
        for candidate in candidates:  # noqa: SIM110
            if found.has(candidate.main, {}):
                return True
        return False


@cython.final
@cython.cclass
class Run:
    """The words of consecutive windows, and the state of the contexts being tested on them.

    `edit(rule, word, matches)` makes a word's readings after a rule that changes tags, from the index and the bindings
    of each reading that it applies to. `changed(rule, word, readings, parent)` hears what a word was before each
    change, and `missed(word, why, test)` why the rule `watched` did nothing. `ranked(word)` gives a changed word's
    readings anew, if the grammar has tags that compare them with each other.
    """

    program: Program
    words: list[Word]
    targets: bytearray  # by rule and place in the window: whether the word may have a reading in the rule's target
    width: cython.int
    edit: object
    ranked: object
    changed: object
    missed: object
    watched: cython.int
    bindings: dict[int, Any]
    pending: list[Test]  # links that wait for the end of a template
    failed_test: Test | None
    rule: Rule | None
    mark: cython.int
    attach_to: cython.int
    deepest: cython.int
    leftmost: cython.int
    rightmost: cython.int
    matched: cython.bint  # the last word looked at had the target, whatever became of the link
    barred: cython.bint
    depth: cython.int
    most_depth: cython.int
    steps: cython.longlong
    most_steps: cython.longlong

    def __init__(
        self,
        program: Program,
        words: list[Word],
        edit: Callable[[int, int, list[tuple[int, dict[int, Any]]]], list[Candidate]],
        ranked: Callable[[int], list[Candidate]] | None = None,
        changed: Callable[[int, int, list[Candidate], int], None] | None = None,
        missed: Callable[[int, str, ContextTest | None], None] | None = None,
        watched: int = NONE,
    ) -> None:
        self.program, self.words, self.edit, self.changed = program, words, edit, changed
        self.missed, self.watched, self.bindings, self.pending = missed, watched, {}, []
        self.ranked, self.targets, self.width = ranked, bytearray(), 0
        self.rule = self.failed_test = None
        self.mark = self.attach_to = self.deepest = self.leftmost = self.rightmost = FAILED
        self.depth = self.steps = 0
        self.most_depth, self.most_steps = min(8 * limit("rule-nesting"), 2000), limit("tree-steps")

    def window(self, first: cython.int) -> None:
        """Runs the whole grammar on the window that begins here."""
        rules: list[Rule]
        rule: Rule
        word: Word = self.words[first]
        last: cython.int = word.last
        position: cython.int
        row: cython.int
        changes: cython.longlong = 0
        ran_after = [-1] * len(self.program.rules)  # for each rule, how many changes there had been when it last began
        self.depth, self.width = 0, last - first + 1
        self.pending.clear()
        self.targets = bytearray(self.width * len(ran_after))
        for position in range(first + 1, last + 1):
            self.index(self.words[position], position - first)
        for rules, repeats in self.program.passes:
            for _ in range(limit("repetition")):
                check_signals()
                again: Rule | None = None
                for rule in rules:
                    before: cython.longlong = ran_after[rule.number]
                    if before == changes:
                        continue
                    ran_after[rule.number], row = changes, rule.number * self.width - first
                    watched: cython.bint = rule.number == self.watched
                    for position in range(first + 1, last + 1):
                        if not self.targets[row + position] and not watched:
                            continue
                        word = self.words[position]
                        if rule.needs_choice and len(word.candidates) < 2 and not watched:
                            continue
                        if self.apply(rule, word, position):
                            changes += 1
                            again = rule if rule.iterates else again
                if again is None or not repeats:
                    break
            else:
                self.rule = again
                self.refuse("repetition", "the section, which {} keeps from settling,")

    @cython.cfunc
    def index(self, word: Word, place: cython.int) -> cython.bint:
        candidate: Candidate
        part: Profile
        number: cython.int
        for candidate in word.candidates:
            for number in self.program.rules_for(candidate.whole):
                self.targets[number * self.width + place] = 1
            if len(candidate.levels) > 1:
                for part in candidate.levels:
                    for number in self.program.rules_for(part):
                        self.targets[number * self.width + place] = 1
        return True

    def refuse(self, name: str, what: str) -> None:
        written: Any = self.rule.written if self.rule is not None else None
        raise LimitError(over_limit(name, what.format(f"the rule at {written.span}")))

    @cython.cfunc
    def apply(self, rule: Rule, word: Word, position: cython.int) -> cython.bint:
        """Whether the rule changed this word."""
        if rule.wordform is not None and not rule.wordform.has(word.form, self.bindings):
            return False
        candidates: list[Candidate] = word.candidates
        candidate: Candidate
        index: cython.int
        targets: list[int] | None = None
        matches: list[tuple[int, dict[int, Any]]] | None = None
        tested: cython.bint = False
        holds: cython.bint = False
        for index in range(len(candidates)):
            candidate = candidates[index]
            part: Profile | None = candidate.part(rule.level)
            if part is None or (rule.skips_mapped and candidate.mapped and is_mapped(candidate, rule.level)):
                continue
            if len(self.bindings) and not tested:
                self.bindings = {}
            if not rule.target.has(part, self.bindings):
                continue
            if targets is None or matches is None:
                targets, matches = [], []
            targets.append(index)
            if not tested:
                holds = self.contexts(rule, position)
                tested = not rule.target.unifies
            if holds:
                matches.append((index, self.bindings))
        if targets is None or matches is None:
            return rule.number == self.watched and self.miss(rule, position, "target")
        if not matches and rule.verb != "IFF":
            return rule.number == self.watched and self.miss(rule, position, "context")
        if rule.attachment:
            self.bindings = matches[0][1]
            return self.attach(rule, position) or self.miss(rule, position, "attachment")
        if rule.prunes:
            chosen = [match[0] for match in matches] if matches else targets
            selects: cython.bint = rule.verb != "REMOVE" and len(matches) > 0
            if len(chosen) == len(candidates) and (selects or rule.needs_choice):
                return self.miss(rule, position, "all")
            left = [candidates[index] for index in range(len(candidates)) if (index in chosen) == selects]
        else:
            edit: Any = self.edit
            left = edit(rule.number, position, matches)
            if left == candidates:
                return self.miss(rule, position, "same")
        word.candidates, word.changed = left, True
        ranked: Any = self.ranked
        if ranked is not None:
            word.candidates = ranked(position)
        if ranked is not None or not rule.prunes:
            self.index(word, position - word.first)
        self.tell(rule, position, candidates, word.parent)
        return True

    @cython.cfunc
    def miss(self, rule: Rule, position: cython.int, why: str) -> cython.bint:
        if rule.number == self.watched:
            missed: Any = self.missed
            missed(position, why, self.failed_test.written if self.failed_test is not None else None)
        return False

    @cython.cfunc
    def tell(self, rule: Rule, position: cython.int, candidates: list[Candidate], parent: cython.int) -> None:
        changed: Any = self.changed
        if changed is not None:
            changed(rule.number, position, candidates, parent)

    @cython.cfunc
    def contexts(self, rule: Rule, position: cython.int) -> cython.bint:
        test: Test
        self.rule, self.mark, self.steps = rule, position, 0
        for test in rule.contexts:
            if not rule.keeps_mark:
                self.mark = position
            if self.find(test, test, position, FAILED) == FAILED:
                self.failed_test = test
                return False
        return True

    @cython.cfunc
    def find(self, test: Test, place: Test, start: cython.int, origin: cython.int) -> cython.int:
        """The word at which the test holds. `place` lends it a position, which a call of a template may override."""
        self.depth += 1
        if self.depth > self.most_depth:
            self.refuse("rule-nesting", "a context of {}")
        word: Word = self.words[start]
        found: cython.int = FAILED
        if place.rare:
            start = self.mark if "x" in place.flags else start
            origin = start if "O" in place.flags else word.first if "o" in place.flags else origin
        if test.choices:
            found = self.choose(test, place, start, origin)
        elif place.in_tree:
            found = self.in_tree(test, place, start, origin)
        elif place.scans and place.offset == 0:
            found = self.scan_outwards(test, place, start, origin)
        else:
            found = self.scan(test, place, start, origin)
        self.depth -= 1
        if test.negated:
            return word.first if found == FAILED else FAILED
        return found

    @cython.cfunc
    def choose(self, test: Test, place: Test, start: cython.int, origin: cython.int) -> cython.int:
        """A template, or alternatives. What is linked to it goes on from where the chosen one ended."""
        choice: Test
        found: cython.int = FAILED
        overrides: cython.bint = place.rare and "override" in place.flags
        leftmost: cython.int = self.leftmost
        rightmost: cython.int = self.rightmost
        if test.link is not None:
            self.pending.append(test.link)
        for choice in test.choices:
            self.leftmost, self.rightmost = len(self.words), FAILED
            found = self.find(choice, place if overrides else choice, start, origin)
            if found != FAILED and overrides and place.offset != 0:
                nearest: cython.int = (self.leftmost if place.offset > 0 else self.rightmost) - start
                fits: cython.bint = place.scans or place.absolute or nearest == place.offset
                found = found if fits and nearest * place.offset >= 0 else FAILED
            if found != FAILED:
                break
        if test.link is not None:
            self.pending.pop()
        if found != FAILED:
            leftmost, rightmost = min(leftmost, self.leftmost), max(rightmost, self.rightmost)
        self.leftmost, self.rightmost = leftmost, rightmost
        return self.nothing(test, start) if found == FAILED else found

    @cython.cfunc
    def nothing(self, test: Test, start: cython.int) -> cython.int:
        """Where there is no word to look at, only a NOT with no link holds."""
        word: Word = self.words[start]
        return word.first if test.inverted and test.link is None else FAILED

    @cython.cfunc
    def reach(self, start: cython.int, step: cython.int, crosses: cython.bint) -> cython.int:
        """The last word that may be looked at in one direction."""
        word: Word = self.words[start]
        edge: cython.int = word.last if step > 0 else word.first
        for _ in range(WINDOWS_SEEN if crosses else 0):
            if 0 <= edge + step < len(self.words):
                word = self.words[edge + step]
                edge = word.last if step > 0 else word.first
        return edge

    @cython.cfunc
    def scan(self, test: Test, place: Test, start: cython.int, origin: cython.int) -> cython.int:
        word: Word = self.words[start]
        step: cython.int = -1 if place.offset < 0 else 1
        at: cython.int = start + place.offset
        edge: cython.int = self.reach(start, step, place.crosses_left if step < 0 else place.crosses_right)
        if place.absolute:
            at = word.last + 1 + place.offset if step < 0 else word.first + place.offset
        elif edge != (word.last if step > 0 else word.first):
            at = max(word.first - 1, min(at, word.last + 1))
        if (edge - at) * step < 0:
            return self.nothing(test, start)
        # A template that is given a position may begin further off, so long as it ends there.
        goes_on: cython.bint = place.scans or (place is not test and place.offset != 0)
        if place.rare and "S" in place.flags and self.look(test, place, start, origin):
            return start
        while True:
            holds: cython.bint = self.look(test, place, at, origin)
            if at == origin and origin != word.first and (place.offset != 0 or place.scans):
                return at if holds and test.inverted else FAILED
            if place.rare and holds == ("NONE" in place.flags) and ("ALL" in place.flags or holds):
                return FAILED
            if not goes_on or at == edge or self.barred or (self.matched and (holds or place.stops_at_first)):
                return at if holds or (place.rare and "NONE" in place.flags) else FAILED
            at += step

    @cython.cfunc
    def scan_outwards(self, test: Test, place: Test, start: cython.int, origin: cython.int) -> cython.int:
        """`0*`: the nearest word on either side, the left one first."""
        room: list[int] = [
            start - self.reach(start, -1, place.crosses_left),
            self.reach(start, 1, place.crosses_right) - start,
        ]
        found: cython.int = FAILED
        distance: cython.int
        side: cython.int
        if place.rare and "S" in place.flags and self.look(test, place, start, origin) and self.matched:
            return start
        for distance in range(1, max(room) + 1):
            for side in range(2):
                if distance > room[side]:
                    continue
                at: cython.int = start + distance * (2 * side - 1)
                found = at if self.look(test, place, at, origin) and at != origin else FAILED
                if at == origin or self.barred or (self.matched and (found != FAILED or place.stops_at_first)):
                    if found != FAILED or test.inverted:
                        return found
                    room[side] = 0
        return found

    def in_tree(self, test: Test, place: Test, start: int, origin: int) -> int:
        flags = place.flags
        found = FAILED
        denies = "NONE" in flags
        related = self.related(start, flags, place.scans)
        beyond_barrier = set()
        for at in related:
            word: Word = self.words[at]
            if word.parent in beyond_barrier:
                beyond_barrier.add(at)
                continue
            holds = self.look(test, place, at, origin)
            found = at if holds else FAILED
            if holds != ("ALL" in flags) and (self.matched or not holds):
                break
            if "p" in flags or "pp" in flags:
                if self.barred or (self.matched and place.stops_at_first):
                    break
            elif self.barred:
                beyond_barrier.add(at)
        if denies:
            return start if found == FAILED else FAILED
        return found if related or flags.isdisjoint(("p", "pp")) else self.nothing(test, start)

    def related(self, start: int, flags: frozenset[str], deep: bool) -> list[int]:
        """The words that a dependency position names, in the order in which they are tried."""
        word: Word = self.words[start]
        found: list[int] = []
        if "p" in flags or "pp" in flags:
            while word.parent != FAILED and word.parent not in found and (not found or deep or "pp" in flags):
                found.append(word.parent)
                word = self.words[word.parent]
        else:
            parent = start if "s" not in flags else word.parent
            waiting = [at for at in self.children(parent)[::-1] if at != start] if parent != FAILED else []
            while waiting:
                at = waiting.pop()
                if at not in found and at != start:
                    found.append(at)
                    waiting += self.children(at)[::-1] if "cc" in flags or (deep and "c" in flags) else []
        if "cc" in flags or "pp" in flags:
            found.sort()
        found = [at for at in found if not (("l" in flags and at > start) or ("r" in flags and at < start))]
        return [start, *found] if "S" in flags else found

    def children(self, parent: int) -> list[int]:
        word: Word = self.words[parent]
        found = []
        for at in range(word.first + 1, word.last + 1):
            word = self.words[at]
            if word.parent == parent:
                found.append(at)
        return found

    @cython.cfunc
    def look(self, test: Test, place: Test, at: cython.int, origin: cython.int) -> cython.bint:
        """Whether the test and its links hold at one word. Sets `matched` and `barred`, which end a scan."""
        word: Word = self.words[at]
        target: Set | None = test.target
        assert target is not None
        self.steps += 1
        if self.steps > self.most_steps:
            self.refuse("tree-steps", "a context of {}")
        if place.rare:
            self.mark = at if "X" in place.flags else self.mark
            self.attach_to = at if "A" in place.flags else self.attach_to
        self.deepest = at
        candidate: Candidate
        matched: cython.bint = False
        holds: cython.bint = False
        linked: cython.bint = False
        for candidate in word.candidates:
            part: Profile | None = candidate.part(test.level)
            if part is None:
                continue
            before = self.bindings
            if target.unifies:
                self.bindings = before.copy()
            if target.has(part, self.bindings):
                matched = True
                if not test.inverted and (target.unifies or not linked):
                    holds, linked = self.follow(test, at, origin), True
            else:
                holds = False
            if not holds:
                self.bindings = before
            if (not holds) if place.careful else (holds or (matched and not target.unifies)):
                break
        if test.inverted and not matched:
            holds = self.follow(test, at, origin)
        if place.careful and place.stops_at_first and not matched:
            matched = self.shows(word, target, test.level, False)
        barrier: Set | None = place.barrier if place.barrier is not None else test.barrier
        self.matched = matched
        self.barred = barrier is not None and self.shows(word, barrier, 0, False) != test.inverted
        barrier = place.careful_barrier if place.careful_barrier is not None else test.careful_barrier
        if barrier is not None and not self.barred:
            # Under NOT, CG-3 asks only the first reading.
            self.barred = not self.first_shows(word, barrier) if test.inverted else self.shows(word, barrier, 0, True)
        return holds

    @cython.cfunc
    def shows(self, word: Word, wanted: Set, level: cython.int, careful: cython.bint) -> cython.bint:
        """Whether any reading of the word is in the set or, if `careful`, all."""
        candidate: Candidate
        for candidate in word.candidates:
            part: Profile | None = candidate.part(level)
            bindings = self.bindings.copy() if wanted.unifies else self.bindings
            if part is not None and wanted.has(part, bindings) != careful:
                return not careful
        return careful and len(word.candidates) > 0

    @cython.cfunc
    def first_shows(self, word: Word, wanted: Set) -> cython.bint:
        if not word.candidates:
            return False
        candidate: Candidate = word.candidates[0]
        return wanted.has(candidate.main, self.bindings.copy())

    @cython.cfunc
    def follow(self, test: Test, at: cython.int, origin: cython.int) -> cython.bint:
        holds: cython.bint = True
        if test.link is not None:
            holds = self.find(test.link, test.link, at, origin) != FAILED
        elif self.pending:
            link: Test = self.pending.pop()
            leftmost: cython.int = self.leftmost
            rightmost: cython.int = self.rightmost
            holds = self.find(link, link, at, origin) != FAILED
            self.leftmost, self.rightmost = leftmost, rightmost
            self.pending.append(link)
        if holds:
            self.leftmost, self.rightmost = min(self.leftmost, at), max(self.rightmost, at)
        return holds

    def attach(self, rule: Rule, position: int) -> bool:
        """SETPARENT and SETCHILD. If the word that is found will not do, the search goes on from it."""
        search: Test = rule.attachment[0]
        place: Test = search
        test: Test
        word: Word = self.words[position]
        if "SAFE" in rule.flags and rule.verb == "SETPARENT" and word.parent != FAILED:
            return False
        start, seen = position, set()
        while start not in seen:
            seen.add(start)
            self.attach_to = self.deepest = FAILED
            if self.find(search, place, start, FAILED) == FAILED or self.deepest == FAILED:
                break
            start = self.deepest if self.attach_to == FAILED else self.attach_to
            fits = True
            for test in rule.attachment[1:]:
                self.mark = start
                fits = fits and self.find(test, test, start, FAILED) != FAILED
            upwards = (rule.verb == "SETPARENT") != ("REVERSE" in rule.flags)
            child, parent = (position, start) if upwards else (start, position)
            word = self.words[child]
            if fits and child != word.first and ("ALLOWLOOP" in rule.flags or not self.descends(parent, child)):
                before, word.parent = word.parent, parent
                if before != parent:
                    self.tell(rule, child, word.candidates, before)
                return bool(before != parent)
            if "NEAREST" in rule.flags:
                break
            written: Any = search.written
            place = Test(written._replace(offset=max(-1, min(1, search.offset))), self.program.sets)
            place.link, place.choices = search.link, search.choices
            search = place
        return False

    def descends(self, lower: int, upper: int) -> bool:
        return lower == upper or upper in self.related(lower, frozenset(["pp"]), True)


@cython.cfunc
def is_mapped(candidate: Candidate, level: cython.int) -> cython.bint:
    return bool(candidate.mapped >> min(level if level >= 0 else max(len(candidate.levels) + level, 0), 30) & 1)


def window_of(cohorts: Sequence[tuple[list[Candidate], Profile]], first: int) -> list[Word]:
    """The words of a window that begins at `first`, from the readings and the form of each."""
    last = first + len(cohorts) - 1
    return [Word(candidates, form, first, last) for candidates, form in cohorts]

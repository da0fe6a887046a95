"""The parser as the manual describes it: one sentence, one rule and one condition at a time.

A rule is a dict: `input`, `stack` and `relations` (lists, which may end in "..."), `clauses` of (name, sign, value),
and `votes` of (move, relation, weight) or `bans` of (move, relations).
 A word is a (word, tag) pair, and a test is "?", "TAG", "!TAG" or '"word"'.
"""

import operator
from fractions import Fraction

NONE = "<none>"
ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Parser:
    def __init__(self, words, system):
        self.words, self.system = words, system
        self.stack, self.input, self.arcs = [], list(range(len(words))), {}

    def passes(self, test, word):
        if " | " in test:
            return any(self.passes(option, word) for option in test.split(" | "))
        if test.startswith("!"):
            return not self.passes(test[1:], word)
        if test.startswith("[rel="):
            return self.arcs.get(word, (0, ""))[1] == test[5:-1]
        return test in ("?", f'"{self.words[word][0]}"', self.words[word][1])

    def fits(self, tests, words):
        listed = [test for test in tests if test != "..."]
        right_length = len(words) >= len(listed) if "..." in tests else len(words) == len(listed)
        return right_length and all(map(self.passes, listed, words))

    def has_arcs(self, patterns):
        listed = [pattern for pattern in patterns if pattern != "..."]
        table = [
            [name in ("?", relation) and self.passes(a, head) and self.passes(b, word) for name, a, b in listed]
            for word, (head, relation) in self.arcs.items()
        ]
        all_there = all(any(row[column] for row in table) for column in range(len(listed)))
        return all_there and ("..." in patterns or all(map(any, table)))

    def dependents(self, word):
        below = sorted(each for each, (head, _) in self.arcs.items() if head == word)
        return [each for each in below if each < word], [each for each in reversed(below) if each > word]

    def value(self, name):
        if name == "distance":
            return self.input[0] - self.stack[0] if self.stack else NONE
        start, *steps, attribute = name.split(".")
        found = (self.stack if start[0] == "s" else self.input)[int(start[1:]) :]
        for step in steps:
            if found:
                word, (left, right) = found[0], self.dependents(found[0])
                found = {
                    "head": self.arcs.get(word, ())[:1],
                    "left": left,
                    "right": right,
                    "left2": left[1:],
                    "right2": right[1:],
                    "before": range(word)[::-1],
                    "after": range(word + 1, len(self.words)),
                }[step]
        if not found:
            return NONE
        (form, tag), (left, right) = self.words[found[0]], self.dependents(found[0])
        below = [self.arcs[each][1] for each in left + right] or NONE
        relation = self.arcs.get(found[0], (0, NONE))[1]
        return {
            "word": form,
            "tag": tag,
            "rel": relation,
            "lefts": len(left),
            "rights": len(right),
            "dependents": below,
        }[attribute]

    def holds(self, name, sign, wanted):
        value = self.value(name)
        if sign in ORDERS:
            return value != NONE and ORDERS[sign](value, int(wanted))
        values = value if isinstance(value, list) else [str(value)]
        return any(each in wanted.split("|") for each in values) == (sign == "=")

    def matches(self, rule):
        return (
            self.fits(rule.get("input", ["..."]), self.input)
            and self.fits(rule.get("stack", ["..."]), self.stack)
            and self.has_arcs(rule.get("relations", ["..."]))
            and all(self.holds(*clause) for clause in rule["clauses"])
        )

    def is_legal(self, move):
        if move == "shift" or not self.stack:
            return move == "shift"
        return move == "rightArc" or (move == "reduce") == (self.stack[0] in self.arcs)

    def allows(self, rules, move, relation):
        bans = (ban for rule in rules if "bans" in rule and self.matches(rule) for ban in rule["bans"])
        forbidden = any(move == banned and (not names or (relation or "dep") in names) for banned, names in bans)
        return self.is_legal(move) and not forbidden

    def first(self, rules):
        for rule in filter(self.matches, rules):
            for move, relation, _ in sorted(rule["votes"], key=lambda vote: -Fraction(vote[2] or 1)):
                if self.allows(rules, move, relation):
                    return move, relation or "dep"
        return "shift", ""

    def vote(self, rules):
        written = [vote[:2] for rule in rules for vote in rule["votes"]]
        labelled = {move for move, relation in written if relation}
        actions = [("shift", "")] + [(move, relation) for move, relation in written if relation or move not in labelled]
        cast = [vote for rule in filter(self.matches, rules) for vote in rule["votes"]]

        def total(action):
            return sum(
                Fraction(w or 1) for move, relation, w in cast if move == action[0] and relation in ("", action[1])
            )

        move, relation = max(
            (action for action in actions if self.allows(rules, *action)), key=total, default=actions[0]
        )
        return move, relation or "dep"

    def take(self, move, relation):
        if move == "leftArc":
            self.arcs[self.stack[0]] = self.input[0], relation
        if move == "rightArc":
            self.arcs[self.input[0]] = self.stack[0], relation
        if move in ("leftArc", "reduce"):
            self.stack.pop(0)
        elif move == "rightArc" and self.system == "standard":
            self.input[0] = self.stack.pop(0)
        else:
            self.stack.insert(0, self.input.pop(0))

    def size(self, word):
        return 1 + sum(self.size(each) for side in self.dependents(word) for each in side)


def parse(rules, words, system, choose):
    """Each word's head, counted from 1, and relation."""
    parser = Parser(words, system)
    while parser.input:
        parser.take(*(parser.vote if choose == "vote" else parser.first)(rules))
    root = max((word for word in range(len(words)) if word not in parser.arcs), key=parser.size)
    arcs = {root: (-1, "root"), **parser.arcs}
    return [(head + 1, relation) for head, relation in (arcs.get(word, (root, "dep")) for word in range(len(words)))]

"""Spelling rules done the slow way, straight from the manual, and random rules to try them on."""

from itertools import product
from typing import NamedTuple

LETTERS = "abet"


class Rule(NamedTuple):
    written: list
    underlying: list
    left: list
    right: list
    anywhere: bool = False
    optional: bool = False
    condition: str = ""  # the value that the feature F must have
    also: tuple = ()  # a further context
    unless: tuple = ()
    iterative: bool = False

    def __str__(self):
        sides = ["[" + ", ".join(items) + "]" for items in (*self[:4], *self.also, *self.unless)]
        written, underlying, left, right = sides[:4]
        flags = f" : {sides[4]} _ {sides[5]}" if self.also else ""
        flags += f" unless {sides[-2]} _ {sides[-1]}" if self.unless else ""
        flags += " anywhere" * self.anywhere + " optional" * self.optional + " iterative" * self.iterative
        return f"{written} ==> {underlying} : {left} _ {right}{flags}" + f" if [F={self.condition}]" * bool(
            self.condition
        )


def accepts(item, letter):
    kind = item.lstrip("$")[0] if item[0] == "$" or item[-1].isdigit() else ""
    return {"c": letter not in "aeiou", "v": letter in "aeiou", "x": True, "": letter in item.split("/")}[kind]


def read(items, letters, joins, at, step, bound):
    """Each place and bindings reached by reading the items from `at`, forwards or backwards."""
    if not items:
        yield at, bound
        return
    item, rest = (items[0], items[1:]) if step > 0 else (items[-1], items[:-1])
    if item in "+#":
        if at in joins if item == "+" else at == (len(letters) if step > 0 else 0):
            yield from read(rest, letters, joins, at, step, bound)
        return
    if item[-1] in "*?":
        yield from read(rest, letters, joins, at, step, bound)
        item, rest = item[:-1], items if item[-1] == "*" else rest
    for run in (run for run in item.split("/") if len(run) > 1 and run.isalpha()):
        yield from read([*run, *rest] if step > 0 else [*rest, *run], letters, joins, at, step, bound)
    index = at if step > 0 else at - 1
    if 0 <= index < len(letters) and accepts(item, letter := letters[index]):
        if not item[-1].isdigit():
            yield from read(rest, letters, joins, at + step, step, bound)
        elif bound.get(item, letter) == letter:
            yield from read(rest, letters, joins, at + step, step, {**bound, item: letter})


def cut(text):
    return text.replace("+", ""), {len(text[:at].replace("+", "")) for at, sign in enumerate(text) if sign == "+"}


def runs_of(underlying):
    """Each UNDERLYING that longer alternatives and optional items stand for."""

    def ways(item):
        runs = item.rstrip("?").split("/")
        longer = [run for run in runs if len(run) > 1 and run.isalpha()]
        single = "/".join(run for run in runs if run not in longer)
        return [*map(list, longer), *[[]] * item.endswith("?"), *[[single]] * bool(single)]

    return [[item for part in parts for item in part] for parts in product(*map(ways, underlying))]


def fits(underlying, context, letters, joins, start, behind):
    behind, joins_behind = (letters[:start], joins) if behind is None else cut(behind + "+" * (start in joins))
    for _, before in read(context[0], behind, joins_behind, len(behind), -1, {}):
        for end, within in read(underlying, letters, joins, start, 1, before):
            yield from ((end, bound) for _, bound in read(context[1], letters, joins, end, 1, within))


def matches_at(rule, letters, joins, value, start, written_before=None):
    """(start, end, what may be written), the longest first."""
    found, behind = [], written_before if rule.iterative else None
    for context in filter(None, [(rule.left, rule.right), rule.also]) if rule.condition in ("", value) else ():
        for underlying in runs_of(rule.underlying):
            ways = [
                (end, "".join(written))
                for end, bound in fits(underlying, context, letters, joins, start, behind)
                for written in product(*(bound.get(item, item).split("/") for item in rule.written))
                if rule.anywhere or rule.condition or joins & set(range(start, end + 1))
            ]
            if ways and not (rule.unless and any(fits(underlying, rule.unless, letters, joins, start, behind))):
                found.append((start, ways[0][0], {written for _, written in ways}))
    return sorted(found, key=lambda match: -match[1])


def apply_in_turn(rules, text, value):
    """From left to right, for rules that replace one letter at most."""
    letters, joins = cut(text)
    texts = {""}

    def outcomes(start, length, before, untouched):
        for rule in rules:
            for _, end, spellings in matches_at(rule, letters, joins, value, start, before):
                if end - start == length:
                    yield from spellings
                    if not rule.optional:
                        return
        yield untouched

    for at in range(len(letters) + 1):
        texts = {
            before + inserted + "+" * (at in joins) + replaced
            for before in texts
            for inserted in outcomes(at, 0, before, "")
            for replaced in outcomes(at, 1, before, letters[at : at + 1])
        }
    return texts


def matches(rule, letters, joins, value):
    return [match for start in range(len(letters) + 1) for match in matches_at(rule, letters, joins, value, start)]


def collide(one, other):
    return one[:2] == other[:2] or (one[0] < other[1] and other[0] < one[1])


def apply_section(rules, text, value):
    if any(rule.iterative for rule in rules):
        yield from apply_in_turn(rules, text, value)
        return
    letters, joins = cut(text)
    choices = [[]]
    for rule in rules:
        for start, end, spellings in matches(rule, letters, joins, value):
            following = []
            for chosen in choices:
                blocked = any(collide((start, end), other) for other in chosen)
                following += [] if blocked else [[*chosen, (start, end, written)] for written in spellings]
                following += [chosen] if blocked or rule.optional else []
            choices = following
    for chosen in choices:
        inserted = {start: written for start, end, written in chosen if start == end}
        own = dict(enumerate(letters))
        for start, end, written in chosen:
            own |= {at: written * (at == start) for at in range(start, end)}
        yield "".join(inserted.get(at, "") + "+" * (at in joins) + own.get(at, "") for at in range(len(letters) + 1))


def spell(sections, morphemes, value=""):
    texts = {"+".join(filter(None, morphemes))}
    for rules in sections:
        texts = {written for text in texts for written in apply_section(rules, text, value)}
    return {text.replace("+", "") for text in texts}


def random_rule(random):
    def items(sizes, *extra):
        return random.choices([*LETTERS, *LETTERS, "a/t", "$c", "$v", "c0", "v0", "x1", *extra], k=random.choice(sizes))

    underlying = items([0, 1, 1, 1, 2, 3])
    if len(underlying) > 1 and random.random() < 0.2:
        underlying.insert(1, "+")
    left = ["#"] * (random.random() < 0.1) + items([0, 0, 1, 1, 2], "+", "$c*", "e*")
    right = items([0, 0, 1, 1, 2], "+", "+", "$c*", "a/b*") + ["#"] * (random.random() < 0.1)
    variables = [item for item in left + underlying + right if item[-1].isdigit()]
    written = random.choices(
        [*LETTERS, *LETTERS, "b/e", *variables * 3], k=random.choice([0, 1, 1, 2] if underlying else [1])
    )
    flags = random.random() < 0.25, random.random() < 0.12, random.choice(["p", "q", *[""] * 10])
    return Rule(written, underlying, left, right, *flags)


def enriched(rule, random, iterative):
    """With longer alternatives, optional items, a second context and an exception."""

    def items(*sizes):
        return random.choices(
            [*LETTERS, "+", "$c", "$v", "ab/t", "b?", "$c?", "te?", "be/a*", "at*"], k=random.choice(sizes)
        )

    underlying = rule.underlying[:1] if iterative else rule.underlying + random.choice([[], [], ["ab/a/te"]])
    underlying += ["t?"] * (bool(underlying) and not iterative and random.random() < 0.2)
    written = [item for item in rule.written if item in underlying or not item[-1].isdigit()]
    return rule._replace(
        written=written + ["ta/b"] * (random.random() < 0.1),
        underlying=underlying,
        left=rule.left[:1] + items(0, 1, 1),
        right=items(0, 1) + rule.right[-1:],
        also=(items(1, 2), items(0, 1)) * (random.random() < 0.3),
        unless=(items(0, 1, 2), items(0, 1, 2)) * (random.random() < 0.4),
        iterative=iterative and random.random() < 0.7,
    )


def random_sections(random, rich=False):
    sections = [[random_rule(random) for _ in range(random.randint(1, 4))] for _ in range(random.choice([1, 1, 2]))]
    iterative = rich and random.random() < 0.4
    return [[enriched(rule, random, iterative) for rule in rules] for rules in sections] if rich else sections


def source_of(sections):
    return "".join("@spelling\n" + "".join(f"{rule}\n" for rule in rules) for rules in sections)

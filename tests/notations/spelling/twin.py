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

    def __str__(self):
        written, underlying, left, right = ("[" + ", ".join(items) + "]" for items in self[:4])
        flags = " anywhere" * self.anywhere + " optional" * self.optional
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
    if item.endswith("*"):
        yield from read(rest, letters, joins, at, step, bound)
        item, rest = item[:-1], items
    index = at if step > 0 else at - 1
    if 0 <= index < len(letters) and accepts(item, letter := letters[index]):
        if not item[-1].isdigit():
            yield from read(rest, letters, joins, at + step, step, bound)
        elif bound.get(item, letter) == letter:
            yield from read(rest, letters, joins, at + step, step, {**bound, item: letter})


def matches(rule, letters, joins, value):
    """(start, end, what may be written) wherever the rule could apply."""
    for start in range(len(letters) + 1) if rule.condition in ("", value) else ():
        found = [
            (end, written)
            for _, before in read(rule.left, letters, joins, start, -1, {})
            for end, within in read(rule.underlying, letters, joins, start, 1, before)
            for _, bound in read(rule.right, letters, joins, end, 1, within)
            for written in product(*(bound.get(item, item).split("/") for item in rule.written))
            if rule.anywhere or rule.condition or joins & set(range(start, end + 1))
        ]
        if found:
            yield start, found[0][0], {"".join(written) for _, written in found}


def collide(one, other):
    return one[:2] == other[:2] or (one[0] < other[1] and other[0] < one[1])


def apply_section(rules, text, value):
    letters = text.replace("+", "")
    joins = {len(text[:at].replace("+", "")) for at, symbol in enumerate(text) if symbol == "+"}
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


def random_sections(random):
    return [[random_rule(random) for _ in range(random.randint(1, 4))] for _ in range(random.choice([1, 1, 2]))]


def source_of(sections):
    return "".join("@spelling\n" + "".join(f"{rule}\n" for rule in rules) for rules in sections)

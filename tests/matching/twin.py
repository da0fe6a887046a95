"""Patterns by brute force, straight from the manual, and random ones to compare on.

A pattern is a tuple. `steps(name, at)` gives the ends of the items at a place that pass a test, the longest first.
"""

from hypothesis import strategies as st


def patterns(names, captures=False, gaps=False):
    leaves = st.sampled_from(
        [("test", name) for name in names] * 2 + [("test", "[]"), ("test", "!" + names[0]), ("<s>",), ("</s>",)]
    )
    counts = st.sampled_from([(0, 1), (0, None), (1, None), (2, 3), (0, 2), (2, None)])

    def larger(inner):
        options = [
            st.tuples(st.just("series"), inner, inner),
            st.tuples(st.just("series"), inner, inner),
            st.tuples(st.just("choice"), inner, inner),
            st.tuples(st.just("repeat"), inner, counts),
        ]
        return st.one_of(options + [st.tuples(st.just("capture"), inner, st.sampled_from("xy"))] * captures)

    plain = st.recursive(leaves, larger, max_leaves=5)
    return st.one_of(plain, st.tuples(st.just("gap"), plain, plain)) if gaps else plain


def contexts(names):
    side = st.one_of(st.none(), patterns(names))
    return st.lists(st.tuples(st.sampled_from(["if", "unless"]), side, side), max_size=2)


def written(pattern):
    match pattern:
        case None:
            return ""
        case ("test", name) | (name,):
            return name
        case ("series", first, second):
            return f"({written(first)} {written(second)})"
        case ("gap", first, second):
            return f"{written(first)} ... {written(second)}"
        case ("choice", first, second):
            return f"({written(first)} | {written(second)})"
        case ("capture", inner, name):
            return f"({name}: {written(inner)})"
        case ("repeat", inner, (least, most)):
            return f"({written(inner)}){{{least},{'' if most is None else most}}}"


def written_rule(pattern, surroundings):
    return written(pattern) + "".join(
        f" {word} {written(left)} _ {written(right)}" for word, left, right in surroundings
    )


def ends(pattern, at, steps, size):
    """Every place at which a match from `at` can end."""

    def onward(inner, places):
        return {end for place in places for end in ends(inner, place, steps, size)}

    match pattern:
        case None:
            return {at}
        case ("test", name):
            return set(steps(name, at))
        case (edge,):
            return {at} if at == (0 if edge == "<s>" else size) else set()
        case ("series", first, second):
            return onward(second, onward(first, {at}))
        case ("gap", first, second):
            nearest = (
                next(filter(None, (onward(second, {to}) for to in range(end, size + 1))), set())
                for end in onward(first, {at})
            )
            return set().union(*nearest)
        case ("choice", first, second):
            return onward(first, {at}) | onward(second, {at})
        case ("capture", inner, _):
            return onward(inner, {at})
        case ("repeat", inner, (least, most)):
            found, places = set(), {at}
            for count in range((least + size if most is None else most) + 1):
                found |= places if count >= least else set()
                places = onward(inner, places)
            return found


def matches(pattern, surroundings, steps, size, allowed=lambda start, end: True):
    """Leftmost, then longest, whose contexts hold; never empty."""

    def holds(start, end):
        return all(
            (
                any(start in ends(left, at, steps, size) for at in range(start + 1))
                and bool(ends(right, end, steps, size))
            )
            == (word == "if")
            for word, left, right in surroundings
        )

    found, start = [], 0
    while start < size:
        options = [
            end
            for end in ends(pattern, start, steps, size)
            if end > start and holds(start, end) and allowed(start, end)
        ]
        found += [(start, max(options))] if options else []
        start = max(options, default=start + 1)
    return found


def passes(name, label):
    return name == "[]" or (label != name[1:] if name.startswith("!") else label == name)

"""Random parser rules and sentences."""

from ruleengine.formats.reading import Input
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import read_for

TAGS, WORDS, RELATIONS = ["NN", "VB", "PRP$"], ["x", "y"], ["a", "nmod:poss"]


def _test(random, with_relation=True):
    changing = [f"[rel={random.choice(RELATIONS)}]", "![rel=a]"] if with_relation else []
    return random.choice(["?", "?", *TAGS, *TAGS, "!NN", 'VB | "y"', '"x"', *changing])


def _clause(random):
    start = random.choice(["s0", "s0", "s0", "i0", "i0", "s1", "i1", "i2"])
    steps = random.choices(
        ["head", "left", "right", "left2", "right2", "before", "after"], k=random.choice([0, 0, 0, 1, 1, 2])
    )
    attribute = random.choice(["tag", "tag", "tag", "word", "rel", "rel", "lefts", "rights", "distance", "dependents"])
    name = attribute if attribute == "distance" else ".".join([start, *steps, attribute])
    values = {"tag": TAGS, "word": WORDS, "rel": RELATIONS, "dependents": RELATIONS}.get(attribute)
    if values is None and random.random() < 0.6:
        return name, random.choice(["<", "<=", ">", ">="]), str(random.randrange(4))
    chosen = random.sample([*(values or "0123"), "<none>"], random.choice([1, 1, 2]))
    return name, random.choice(["=", "=", "!="]), "|".join(chosen)


def _vote(random, weights):
    move = random.choice(["shift", "reduce", "leftArc", "leftArc", "rightArc", "rightArc"])
    return move, random.choice([*RELATIONS, *RELATIONS, ""]) if "Arc" in move else "", random.choice(weights)


def random_rules(random, choose, most=8):
    weights = random.choice([["", "1", "2", "-1"], ["0.1", "0.2", "0.3", "-0.1"], ["30000", "-900000.000001", "7"]])
    rules = []
    for _ in range(random.randint(1, most)):
        rule = {"clauses": [_clause(random) for _ in range(random.choice([0, 1, 1, 2]))]}
        for part in ("input", "stack", "relations"):
            if random.random() < (0.1 if part == "relations" else 0.3):
                arcs = ((random.choice([*RELATIONS, "?"]), _test(random, False), _test(random, False)) for _ in "12")
                entries = list(arcs) if part == "relations" else [_test(random), _test(random)]
                rule[part] = entries[: random.choice([0, 1, 1, 1, 2])] + ["..."] * (random.random() < 0.8)
        if rules and random.random() < 0.2:
            moves = [_vote(random, [""])[0] for _ in range(random.choice([1, 2]))]
            bans = [(move, random.sample(RELATIONS, random.randrange(3)) if "Arc" in move else []) for move in moves]
            rules.append(rule | {"votes": [], "bans": bans})
            continue
        count = random.choice([1, 2, 3] if choose == "vote" else [1, 1, 1, 1, 2])
        rules.append(
            rule | {"votes": [_vote(random, weights if choose == "vote" or count > 1 else [""]) for _ in range(count)]}
        )
    return rules


def text_of(rule):
    def listing(entries):
        return ", ".join(entry if isinstance(entry, str) else "{}({}, {})".format(*entry) for entry in entries)

    parts = ", ".join(f"{part}: [{listing(rule[part])}]" for part in ("input", "stack", "relations") if part in rule)
    clauses = " and ".join(map(" ".join, rule["clauses"]))
    if "bans" in rule:
        bans = ", ".join(move + (f"({'|'.join(names)})" if names else "") for move, names in rule["bans"])
        return f"never {bans}{f' {{{parts}}}' if parts else ''}{f' if {clauses}' if clauses else ''}"
    votes = (
        f"{move}{f'({relation})' if relation else ''} {weight}".strip() for move, relation, weight in rule["votes"]
    )
    return (
        f"{f'{{{parts}}} ' if parts or not clauses else ''}{f'if {clauses} ' if clauses else ''}==> {', '.join(votes)}"
    )


def source_of(rules, system, choose):
    return "\n".join([f"@malt system={system} choose={choose}", *map(text_of, rules)])


def random_sentences(random, count):
    return [[(random.choice(WORDS), random.choice(TAGS)) for _ in range(random.randint(1, 9))] for _ in range(count)]


def loaded(source, sentences):
    """The program, and one batch of the sentences."""
    program = load_text(source).checked()
    text = "".join(" ".join(map("/".join, sentence)) + "\n" for sentence in sentences)
    [batch] = read_for(program, Input(text=text, format="tagged"))
    return program, batch


def arcs_of(batch):
    arcs = list(zip(batch.number("head").tolist(), batch.column("rel").tolist(), strict=True))
    return [arcs[slice(*batch.extent(sentence))] for sentence in range(batch.sentence_count)]

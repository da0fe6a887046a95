"""Seeded grammars in each format, over alphabets so small that their rules meet."""

import re


def language(rng, depth=2, finite=False):
    atoms = ["a", "b", "c", "a", "b", "{ab}", "[a|b]"] + ["?", "\\a"] * (not finite)
    if not depth or rng.random() < 0.45:
        return rng.choice(atoms)
    one, other = language(rng, depth - 1, finite), language(rng, depth - 1, finite)
    shapes = [f"[{one} {other}]", f"[{one} | {other}]", f"[{one} ({other})]", f"[{one}]^{{1,2}}"]
    if not finite:
        shapes += [
            f"[{one}]+",
            f"[{one} [{other}]*]",
            f"[{one} - {other}]",
            f"[$[{one}] & {other}]",
            f"[{one}/{other}]",
        ]
    return rng.choice(shapes)


def _contexts(rng):
    def side(edge):
        return rng.choice(["", language(rng, 1), language(rng, 1), ".#.", edge.format(language(rng, 1))])

    return " , ".join(f"{side('.#. {}')} _ {side('{} .#.')}" for _ in range(rng.choice([1, 1, 2])))


def replace_rule(rng):
    arrow = rng.choice(["->", "->", "(->)", "@->", "@>"])

    def mapping():
        old, new = language(rng, 1), rng.choice([language(rng, 1, finite=True), "0", "x"])
        if arrow in ("->", "(->)") and rng.random() < 0.15:
            return f"[..] {arrow} x"
        return f"{old} {arrow} {new if rng.random() < 0.85 else 'x ... y'}"

    def group():
        mappings = " , ".join(mapping() for _ in range(rng.choice([1, 1, 1, 2])))
        sign = rng.choice(["||", "||", "||", "//", "\\\\", "\\/"] if "@" not in arrow else ["||"])
        return f"{mappings} {sign} {_contexts(rng)}" if rng.random() < 0.8 else mappings

    return " ,, ".join(group() for _ in range(rng.choice([1, 1, 1, 2])))


def expression(rng):
    """None of the kinds that foma gets wrong, which the manual lists."""
    while re.search(r"\? - .*\(->|[\\/?$].*=>|=>.*[\\/?$]", found := _expression(rng)):
        pass
    return found


def _expression(rng):
    def relation():
        return f"[{language(rng)} .x. {language(rng, 1, finite=True)}]"

    return rng.choice(
        [
            lambda: replace_rule(rng),
            lambda: replace_rule(rng),
            lambda: replace_rule(rng),
            lambda: f"[{replace_rule(rng)}] .o. [{replace_rule(rng)}]",
            lambda: f"{language(rng, 1)} => {_contexts(rng)}",
            lambda: f"{rng.choice(['~', '$', '$.', '$?', '~$'])}[{language(rng)}] {language(rng)}",
            lambda: f"[{relation()} | {language(rng)}]{rng.choice(['*', '.r', '.u', '^<3', '^>1'])}",
            lambda: f"{relation()} {rng.choice(['.P.', '|', '', '.o.'])} {relation()}",
        ]
    )()


def lexicon(rng):
    """Continuations lead on, or back behind a letter, so no word has endless analyses."""
    flags = [f"@{operator}.F.{value}@" for operator in "PNRDU" for value in "xy"] + ["@R.F@", "@D.F@", "@C.F@"]
    lines = ["Multichar_Symbols +T +Tx %<n%> " + " ".join(flags), "Definitions", "V = a | b ;"]
    names, loops = ["Root", "One", "Two", "#"], rng.random() < 0.5  # HFST cannot minimise every weighted loop
    for at, name in enumerate(names[:-1]):
        lines.append(f"LEXICON {name}")
        for _ in range(rng.randint(2, 5)):
            upper = "".join(rng.choices(["a", "b", "+T", "+Tx", "%<n%>", "%0", "0", "% ", "%!"], k=rng.randint(1, 3)))
            lower = "".join(rng.choices(["a", "b", "a", "b", "0", "%0"], k=rng.randint(1, 2)))
            flag = rng.choice(flags)
            entry = rng.choice(
                [
                    lower,
                    f"{upper}:{lower}",
                    f"{upper}:{lower}",
                    f"{flag}{upper}:{flag}{lower}",
                    flag,
                    "",
                    f"{upper}:0",
                    "< V+ %<n%>:0 >",
                    "< [a:b | b] (a) >",
                ]
            )
            weight = rng.choice(["", "", ' "weight: 1.5"' * (not loops), ' "a gloss"'])
            lines.append(f"{entry} {rng.choice(names[at + 1 :])}{weight} ; ! a comment ;")
    return "\n".join([*lines, "b Root ;" * loops]) + "\n"


def two_level_rules(rng):
    atoms = ["a", "b", "c", "a:", ":b", ":c", "a:b", "c:0", "X:", ":0", "V", "V:", ":V", "?", "D", "\\a", "X:a"]

    def item():
        one, other = rng.choice(atoms), rng.choice(atoms)
        return rng.choice(
            [one] * 6
            + [f"[ {one} | {other} ]", f"( {one} )", f"[ {one} ]*", f"[ {one} - {other} ]", f"[ {one} {other} ]/:0"]
        )

    def context():
        left, right = (" ".join(item() for _ in range(rng.choice([0, 1, 1, 2]))) for _ in range(2))
        return f"{'.#. ' * (rng.random() < 0.15)}{left} _ {right}{' .#.' * (rng.random() < 0.15)} ;"

    def rule(number):
        centre = rng.choice(["a:b", "a:c", "c:0", "X:a", "X:b", "X:0", "b:a", "0:e", "P:Q", "X:Q"])
        operator = rng.choice(["<=>", "<=>", "<=>", "=>", "<=", "/<="])
        text = f'"rule {number}"\n{centre} {operator} ' + " ".join(context() for _ in range(rng.choice([1, 1, 2])))
        if centre == "0:e":
            text = f'"rule {number}"\n0:e {operator} {rng.choice("abc")} _ {rng.choice(["a:", "b", "X:"])} ;'
        if rng.random() < 0.25:
            text += f"\nexcept {context()}"
        if centre == "P:Q":
            text += f"\nwhere P in ( a b ) Q in ( c a ) {rng.choice(['matched', 'matched', 'mixed', 'freely'])} ;"
        elif centre == "X:Q":
            text = text.replace(" _ ", " :Q _ ", 1) + "\nwhere Q in V ;"
        return text, centre == "0:e" and operator in ("<=", "/<=")

    rules = [rule(number) for number in range(rng.randint(1, 3))]
    # Something must restrict an insertion, or a word has endless spellings.
    texts = [text for text, _ in rules] + ['"e" 0:e => a _ b ;'] * any(free for _, free in rules)
    head = "Alphabet a b c a:b c:0 X:a X:b ;\nSets\nV = a b ;\nDefinitions\nD = [ V: c: ] ;\nRules\n"
    return head + "\n".join(texts) + "\n"


TAGS, CASES = ["n", "v", "adj"], ["nom", "acc"]
SETS = """DELIMITERS = "<.>" ;
LIST N = n ; LIST V = v ; LIST A = adj (n acc) ; LIST Case = nom acc ; LIST Nom = nom voc ; LIST Acc = acc gen ;
LIST W = "<w1>" "l2" ; LIST R = "<w[23]>"r "L1"i ; LIST End = <<< >>> ; LIST Mapped = @x @y ;
SET NV = N OR V ; SET Bare = N - Acc ; SET Both = V + Nom | A ; SET Cases = Nom OR Acc ;
TEMPLATE near = (1 N) OR (-1 V LINK -1 A) ;
TEMPLATE pair = 1 NV LINK 1 Case ;
"""


def constraint_grammar(rng):
    def tags():
        return rng.choice(
            ["N", "V", "A", "N", "V", "A", "Nom", "Acc", "W", "R", "NV", "Bare", "Both", "(n@nom)", "(*)", "(t)"]
        ).replace("@", " ")

    def test(depth=0):
        if rng.random() < 0.06:
            return rng.choice(["", "NEGATE "]) + rng.choice(["T:near", "T:pair"])
        scan = rng.choice(["", "", "", "*", "*", "**"])
        offset = rng.choice(["1", "-1", "1", "-1", "2", "-2", "0"])
        position = offset + scan + rng.choice(["", "", "C"]) + rng.choice([""] * 9 + ["/1", "/-1", "/*"])
        if not scan and rng.random() < 0.15:
            position = rng.choice(["p", "c", "s", "@1", "@-1"])
        text = f"{rng.choice([''] * 6 + ['NOT ', 'NEGATE '])}{position} {rng.choice([tags()] * 9 + ['End', 'Mapped'])}"
        if scan and rng.random() < 0.5:
            text += f" {rng.choice(['BARRIER', 'BARRIER', 'CBARRIER'])} {tags()}"
        return f"{text} LINK {test(depth + 1)}" if depth < 2 and rng.random() < 0.25 else text

    def rule():
        target, contexts = tags(), [f"({test()})" for _ in range(rng.choice([0, 1, 1, 1, 2]))]
        if rng.random() < 0.15:
            variable = rng.choice(["$$Case", "&&Cases"])
            target = f"{rng.choice('NV')} + {variable}"
            contexts.append(f"({rng.choice(['1', '-1', '1*', '-1C'])} {rng.choice('NVA')} + {variable})")
        verb = rng.choice(
            ["SELECT", "REMOVE"] * 5
            + ["IFF", "MAP (@x)", "ADD (@y)", "ADD (t)", "SUBSTITUTE (acc) (nom t)", "REPLACE (v t)", "SETPARENT"]
            + ["SETCHILD", "SELECT SUB:1", "REMOVE SUB:-1"]
        )
        to = f" TO ({rng.choice(['1', '-1', '1*', '-1*'])} {tags()})" if verb.startswith("SET") else ""
        form = '"<w1>" ' * (rng.random() < 0.05)
        return verb.split()[0], f"{form}{verb} {target} {'IF ' * bool(contexts)}{' '.join(contexts)}{to} ;"

    # What vislcg3 remembers of a word can outlast a change of its tags, and hide its sub-readings. The manual says how.
    changes_tags = rng.random() < 0.5
    avoided = r"/[-*1]|SUB:|Bare" if changes_tags else r"^(\S+ )?(SUBSTITUTE|REPLACE)"
    lines = [SETS]
    for header in ("BEFORE-SECTIONS", "SECTION", "SECTION", "AFTER-SECTIONS"):
        rules = [one for one in (rule() for _ in range(rng.randint(0, 4))) if not re.search(avoided, one[1])]
        # A section runs again and again, and ADD would add its tag each time.
        lines += [header, *(text for verb, text in rules if verb != "ADD" or header != "SECTION")]
    return "\n".join(lines) + "\n"


def cohorts(rng, sentences=25):
    def reading():
        line = f'\t"l{rng.randint(1, 3)}" {rng.choice(TAGS)} {rng.choice(CASES)}\n'
        return line + f'\t\t"s" {rng.choice(TAGS)}\n' * (rng.random() < 0.15)

    def word():
        readings = {line.split("\n")[0]: line for line in (reading() for _ in range(rng.randint(1, 3)))}
        return f'"<w{rng.randint(1, 4)}>"\n' + "".join(readings.values())

    return "".join("".join(word() for _ in range(rng.randint(1, 6))) + '"<.>"\n\t"." stop\n' for _ in range(sentences))

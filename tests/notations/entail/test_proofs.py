"""Tree proofs, held against a checker, against truth in small models, and against the monotonicity calculus."""

import random
from collections import Counter
from itertools import islice

import pytest

from ruleengine.formats.reading import Input
from ruleengine.interpreter.loader import load_program, load_text
from ruleengine.interpreter.running import read_for, run_batch
from ruleengine.model.items import pairs_in
from ruleengine.notations.entail.trees.judging import judge
from tests.notations.entail.checker import Checker
from tests.support import data_path

FRAGMENT = """
@lexicon column=upos
some every no most : DET
small old : ADJ
not : PART
sees watches : VERB
* : NOUN

@malt
{input: [NOUN, ...], stack: [ADJ, ...]} ==> leftArc(amod)
{input: [NOUN, ...], stack: [DET, ...]} ==> leftArc(det)
{input: [VERB, ...], stack: [PART, ...]} ==> leftArc(advmod)
{input: [VERB, ...], stack: [NOUN, ...]} ==> leftArc(nsubj)
{input: [NOUN, ...], stack: [VERB, ...]} ==> rightArc(obj)

@thesaurus
poodle < dog < animal

@entail
some : up up
every : down up
no : down down
most : none up
"not" : down
watches ==> sees
[?V, nsubj: [?N, det: no, ...], ...] <> [?V, nsubj: [?N, det: some, ...], ...]
"""
NOUNS = ["poodle", "dog", "animal"]
POLARITY = {"some": (1, 1), "every": (-1, 1), "no": (-1, -1), "most": (0, 1)}
CHOICES = [list(POLARITY), ["", "small", "old"], NOUNS, ["", "not"], ["watches", "sees"]]
CHOICES += CHOICES[:3]
TRUTH = {"some": any, "every": all, "no": lambda xs: not any(xs), "most": lambda xs: 2 * sum(xs) > len(xs)}


def proofs(program, path):
    """Each pair's checker, what was found for it, and its trees."""
    stage = program.stages[-1]
    for batch in read_for(program, Input(str(path))):
        run_batch(program.first(len(program.placed) - 1), batch)
        for case in stage.methods[-1].cases(batch, list(pairs_in(batch)), stage.subsumption):
            yield Checker(stage.methods[-1], case), judge(case), case


def in_fragment(pairs, tmp_path):
    (tmp_path / "pairs.txt").write_text("".join(f"{' '.join(one)} || {' '.join(other)}\n" for one, other in pairs))
    return proofs(load_text(FRAGMENT).checked(), tmp_path / "pairs.txt")


def random_pairs(count, changes):
    chance = random.Random(changes)
    for _ in range(count):
        one = list(map(chance.choice, CHOICES))
        other = list(one)
        for at in chance.sample(range(len(one)), changes):
            other[at] = chance.choice(CHOICES[at])
        yield one, other


def random_model(chance):
    things = range(chance.randint(1, 4))
    kinds = [{"", *NOUNS[chance.randrange(4) :], *chance.sample(["small", "old"], chance.randrange(3))} for _ in things]
    return kinds, [[{*CHOICES[4][chance.randrange(3) :]} for _ in things] for _ in things]


def is_true(sentence, model):
    (first, *subject), negated, verb, (second, *object_) = sentence[:3], *sentence[3:5], sentence[5:]
    kinds, acts = model
    subjects, objects = ([at for at, kind in enumerate(kinds) if kind >= set(noun)] for noun in (subject, object_))
    return TRUTH[first]([TRUTH[second]([verb in acts[x][y] for y in objects]) != bool(negated) for x in subjects])


def test_no_verdict_is_false_in_a_model(tmp_path):
    chance = random.Random(0)
    pairs, models, verdicts = [*random_pairs(400, 2), *random_pairs(200, 3)], [], Counter()
    pairs += [(["no", *one[1:]], ["some", *other[1:]]) for one, other in pairs[:150]]
    models += (random_model(chance) for _ in range(150))
    for (one, other), (checker, found, case) in zip(pairs, in_fragment(pairs, tmp_path), strict=True):
        verdict = checker.verdict(found, case)
        verdicts[verdict] += 1
        for model in models if verdict != "neutral" else ():
            assert not is_true(one, model) or is_true(other, model) == (verdict == "entailment"), (one, other, model)
    assert verdicts["entailment"] > 80 and verdicts["contradiction"] > 5


def follows_naively(one, other):
    """Each word that differs has moved the way of its polarity."""
    if [one[at] for at in (0, 3, 5)] != [other[at] for at in (0, 3, 5)]:
        return False
    (noun, rest), (inner, last) = POLARITY[one[0]], POLARITY[one[5]]
    rest *= -1 if one[3] else 1
    for at, polarity in {1: noun, 2: noun, 4: rest * last, 6: rest * inner, 7: rest * inner}.items():
        old, new = (one[at], other[at])[:: polarity or 1]
        widens = not new if at in (1, 6) else CHOICES[at].index(old) < CHOICES[at].index(new)
        if old != new and not (polarity and widens):
            return False
    return True


def test_entailments_are_those_of_the_monotonicity_calculus(tmp_path):
    pairs = list(random_pairs(600, 2))
    for pair, (_, found, _) in zip(pairs, in_fragment(pairs, tmp_path), strict=True):
        assert isinstance(found, list) == follows_naively(*pair), pair


def test_the_checker_refuses_spoilt_proofs(tmp_path):
    pair = ["every dog watches some small poodle"], ["every poodle sees some dog"]
    [(checker, [proof], case)] = in_fragment([pair], tmp_path)
    assert checker.verdict([proof], case) == "entailment"
    subject, object_ = proof.pairs
    [inner] = object_.proofs
    spoilt_objects = [
        inner._replace(left_drops=()),
        inner._replace(heads=inner.heads._replace(links=())),
        inner._replace(heads=inner.heads._replace(polarity=-1)),
        inner._replace(left_drops=(inner.left_drops[0]._replace(rule=proof.left.rewrites[0].rule),)),
    ]
    for spoilt in [
        proof._replace(pairs=(subject,)),
        proof._replace(left=proof.left._replace(rewrites=())),
        proof._replace(heads=None),
        *(proof._replace(pairs=(subject, object_._replace(proofs=(each,)))) for each in spoilt_objects),
    ]:
        with pytest.raises(AssertionError):
            checker.verdict([spoilt], case)


@pytest.mark.parametrize("name", ["sick/trial.tsv", "fracas/fracas.xml", "med/dev.tsv"])
def test_the_proofs_of_the_pack_hold(name):
    found = islice(proofs(load_program("entail").checked(), data_path(name)), 350)
    verdicts = Counter(checker.verdict(proof, case) for checker, proof, case in found)
    assert verdicts["entailment"] > 40

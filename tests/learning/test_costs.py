import random

from tests.support import invoke


def typed(word, chance):
    """A typist who puts `e` for `a`, and drops `h`."""
    slips = {"a": "e", "h": ""}
    return "".join(slips[letter] if letter in slips and chance.random() < 0.4 else letter for letter in word)


def test_the_slips_of_a_typist_become_cheap(tmp_path):
    chance = random.Random(1)
    words = ["s" + "".join(chance.choices("aehlot", k=6)) for _ in range(150)]
    (tmp_path / "pairs.txt").write_text("".join(f"{typed(word, chance)} || {word}\n" for word in words))
    assert invoke("learn", "costs", tmp_path / "pairs.txt", "-o", tmp_path / "c.rules").exit_code == 0
    pairs = "cet || cat\nwat || what\ncat || cet\nwhat || wat\ncot || cat"
    costs = list(map(float, invoke("run", tmp_path / "c.rules", "--from", "pairs", "-t", pairs).stdout.split()))
    assert max(costs[:2]) < 1.2 and min(costs[2:]) > 3
    assert (
        invoke("lint", tmp_path / "c.rules").exit_code == invoke("fmt", "--check", tmp_path / "c.rules").exit_code == 0
    )


def test_words_and_signs_are_quoted(tmp_path):
    (tmp_path / "pairs.txt").write_text('we " go 2 || we go to\n' * 2)
    invoke("learn", "costs", tmp_path / "pairs.txt", "--unit", "words", "-o", tmp_path / "c.rules")
    near, far = invoke("run", tmp_path / "c.rules", "--from", "pairs", "-t", "a 2 || a to\na 3 || a to").stdout.split()
    assert float(near) < float(far)


def test_pairs_that_do_not_differ_are_refused(tmp_path):
    (tmp_path / "pairs.txt").write_text("same || same\n")
    result = invoke("learn", "costs", tmp_path / "pairs.txt", "-o", tmp_path / "c.rules")
    assert result.exit_code and "no edit" in result.stderr and not (tmp_path / "c.rules").exists()

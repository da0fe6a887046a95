from tests.support import invoke

REPORTS = [
    "The company bought the factory. The mayor opened the bridge on Monday. The team found a solution to the problem.",
    "It was a dull week. The team solved the problem. The company took control of the factory. The mayor likes fish.",
]


def learn(tmp_path, files, *options):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    result = invoke("learn", "entailment", *(tmp_path / name for name in files), "-o", tmp_path / "r.rules", *options)
    return result.stderr if result.exit_code else [line for line in (tmp_path / "r.rules").open() if line[0] == "["]


def verdicts(tmp_path, *pairs):
    return invoke("run", tmp_path / "r.rules", "-t", "\n".join(pairs)).stdout.split()


def test_rules_from_paraphrases_carry_over_to_other_things(tmp_path):
    pairs = (
        "The dealer sold the car to the doctor. || The doctor bought the car from the dealer.\n"
        "The teacher is the author of the book. || The teacher wrote the book.\n"
    )
    assert len(learn(tmp_path, {"pairs.txt": pairs})) == 2
    assert verdicts(
        tmp_path,
        "The farmer bought a horse from the king. || The king sold an animal to the farmer.",
        "The farmer bought a horse from the king. || The farmer sold a horse to the king.",
        "My uncle wrote a long novel. || My uncle is the author of a novel.",
    ) == ["entailment", "neutral", "entailment"]


def test_labels_give_the_sign_and_outvote_a_rule(tmp_path):
    rows = [
        "The family adopted the cat.\tThe family owned the cat.\tentailment",
        "The boy liked the dog.\tThe boy wanted the dog.\tentailment",
        "The girl liked the horse.\tThe girl wanted the horse.\tneutral",
    ]
    rules = learn(tmp_path, {"pairs.tsv": "\n".join(["premise\thypothesis\tlabel", *rows])})
    assert rules == ["[adopt, nsubj: ?X, obj: ?Y, ...] ==> [own, nsubj: ?X, obj: ?Y, ...]\n"]


def test_paraphrases_are_found_in_comparable_texts(tmp_path):
    assert len(learn(tmp_path, dict(zip(["a.txt", "b.txt"], REPORTS, strict=True)), "--comparable")) == 2
    assert verdicts(
        tmp_path,
        "The student solved the puzzle. || The student found a solution to the puzzle.",
        "The bank bought the hotel. || The bank took control of the hotel.",
    ) == ["entailment", "entailment"]


def test_one_document_is_not_comparable(tmp_path):
    assert "two documents" in learn(tmp_path, {"a.txt": " ".join(REPORTS)}, "--comparable")

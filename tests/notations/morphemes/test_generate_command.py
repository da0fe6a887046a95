from tests.support import EXAMPLES, invoke

MORPHOLOGY = EXAMPLES / "morphology.rules"


def test_requests_are_answered_line_for_line(tmp_path):
    (tmp_path / "requests.txt").write_bytes("big+est\r\n\r\nfox+ing\r\ngo[Form=Past]".encode("utf-16"))
    result = invoke("generate", MORPHOLOGY, tmp_path / "requests.txt", "-t", "fox[Number=Plur]")
    assert (result.exit_code, result.stdout) == (0, "foxes\nbiggest\n\n?\nwent\n")


def test_a_broken_request_is_reported_with_its_line():
    result = invoke("generate", MORPHOLOGY, input="hop+ed\ngo[Past\nhope+ed\n")
    assert (result.exit_code, result.stdout) == (1, "hopped\n?\nhoped\n")
    assert ":2: error" in result.stderr


def test_a_grammar_lists_its_sentences(tmp_path):
    (tmp_path / "a.rules").write_text('@lexicon\ndog : N\n@cfg\nS -> "old" S | N')
    assert invoke("generate", tmp_path / "a.rules", "-n", 3).stdout == "dog\nold dog\nold old dog\n"
    assert "no @morphemes" in invoke("generate", tmp_path / "a.rules", "-t", "dog").stderr


def test_sentences_need_a_grammar():
    result = invoke("generate", MORPHOLOGY, "-n", 3)
    assert result.exit_code == 2
    assert "no grammar" in result.stderr

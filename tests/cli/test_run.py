import gzip
import os
import subprocess
import sys

import conllu
import pytest

from tests.support import COMMAND, EXAMPLES, data_path, invoke, spawn


def test_until_stops_after_a_stage():
    assert invoke("run", "starter", "-t", "They hope", "--until", "lexicon").stdout == "They/PRON hope/NOUN\n"
    result = invoke("run", "starter", "-t", "a", "--until", "lexicn")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "did you mean lexicon?" in result.stderr


def test_the_extension_picks_the_view_and_input_is_never_overwritten(tmp_path):
    source = tmp_path / "in.conllu.gz"
    assert invoke("run", "starter", "-t", "Hi.", "-o", source).exit_code == 0
    written = source.read_bytes()
    assert gzip.decompress(written).startswith(b"# sent_id = 1\n# text = Hi.\n")
    assert invoke("run", "starter", source, "-o", source).exit_code == 2
    assert source.read_bytes() == written


def test_a_failed_parse_has_a_reason_and_fails_only_a_strict_run():
    lenient, strict = (
        invoke("run", EXAMPLES / "ambiguity.rules", "-t", "I saw a yeti", *more) for more in ([], ["--strict"])
    )
    assert (lenient.stdout, lenient.exit_code, strict.stdout, strict.exit_code) == ("NOPARSE\n", 0, "NOPARSE\n", 1)
    assert "yeti" in lenient.stderr


def test_parses_prints_more_trees():
    trees = invoke("run", EXAMPLES / "ambiguity.rules", "-t", "I saw a man on a hill", "--parses", "all").stdout
    assert trees.count("(S ") == 2


def test_a_view_that_needs_what_nobody_gave():
    result = invoke("run", "porter", "-t", "cats", "--to", "deps")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "needs dependencies" in result.stderr


def test_new_starts_a_pack_that_passes(tmp_path):
    pack = tmp_path / "my: pack"
    assert [invoke(command, pack).exit_code for command in ("new", "test", "lint", "new")] == [0, 0, 0, 2]
    assert invoke("run", pack, "-t", "hi").stdout == "hi/NOUN\n"


def test_piped_input_is_answered_line_by_line():
    with subprocess.Popen(
        [*COMMAND, "run", "porter"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        for line, stems in (("Cats sleep.", "cat sleep .\n"), ("Dogs barked!", "dog bark !\n")):
            print(line, file=process.stdin, flush=True)
            assert process.stdout.readline() == stems


def test_an_ascii_locale():
    environment = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert spawn("run", "porter", "-t", "cafés", env=environment).stdout.decode() == "café\n"


@pytest.mark.parametrize(
    ("arguments", "unwanted"), [(["--help"], {"numpy"}), (["run", "starter", "-t", "Hi."], {"lark", "rich"})]
)
def test_start_up_imports_only_what_it_needs(arguments, unwanted):
    spawn(*arguments)
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments], capture_output=True, text=True, check=True
    )
    assert unwanted.isdisjoint(line.rpartition("|")[2].strip() for line in imports.stderr.splitlines())


def test_starter_turns_raw_text_into_trees_that_others_read():
    gold = gzip.decompress(data_path("ewt/dev.conllu.gz").read_bytes()).decode()
    text = "\n".join(line.removeprefix("# text = ") for line in gold.split("\n") if line.startswith("# text = "))
    sentences = conllu.parse(invoke("run", "starter", "--from", "text", "--to", "conllu", input=text).stdout)
    assert "".join("".join(sentence.metadata["text"].split()) for sentence in sentences) == "".join(text.split())
    assert all([token["head"] for token in sentence].count(0) == 1 and sentence.to_tree() for sentence in sentences)

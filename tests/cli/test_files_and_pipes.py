"""The command among real files, pipes and signals."""

import gzip
import os
import signal
import subprocess
import time
import tracemalloc

import pytest
from click.testing import CliRunner

from ruleengine.cli.main import cli
from ruleengine.formats.reading import Input, OpenFile, read_batches, read_file
from ruleengine.formats.views import make_view
from ruleengine.notations.tokens.stage import default_tokeniser
from tests.formats.corpora import CORPORA, read, show
from tests.formats.test_ordinary_files import SAVED
from tests.support import COMMAND, data_path, invoke

PACK = {
    "pack.yaml": "format: 1\nname: café\nmain: all.rules\n",
    "all.rules": '// Café\n@lexicon table="words.tsv" header=yes\n\nfiancé : NN\n* : X\n\n@chunks\nNP = DT\n  | NN\n',
    "words.tsv": "word\ttag\n\nthé\tDT\n",
}


@pytest.mark.parametrize("way", [way for way in SAVED if way != "gzip"])
def test_a_pack_saved_in_any_way_runs_the_same(way, tmp_path):
    for name, text in PACK.items():
        (tmp_path / name).write_bytes(SAVED[way](text))
    result = invoke("run", tmp_path, "-t", "thé fiancé left")
    assert result.stdout == "(ROOT (NP (DT thé)) (NP (NN fiancé)) (X left))\n"
    assert [f"{name}:" in result.stderr for name in ("all.rules", "words.tsv")] == [way == "windows-1252"] * 2


def test_rules_pasted_from_slides_load_and_are_normalised(tmp_path):
    clean = '@lexicon\n"fine" : JJ\n* : NN\n\n@brill\nNN > VB if tag[-1] = JJ\n\n@malt\n{input: [VB, ...]} ==> shift\n'
    pasted = clean.replace('"fine"', "“ﬁne”").replace("-1", "−1").replace("...", "…").replace("==>", "⇒")
    path = tmp_path / "slides.rules"
    path.write_text(pasted.replace(" if", "\xa0if"), "utf-8")
    assert invoke("run", path, "-t", "fine dogs", "--to", "tagged").stdout == "fine/JJ dogs/VB\n"
    assert (invoke("fmt", path).exit_code, path.read_text("utf-8")) == (0, clean)


def test_the_encoding_can_be_named():
    result = invoke("convert", "--to", "tokens", "--encoding", "koi8-r", input="Привет".encode("koi8-r"))
    assert (result.stdout, result.stderr) == ("Привет\n", "")


FIRST_SENTENCES = {
    "text": "It is late.\n",
    "tagged": "It/PRP is/VBZ late/JJ ./.\n",
    "conllu": "".join(f"{n}\t{word}" + "\t_" * 8 + "\n" for n, word in enumerate(["It", "is", "late", "."], 1)) + "\n",
    "iob": "It B-NP\nis O\nlate O\n. O\n\n",
    "ptb": "(S (A It) (B is)\n  (C late) (. .))\n",
    "xml": "<s><w>It</w><w>is</w><w>late</w><c>.</c></s>\n",
    "jsonl": '{"text": "It is late."}\n',
    "csv": 'id,text\n1,"It is late."\n',
}


@pytest.mark.timeout(20)
@pytest.mark.parametrize("format", FIRST_SENTENCES)
def test_a_pipe_is_answered_before_it_closes(format):
    reading, writing = os.pipe()
    os.write(writing, FIRST_SENTENCES[format].encode())
    batches = read_batches(Input(f"/dev/fd/{reading}", format="csv" if format == "csv" else None), default_tokeniser())
    assert show([next(batches)], "tokens") == "It is late .\n"
    os.close(writing)
    assert list(batches) == []
    os.close(reading)


def test_gzip_can_be_piped():
    result = invoke("convert", "--to", "ptb", input=gzip.compress(CORPORA["ptb"].encode()))
    assert result.stdout == CORPORA["ptb"]


def started(*arguments, **options):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes, **options)


def test_a_closed_pipe_ends_quietly(tmp_path):
    (tmp_path / "big.tok").write_text("a b c\n" * 50_000)
    with started("run", "starter", tmp_path / "big.tok", "--to", "conllu") as child:
        child.stdout.readline()
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 0)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda stop: stop.name)
def test_a_stopped_run_leaves_the_old_output(stop, tmp_path):
    old = tmp_path / "out.conllu"
    old.write_text("old")
    with started("convert", "-o", old, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as child:
        child.stdin.write(b"Many words here.\n" * 3000)
        child.stdin.flush()
        while not any(path.stat().st_size > 100 for path in tmp_path.iterdir()):
            assert child.poll() is None
            time.sleep(0.02)
        child.send_signal(stop)
        assert child.wait() != 0 and b"Traceback" not in child.stderr.read()
    assert old.read_text() == "old"
    assert stop == signal.SIGKILL or os.listdir(tmp_path) == [old.name]


def test_two_runs_may_share_a_cache(tmp_path):
    environment = {**os.environ, "RULEENGINE_CACHE": str(tmp_path)}
    children = [started("run", "starter", "-t", "The old man smiled.", env=environment) for _ in range(2)]
    results = [child.communicate() for child in children]
    assert results == [(invoke("run", "starter", "-t", "The old man smiled.").stdout.encode(), b"")] * 2


@pytest.mark.parametrize("format", ["tagged", "conllu", "iob", "ptb", "xml"])
def test_memory_does_not_grow_with_the_input(format, tmp_path):
    def peak(copies):
        text = CORPORA[format].partition("?>")[2] if format == "xml" else CORPORA[format] + "\n\n"
        (tmp_path / "corpus").write_text("".join(text.replace("café", f"é{n}") for n in range(copies)), "utf-8")
        file = OpenFile(Input(format=format), str(tmp_path / "corpus"), 2000)
        tracemalloc.start()
        for batch in read_file(file, False, default_tokeniser(), "xpos"):
            "".join(make_view("conllu").render(batch, 0))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    copies = 70_000 // len(CORPORA[format])
    peak(4 * copies)  # Readers and views are imported on first use, and Python's lists of free objects fill.
    assert peak(4 * copies) < 1.5 * peak(copies)


def test_udapi_reads_and_writes_back_what_the_english_pack_makes(tmp_path):
    import udapi

    texts = [origin.text for batch in read(path=str(data_path("ewt/dev.conllu.gz"))) for origin in batch.origins]
    (tmp_path / "dev.txt").write_text("\n".join(texts), "utf-8")
    assert invoke("run", "en", tmp_path / "dev.txt", "-o", tmp_path / "dev.conllu").exit_code == 0
    written = (tmp_path / "dev.conllu").read_text("utf-8")
    document = udapi.Document()
    document.from_conllu_string(written)
    for node in document.nodes:
        # This makes udapi parse these columns, and spell them afresh.
        node.feats, node.misc = dict(node.feats), dict(node.misc)
    assert document.to_conllu_string().splitlines() == written.splitlines()
    assert len(document.bundles) > 1500


@pytest.mark.parametrize(
    ("typed", "offered"), [("con", "convert"), ("run star", "starter"), ("run x --to conl", "conllu")]
)
def test_shell_completion(typed, offered):
    words = {"COMP_WORDS": f"ruleengine {typed}", "COMP_CWORD": str(len(typed.split()))}
    result = CliRunner().invoke(cli, prog_name="ruleengine", env={"_RULEENGINE_COMPLETE": "bash_complete", **words})
    assert result.stdout.split() == [f"plain,{offered}"]

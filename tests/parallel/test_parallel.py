import os
import subprocess
import sys
import threading

import pytest

from ruleengine.formats.reading import Input
from ruleengine.interpreter.loader import load_text
from ruleengine.model.diagnostics import Error
from ruleengine.parallel.mapping import Workers, map_parts
from tests.parallel.workers import first_child, local_cluster, output_with_a_kill
from tests.support import COMMAND, invoke, spawn

RULES = '@include porter\n@lexicon table="words.tsv"\n* : N\n@chunks\nX = D N+\n'


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """Rules in several files, and a text of about ten parts."""
    folder = tmp_path_factory.mktemp("job")
    (folder / "words.tsv").write_text("the\tD\n")
    (folder / "main.rules").write_text(RULES)
    lines = (f"The {'é' * 40}{number} saw the {'x' * 60} dogs{number % 97}.\r\n" for number in range(40_000))
    (folder / "in.txt").write_bytes("".join(lines).encode())
    return folder / "main.rules", folder / "in.txt"


@pytest.fixture(scope="module")
def expected(job):
    return spawn("run", *job, "--to", "conllu").stdout


def test_two_jobs_print_the_same_bytes(job, expected):
    assert expected.count(b"# sent_id") == 40_000
    assert spawn("run", *job, "--to", "conllu", "--jobs", 2).stdout == expected


@pytest.mark.parametrize("name", ["out.xml", "out.svg", "out.csv", "out.conllu.gz"])
def test_two_jobs_write_the_same_document(job, name, tmp_path):
    for jobs in (1, 2):
        (tmp_path / str(jobs)).mkdir()
        arguments = ["-t", "The café closed. The dogs left.", "-o", tmp_path / str(jobs) / name, "--jobs", jobs]
        assert spawn("run", job[0], *arguments).returncode == 0
    assert (tmp_path / "2" / name).read_bytes() == (tmp_path / "1" / name).read_bytes()


@pytest.mark.skipif(sys.platform != "linux", reason="finds the workers through /proc")
def test_a_killed_process_changes_nothing(job, expected):
    assert output_with_a_kill(["run", *job, "--to", "conllu", "--jobs", 2], first_child) == expected


def die(*_):
    os._exit(1)


def test_a_part_that_always_kills_its_worker_is_named():
    with pytest.raises(Error, match="a worker died 3 times"):
        list(map_parts(load_text(""), [Input(text="a")], Workers(2), die))


def test_an_error_in_a_worker_reads_as_with_one_job(tmp_path):
    (tmp_path / "bad.conllu").write_text("1\ta\t_\t_\t_\t_\t0\troot\t_\t_\n2\tb\n")
    one, two = (spawn("run", "porter", tmp_path / "bad.conllu", "--jobs", jobs) for jobs in (1, 2))
    assert (two.returncode, two.stderr) == (2, one.stderr)


def test_a_folder_gets_one_file_a_part(job, tmp_path):
    assert spawn("run", *job, "--jobs", 2, "-o", f"{tmp_path}/out/").returncode == 0
    parts = sorted((tmp_path / "out").iterdir())
    assert len(parts) > 2
    assert b"".join(part.read_bytes() for part in parts) == spawn("run", *job).stdout
    assert invoke("run", *job, "-o", tmp_path / "out").exit_code == 2


@pytest.fixture
def cluster(tmp_path):
    pytest.importorskip("distributed")
    with local_cluster(tmp_path) as started:
        yield started


def test_a_cluster_outlives_a_worker_and_reports_greater_losses(job, expected, cluster):
    address, (scheduler, worker, last_worker) = cluster
    arguments = ["run", *job, "--to", "conllu", "--scheduler", address]
    assert spawn(*arguments).stdout == expected
    assert output_with_a_kill(arguments, lambda _: worker.pid) == expected
    with subprocess.Popen([*COMMAND, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        run.stdout.read(1000)
        last_worker.kill()
        threading.Thread(target=run.stdout.read).start()
        assert b"the scheduler has no workers; waiting" in run.stderr.readline()
        scheduler.kill()
        said = run.stderr.read().decode()
    assert (run.returncode, "was lost" in said, "Traceback" in said) == (2, True, False)

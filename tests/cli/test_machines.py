"""The command on other systems, and with streams that fail."""

import os
import signal
import subprocess
import sys

import pytest

from ruleengine.files import resources
from tests.support import COMMAND, ROOT, invoke


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize(("redirection", "cause"), [(">&-", "standard output is closed"), (">/dev/full", "No space")])
@pytest.mark.parametrize("arguments", ["--help", "run porter -t cats"])
def test_output_that_cannot_be_written(arguments, redirection, cause):
    result = subprocess.run(["sh", "-c", f'"$@" {arguments} {redirection}', "sh", *COMMAND], capture_output=True)
    (line,) = result.stderr.decode().splitlines()
    assert (result.returncode, cause in line) == (2, True)


@pytest.mark.parametrize("module", ["click", "numpy"])
def test_an_interrupt_during_imports_is_quiet(module):
    script = (
        "import signal, sys\n"
        f"sys.addaudithook(lambda event, on: event == 'import' and on[0] == {module!r} and signal.raise_signal(2))\n"
        "from ruleengine.__main__ import main; main()"
    )
    result = subprocess.run(
        [sys.executable, "-c", script, "run", "porter", "-t", "cats"],
        capture_output=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (result.returncode, result.stderr) == (130, b"")


@pytest.mark.timeout(60)
def test_two_jobs_answer_each_piped_line():
    command = [*COMMAND, "run", "porter", "--from", "lines", "--jobs", "2"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as child:
        for word in ("cat", "dog", "hen"):
            child.stdin.write(f"{word}s\n")
            assert child.stdout.readline() == f"{word}\n"


def test_on_windows_paths_are_expanded_and_text_is_not(tmp_path, monkeypatch):
    import click

    from ruleengine.cli.windows import expand_paths

    @click.command()
    @click.argument("inputs", nargs=-1, type=click.Path())
    @click.option("-t", "text")
    def command(inputs, text):
        return inputs, text

    monkeypatch.chdir(tmp_path)
    for name in ("a.txt", "b.txt"):
        (tmp_path / name).touch()
    expand_paths(command)
    assert command.main(["*.txt", "-t", "*"], standalone_mode=False) == (("a.txt", "b.txt"), "*")


@pytest.mark.parametrize("command", ["lint", "test"])
def test_the_hooks_pass_in_a_repository_with_no_rules(command, tmp_path):
    (tmp_path / "data.csv").write_text("a,b\n")
    assert f"entry: ruleengine {command} --allow-none" in (ROOT / ".pre-commit-hooks.yaml").read_text()
    assert [invoke(command, tmp_path, *flag).exit_code for flag in ([], ["--allow-none"])] == [2, 0]


def test_pytest_leaves_other_tools_rules_alone(tmp_path):
    from ruleengine.integrations.pytest_plugin import pytest_collect_file

    for content in (b"\x00\x01\xff\x81binary", b'ACTION=="add", RUN+="x@test"\n'):
        (tmp_path / "other.rules").write_bytes(content)
        assert pytest_collect_file(tmp_path / "other.rules", None) is None


def test_sarif_doubles_braces():
    import json

    from ruleengine.linting.reports import sarif_report
    from ruleengine.model.diagnostics import Diagnostic, Span

    report = json.loads(sarif_report([Diagnostic(Span("a.rules", 1), "syntax", "NN{0} is empty")], {}))
    assert report["runs"][0]["results"][0]["message"]["text"] == "NN{{0}} is empty"


@pytest.mark.parametrize(
    ("origin", "advice"),
    [
        ('{"url": "file:///src/re", "dir_info": {"editable": true}}', 'pip install -e "/src/re[lsp]"'),
        (
            '{"url": "https://example.org/re", "vcs_info": {"vcs": "git", "commit_id": "abc"}}',
            'pip install "ruleengine[lsp] @ git+https://example.org/re@abc"',
        ),
        ("{}", 'pip install ".[lsp]", in a clone of the project'),
    ],
)
def test_an_extra_is_installed_from_where_the_rest_came(origin, advice, tmp_path, monkeypatch):
    from importlib import metadata

    (tmp_path / "direct_url.json").write_text(origin)
    monkeypatch.setattr(metadata, "distributions", lambda name: [metadata.PathDistribution(tmp_path)])
    assert resources.install_command("lsp") == advice


def test_indices_of_32_bits(tmp_path):
    """numpy's index type is narrowed, as it is on a 32-bit machine."""
    (tmp_path / "g.rules").write_text("@gazetteer\nNew York City Hall : X\n")
    (tmp_path / "c.tagged").write_text("the/DT can/NN\nit/PRP can/MD go/VB\nwe/PRP can/MD\n" * 9)
    script = "import numpy; numpy.intp = numpy.int32; from ruleengine.__main__ import main; main()"
    environment = {**os.environ, "RULEENGINE_CACHE": "off", "RULEENGINE_KERNELS": "plain"}
    for arguments in (
        ["run", tmp_path / "g.rules", "-t", "New York City Hall"],
        ["learn", "tagger", tmp_path / "c.tagged"],
    ):
        narrow = subprocess.run(
            [sys.executable, "-c", script, *arguments], env=environment, capture_output=True, text=True
        )
        assert (narrow.returncode, narrow.stdout) == (0, invoke(*arguments).stdout)

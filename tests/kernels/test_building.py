"""A process runs the kernels that it says it runs, and never one that is out of date."""

import os
import shutil
import subprocess
import sys

import pytest

from ruleengine import kernels

WHICH = "from ruleengine.kernels import describe, viterbi; print(viterbi.__file__.endswith('.py'), describe())"


def which(folder, **variables):
    env = {**os.environ, "PYTHONPATH": str(folder), "RULEENGINE_KERNELS": "", **variables}
    return subprocess.run([sys.executable, "-c", WHICH], cwd=folder, env=env, capture_output=True, text=True)


def test_an_edited_kernel_runs_plain_with_a_notice(tmp_path):
    if kernels.describe() != "compiled kernels":
        pytest.skip("the kernels are not compiled: run `make kernels`")
    package = tmp_path / "ruleengine"
    shutil.copytree(os.path.dirname(kernels.FOLDER), package, ignore=shutil.ignore_patterns("_compiled", "static"))
    (package / "kernels/_compiled").symlink_to(kernels.COMPILED_FOLDER)
    assert which(tmp_path).stdout == "False compiled kernels\n"
    assert which(tmp_path, RULEENGINE_KERNELS="plain").stdout == "True plain Python kernels\n"
    with open(package / "kernels/viterbi.py", "a") as source:
        source.write("# Edited.\n")
    result = which(tmp_path)
    assert result.stdout.startswith("True ") and "plain Python" in result.stdout
    assert "the kernel viterbi is out of date" in result.stderr

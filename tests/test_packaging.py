"""The package works outside the checkout, installed from a wheel and from a git URL."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
# The build backend is a test dependency, so nothing is downloaded.
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def from_wheel(folder):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def from_git(folder):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [from_wheel, from_git])
def test_installed_package_runs_a_bundled_pack(source, tmp_path):
    target = tmp_path / "installed"
    subprocess.run([*PIP, "install", *OFFLINE, "--target", target, source(tmp_path)], check=True)
    options = {
        "env": {**os.environ, "PYTHONPATH": str(target), "RULEENGINE_CACHE": "off"},
        "cwd": tmp_path,
        "text": True,
    }
    where = "from ruleengine.files.resources import *; print(packs_folder(), grammars_folder())"
    assert subprocess.check_output([sys.executable, "-c", where], **options).count(str(target)) == 2
    result = subprocess.check_output(
        [target / "bin/ruleengine", "run", "starter", "-t", "The old man smiled."], **options
    )
    assert "nsubj(smiled-4, man-3)" in result
    assert (target / "ruleengine/py.typed").exists()

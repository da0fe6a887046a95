"""The package works outside the checkout, installed from a wheel, an sdist or a git URL, with or without a compiler."""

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


def from_sdist(folder):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", folder], cwd=ROOT, check=True)
    return next(folder.glob("*.tar.gz"))


def from_git(folder):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.timeout(900)
@pytest.mark.parametrize(("source", "compiler"), [(from_wheel, True), (from_sdist, False), (from_git, True)])
def test_installed_package_runs_a_bundled_pack(source, compiler, tmp_path, monkeypatch):
    if compiler and not shutil.which("cc"):
        pytest.skip("there is no C compiler")
    if not compiler:
        monkeypatch.setenv("CC", str(tmp_path / "no-compiler"))
    if source is from_git:
        # A clone has nothing compiled yet. How well it is compiled does not matter here.
        monkeypatch.setenv("CFLAGS", "-O0")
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
    version = subprocess.check_output([target / "bin/ruleengine", "--version"], **options)
    assert version.endswith("(compiled kernels)\n" if compiler else "(plain Python kernels)\n")
    assert (target / "ruleengine/py.typed").exists()

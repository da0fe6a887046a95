import gzip
import os
import signal
import subprocess
import sys

import pytest

from ruleengine.files.writing import atomic_write, write_text
from ruleengine.model.diagnostics import Error


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("old")
    return path


def test_text_is_utf8_with_its_own_line_ends_and_gzip_is_reproducible(tmp_path):
    write_text(tmp_path / "a.txt", "é\r\n\n")
    assert (tmp_path / "a.txt").read_bytes() == "é\r\n\n".encode()
    write_text(tmp_path / "a.gz", "é")
    with atomic_write(tmp_path / "b.gz") as stream:
        stream.write("é")
        stream.flush()
    assert gzip.decompress((tmp_path / "a.gz").read_bytes()) == "é".encode()
    assert (tmp_path / "a.gz").read_bytes() == (tmp_path / "b.gz").read_bytes()


def test_ctrl_c_leaves_the_old_file_and_no_draft(old):
    with pytest.raises(KeyboardInterrupt), atomic_write(old) as stream:
        stream.write("new" * 100_000)
        raise KeyboardInterrupt
    assert old.read_text() == "old"
    assert os.listdir(old.parent) == [old.name]


def in_child(code, path):
    prelude = "import os, resource, signal, sys\nfrom ruleengine.files.writing import *\npath = sys.argv[1]\n"
    return subprocess.run([sys.executable, "-c", prelude + code, path], capture_output=True, text=True)


def test_a_kill_leaves_the_old_file(old):
    code = "with atomic_write(path) as out:\n out.write('new' * 100000); os.kill(os.getpid(), signal.SIGKILL)"
    assert in_child(code, old).returncode == -signal.SIGKILL
    assert old.read_text() == "old"


def test_running_out_of_room_leaves_the_old_file(old):
    code = """
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
for size in (2000, 2000000):
    try:
        write_text(path, 'x' * size)
    except Error as error:
        print(error)
"""
    result = in_child(code, old)
    assert (result.stdout.count("cannot write this: File too large"), result.stderr) == (2, "")
    assert old.read_text() == "old"
    assert os.listdir(old.parent) == [old.name]


def test_an_input_is_never_written_over(old, tmp_path):
    (tmp_path / "link").symlink_to(old)
    os.link(old, tmp_path / "twin")
    for source in (old, tmp_path / "link", tmp_path / "twin", tmp_path):
        with pytest.raises(Error, match="this is an input"):
            write_text(old, "new", inputs=[tmp_path / "missing", source])
    assert old.read_text() == "old"


def test_links_and_permissions_survive(old, tmp_path):
    old.chmod(0o640)
    (tmp_path / "link").symlink_to(old)
    write_text(tmp_path / "link", "new")
    assert (old.read_text(), old.stat().st_mode & 0o777, (tmp_path / "link").is_symlink()) == ("new", 0o640, True)


def test_impossible_places_are_explained(tmp_path):
    with pytest.raises(Error, match="its folder does not exist"):
        write_text(tmp_path / "no" / "such.txt", "")
    with pytest.raises(Error, match="Is a directory"):
        write_text(tmp_path, "")

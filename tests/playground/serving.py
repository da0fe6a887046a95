"""Starts `ruleengine serve` as a user does."""

import re
import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def serving(folder, *arguments):
    """Gives the page's address."""
    command = [sys.executable, "-m", "ruleengine", "serve", "--port", "0", "--no-browser", *arguments]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            announcement = process.stderr.readline()
            address = re.search(r"http://\S+", announcement)
            assert address, announcement
            yield address[0]
        finally:
            process.terminate()
        log = process.stderr.read()
        assert "Traceback" not in log, log

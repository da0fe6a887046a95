"""The pack facts beside en, and its service under load. The service is started here, on loopback."""

import http.client
import json
import re
import subprocess
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

from benchmarks import corpora, harness
from benchmarks.harness import COMMAND, Result

CLIENTS, SECONDS = 32, 60


def beside_en(folder):
    text = folder / "addresses.txt"
    text.write_text("\n\n".join(corpora.addresses()), "utf-8")
    harness.run([*COMMAND, "run", "facts", "-t", "Warm the cache."])
    ours, theirs = (harness.on_one_core([*COMMAND, "run", pack, text], keep_output=False) for pack in ("facts", "en"))
    how = "the addresses, from raw text to each pack's own view; CPU time"
    yield harness.faster("`run facts`", how, "`run en`", ours.cpu, theirs.cpu, 0.5)


def client(port, texts, until):
    connection, statuses = http.client.HTTPConnection("127.0.0.1", port, timeout=120), Counter()
    for text in texts:
        if time.monotonic() < until:
            connection.request("POST", "/run", json.dumps({"text": text}), {"content-type": "application/json"})
            response = connection.getresponse()
            statuses["sentences" in json.load(response) and response.status == 200] += 1
    return statuses


def under_load():
    texts = [text for paragraph in corpora.addresses() for text in re.split(r"(?<=\.) ", paragraph) if text.strip()]
    command = [*COMMAND, "serve", "facts", "--api", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            port, sizes = int(re.search(r"127\.0\.0\.1:(\d+)", server.stderr.readline())[1]), []
            client(port, texts[:1], float("inf"))
            processes = [psutil.Process(server.pid), *psutil.Process(server.pid).children(recursive=True)]
            with ThreadPoolExecutor(CLIENTS) as pool:
                until = time.monotonic() + SECONDS
                clients = [pool.submit(client, port, texts[at + 1 :: CLIENTS], until) for at in range(CLIENTS)]
                for _ in range(4):
                    time.sleep(SECONDS / 4)
                    sizes.append(sum(process.memory_info().rss for process in processes) / 2**20)
            statuses = sum((each.result() for each in clients), Counter())
        finally:
            server.terminate()
    how = (
        f"`serve facts --api`, {CLIENTS} clients for {SECONDS} s, {statuses.total():,} requests of a new sentence each"
    )
    yield Result("Requests that the service failed", how, figure=statuses[False], unit="", at_most=0)
    how = f"the same run; server and worker had {', '.join(f'{size:.0f}' for size in sizes)} MB after each quarter"
    yield Result("The service's memory, last quarter over first", how, figure=sizes[-1] / sizes[0], at_most=1.1)


def benchmarks():
    with tempfile.TemporaryDirectory() as folder:
        yield from beside_en(Path(folder))
    yield from under_load()


if __name__ == "__main__":
    harness.main(benchmarks)

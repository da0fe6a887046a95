"""How soon an edit brings new findings and results, against running the edited file afresh."""

import http.client
import json
import os
import statistics
import tempfile
import time
from itertools import count
from pathlib import Path
from urllib.parse import urlsplit

from benchmarks import harness
from tests.editor.client import Client
from tests.playground.serving import serving

TEXT = "The old firm bought a small mill in Leeds.\nShe paid 300 dollars for two red chairs.\nWe sold it quickly."
NOUNS = "firm mill chair table house lamp horse boat coat clock shop farm book piano stove barn van cart desk ring"
VERBS = "buy sell pay rent lend borrow order ship build repair paint move keep lose find steal clean insure own hire"
ADJECTIVES = "old small red new large cheap heavy green fine rare plain dark light round tall short wide thin soft hard"
EDITS = 15


def rules(edit, lines_above=0):
    """200 lines of four notations and tests. `edit` goes into one rule, so no version has been compiled before."""
    nouns, verbs, adjectives = NOUNS.split(), VERBS.split(), ADJECTIVES.split()
    triples = list(zip(nouns, verbs, adjectives, strict=True))
    lines = [*["// A note."] * lines_above, "@include en", "", "@brill"]
    lines += [f"VB > NN if lower[0] = {noun} and tag[-1] = DT | JJ" for noun in nouns]
    lines += [f"NN > VB if lower[0] = {verb} and tag[-1] = TO | MD" for verb in verbs]
    lines += ["", "@gazetteer"]
    lines += [f"{adjective.title()} {noun.title()} Ltd : COMPANY[trade={verb}]" for noun, verb, adjective in triples]
    lines += [f"{noun.title()} Street : PLACE" for noun in nouns]
    lines += ["", "@chunks"]
    lines += [f"{noun.upper()}S = CD JJ* [lemma={noun}] unless _ NN" for noun in nouns]
    lines += [f"{adjective.upper()}_ONE = DT [lower={adjective}] [lower=one]" for adjective in adjectives]
    lines += ["", "@extract", f"edit{edit} = (amount: CD) [lemma=dollar]"]
    lines += [f"{verb} = (who: [rel=nsubj]) RB* [lemma={verb}] ... (what: [rel=obj])" for verb in verbs]
    lines += [f"{noun} = (kind: JJ+) [lemma={noun}]" for noun in nouns]
    lines += [f"{adjective} = (thing: NN) [lemma=be] RB? [lower={adjective}]" for adjective in adjectives]
    lines += ["", "@test to=lemmas"]
    lines += [f"the {adjective} {noun} => the {adjective} {noun}" for noun, _, adjective in triples[:8]]
    assert len(lines) == 200 + lines_above, len(lines)
    return "\n".join(lines) + "\n"


def elapsed(function, *arguments):
    started = time.perf_counter()
    value = function(*arguments)
    return time.perf_counter() - started, value


def fresh_run(folder, text):
    (folder / "main.rules").write_text(text, encoding="utf-8")
    return harness.run([*harness.COMMAND, "run", folder / "main.rules", "--from", "lines", "-t", TEXT])


def in_playground(address, text, view=""):
    connection = http.client.HTTPConnection(urlsplit(address).netloc)
    body = json.dumps({"main": "main.rules", "texts": {"main.rules": text}, "input": TEXT, "view": view})
    connection.request("POST", "/api/run", body, {"Content-Type": "application/json"})
    reply = json.loads(connection.getresponse().read())
    connection.close()
    if reply.get("error") or reply["failure"]:
        raise SystemExit(f"the playground refused: {reply}")
    return reply


def benchmarks():
    with tempfile.TemporaryDirectory() as name, serving(name) as address:
        folder, edits = Path(name), count()
        editor = Client(folder)
        printed = fresh_run(folder, rules("")).output.decode().splitlines()
        shown = [sentence["output"] for sentence in in_playground(address, rules(""), "matches")["sentences"]]
        agreement = harness.same(shown, printed)
        editor.write("main.rules", rules(""))
        for kind, moves in (("a changed rule", False), ("a new first line, which moves every section", True)):
            fresh, page, server = [], [], []
            # In turns, so that a busy moment slows all three alike.
            for turn in range(EDITS):
                edit = next(edits)
                text = rules(f"_{os.getpid()}_{edit}", edit + 1 if moves else 0)
                page.append(elapsed(in_playground, address, text)[0])
                server.append(elapsed(editor.write, "main.rules", text)[0])
                if turn % 3 == 0:
                    fresh.append(fresh_run(folder, text).wall)
            for title, times, what in (
                ("Playground", page, "findings, tests, and drawings and explanations of 3 sentences, over HTTP"),
                ("Language server", server, "findings and tests, over the protocol"),
            ):
                method = f"200 lines that include `en`; {what}; median wall time of {EDITS} edits"
                peer = "`ruleengine run` of the edited file, `en` cached"
                ours, theirs = statistics.median(times), statistics.median(fresh)
                yield harness.faster(f"{title}: {kind}", method, peer, ours, theirs, 5, agreement * (times is page))
            if not moves:
                unchanged = statistics.median(fresh_run(folder, rules("")).wall for _ in range(5))
                method = "the same edits, against a run that has nothing to compile, and neither lints nor tests"
                peer = "`ruleengine run`, every section cached"
                yield harness.faster(
                    "Playground: an edit against a cached run", method, peer, statistics.median(page), unchanged
                )
        editor.stop()


if __name__ == "__main__":
    harness.main(benchmarks)

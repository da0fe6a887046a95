import json

import pytest
import yaml

from ruleengine.cli.main import COMMANDS
from tests.support import ROOT, invoke

TAGGER = "@lexicon\nthe : DT\nto : TO\n* : NN\n\n@brill\n"
USELESS = TAGGER + "NN > NN if tag[-1] = DT\n"


def findings(*arguments):
    return json.loads(invoke("lint", "--format", "json", *arguments).stdout)


def test_only_errors_fail_unless_strict(write):
    write("a.rules", USELESS)
    write("b.rules", "@brill\nNN >\n")
    statuses = [["a.rules"], ["a.rules", "--strict"], ["b.rules"], ["missing.rules"], []]
    assert [invoke("lint", *arguments).exit_code for arguments in statuses] == [0, 1, 1, 2, 1]
    assert invoke("lint").stdout.endswith("1 error, 1 warning; --fix mends 1\n")


def test_json_github_and_sarif(write):
    write("my, rules.rules", TAGGER + "NN > VB if tag[-1] = TO\nNN > JJ if tag[-1] = TO\n")
    (found,) = findings()
    assert found.pop("message").startswith("this rule can never fire: the rule on line 7")
    assert found == {"file": "my, rules.rules", "line": 8, "column": 1, "code": "shadowed-rule", "severity": "warning"}
    github = invoke("lint", "--format", "github").stdout
    assert github.startswith(
        "::warning file=my%2C rules.rules,line=8,endLine=8,col=1,endColumn=24,title=shadowed-rule::"
    )
    assert github.count("\n") == 1 and "%0Afor example: to word" in github
    (run,) = json.loads(invoke("lint", "--format", "sarif").stdout)["runs"]
    (result,) = run["results"]
    assert run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == result["ruleId"] == "shadowed-rule"
    assert result["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "my%2C%20rules.rules"},
        "region": {"startLine": 8, "startColumn": 1, "endLine": 8, "endColumn": 24},
    }
    assert result["relatedLocations"][0]["physicalLocation"]["region"]["startLine"] == 7


def test_a_file_in_a_folder_is_checked_where_it_is_included(write):
    write("pack/main.rules", '@set noun = NN NNS\n@include "part.rules"\n')
    write("pack/part.rules", "@chunks\nNP = $noun\nXP = DT{0}\n")
    assert [(found["file"], found["code"]) for found in findings("pack")] == [("pack/part.rules", "empty-pattern")]


def test_files_that_include_each_other_are_still_checked(write):
    write("a.rules", '@include "b.rules"\n')
    write("b.rules", '@include "a.rules"\n')
    assert [found["code"] for found in findings()] == ["include-cycle"]


def test_fix_changes_only_what_is_safe_and_keeps_the_files_form(write):
    before = TAGGER + "NN > NN; DT > DT  // é\nVBX > NN\nDT > DT\nNN > TO if word[0] = a; NN > TO if word[0] = a\n"
    after = TAGGER + "// é\nVBX > NN\nNN > TO if word[0] = a;\n"
    path = write("a.rules", b"\xff\xfe" + before.replace("\n", "\r\n").encode("utf-16-le"))
    assert "fixed 4 findings" in invoke("lint", "--fix", "a.rules").stderr
    assert path.read_bytes() == b"\xff\xfe" + after.replace("\n", "\r\n").encode("utf-16-le")
    assert [found["code"] for found in findings()] == ["dead-rule"]


@pytest.mark.parametrize(
    ("settings", "status", "severities"),
    [
        ("", 0, ["warning"]),
        ("lint:\n  ignore: [no-change]", 0, []),
        ("lint:\n  severity:\n    no-change: error", 1, ["error"]),
        ("lint:\n  strict: true", 1, ["warning"]),
        ("lint:\n  exclude: [old/]", 0, []),
        ("lint:\n  per-file-ignore:\n    old/*.rules: no-change", 0, []),
        ("lint:\n  per-file-ignore:\n    new/*.rules: no-change", 0, ["warning"]),
    ],
)
def test_settings(write, settings, status, severities):
    write("old/a.rules", USELESS)
    write("ruleengine.yaml", settings)
    assert invoke("lint").exit_code == status
    assert [found["severity"] for found in findings()] == severities


@pytest.mark.parametrize(
    ("settings", "line", "message"),
    [
        ("lint:\n  ignor: [a]", 2, "did you mean ignore?"),
        ("lint:\n\n  ignore: [nochange]", 3, "did you mean no-change?"),
        ("lint: [", 1, "not valid YAML"),
        ("- lint", 1, "name: value"),
        ("lint:\n  strict: [a]", 2, "a single word"),
    ],
)
def test_mistakes_in_settings_are_findings(write, settings, line, message):
    write("a.rules", TAGGER + "NN > VB\n")
    write("ruleengine.yaml", settings)
    (found,) = findings()
    assert (found["file"], found["line"], found["severity"]) == ("ruleengine.yaml", line, "error")
    assert message in found["message"]


COVERED = TAGGER + "NN > VB if tag[-1] = TO\nNN > JJ if tag[-1] = DT\n\n@chunks\nNP = DT (JJ | TO)\nVP = VB VB\n"
GOLD = "to/TO run/VB\nto/TO school/NN\nto/TO go/VB\nthe/DT school/NN\n"


def counts_of(*arguments):
    result = invoke("lint", "a.rules", "--counts", "counts.json", *arguments)
    with open("counts.json", encoding="utf-8") as file:
        return json.load(file)[0], result.stdout


def test_a_corpus_counts_rules_alternatives_and_right_and_wrong_changes(write):
    write("a.rules", COVERED)
    write("gold.txt", GOLD)
    counts, text = counts_of("--corpus", "gold.txt")
    rows = {rule["text"]: (rule["fired"], rule["right"], rule["wrong"]) for rule in counts["rules"]}
    assert rows["* : NN"] == (4, 2, 2)
    assert rows["NN > VB if tag[-1] = TO"] == (3, 2, 1)
    assert (rows["JJ"], rows["TO"], rows["VP = VB VB"]) == ((1, 0, 0), (0, 0, 0), (0, 0, 0))
    assert "Commonest unknown words: school 2, go 1, run 1" in text
    listed = [(found["line"], found["code"]) for found in findings("a.rules", "--corpus", "gold.txt")]
    assert listed == [(8, "harmful-rule"), (11, "never-fired"), (12, "never-fired")]


def test_counts_add_up_over_files_and_processes(write):
    write("a.rules", COVERED)
    write("gold.txt", GOLD)
    write("twice.txt", GOLD * 2)
    assert counts_of("--corpus", "gold.txt", "--corpus", "gold.txt", "--jobs", 2) == counts_of("--corpus", "twice.txt")


def test_a_parser_is_judged_on_the_gold_tags_and_arcs(write):
    write("a.rules", "@malt\n{input: [NN, ...], stack: [DT, ...]} ==> leftArc(det)\n\n@rewrite\nthe ==> le\n")
    rows = [
        "1 the _ _ DT _ 2 det _ _",
        "2 dog _ _ NN _ 0 root _ _",
        "",
        "1 a _ _ DT _ 0 root _ _",
        "2 dog _ _ NN _ 1 dep _ _",
    ]
    write("gold.conllu", "\n".join(rows).replace(" ", "\t") + "\n\n")
    counts, _ = counts_of("--corpus", "gold.conllu")
    assert (counts["rules"][0]["right"], counts["rules"][0]["wrong"]) == (1, 1)
    assert counts["untranslated"] == {"dog": 2, "a": 1}


def test_counts_never_overwrite_the_corpus(write):
    write("a.rules", COVERED)
    corpus = write("gold.txt", GOLD)
    assert invoke("lint", "a.rules", "--corpus", corpus, "--counts", corpus).exit_code == 2
    assert corpus.read_text() == GOLD


def test_the_pre_commit_hooks_run_and_fail_on_a_broken_file(write):
    write("a.rules", "@brill\nNN >\n@test\na => b\n")
    for hook in yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text()):
        program, command, *flags = hook["entry"].split()
        assert (program, command in COMMANDS) == ("ruleengine", True)
        assert invoke(command, *flags, *["a.rules"] * hook.get("pass_filenames", True)).exit_code

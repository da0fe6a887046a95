import pytest
from IPython.core.interactiveshell import InteractiveShell

GRAMMAR = '@cfg\nS -> "<b>" VP\nVP -> bark\n@test from=tokens\n<b> bark => PARSE\nbark => PARSE\n'


@pytest.fixture
def cell(monkeypatch, tmp_path):
    shown = []
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setattr("IPython.display.display", shown.append)
    shell = InteractiveShell()
    shell.run_line_magic("load_ext", "ruleengine")

    def run(line, text):
        shown.clear()
        shell.run_cell_magic("rules", line, text)
        return "\n".join(map(repr, shown)), "".join(each._repr_html_() for each in shown), shell.user_ns

    return run


def test_a_cell_is_tested_drawn_and_kept(cell):
    text, html, variables = cell("grammar", GRAMMAR)
    assert "<cell>:7: failed: bark" in text
    assert text.endswith("1 of 2 tests passed")
    assert "<svg" in html
    assert "&lt;b&gt;" in html
    assert "<b> bark" not in html
    assert variables["grammar"].run("<b> bark", "tokens")[0].format() == "(S <b> (VP bark))"


def test_a_text_is_explained(cell):
    assert "CKY chart" in cell('-t "<b> bark" --from tokens --explain', GRAMMAR)[1]


def test_mistakes_are_shown_and_leave_no_old_pipeline(cell):
    cell("", GRAMMAR)
    text, _, variables = cell("", "@cfg\nS -> (\n")
    assert (text.startswith("<cell>:3:"), "rules" in variables) == (True, False)
    assert "Usage: %%rules" in cell("--nonsense", GRAMMAR)[0]

import pytest

from ruleengine.interpreter.files import Files
from ruleengine.interpreter.loader import load_program


@pytest.mark.parametrize(
    ("reference", "stage"),
    [
        ("porter", "stem"),
        ("porter.rules", "chunks"),
        ('"porter"', "chunks"),
        ("./porter", "chunks"),
        ("starter", "brill"),
    ],
)
def test_a_bundled_pack_wins_over_a_like_named_file_but_not_over_a_local_pack(tmp_path, reference, stage):
    (tmp_path / "porter.rules").write_text("@chunks\nP = a")
    (tmp_path / "starter").mkdir()
    (tmp_path / "starter" / "pack.yaml").write_text("name: starter")
    (tmp_path / "starter" / "main.rules").write_text("@brill\nA > B")
    (tmp_path / "main.rules").write_text(f"@include {reference}")
    assert [placed.kind for placed in load_program("main.rules", Files(root=tmp_path)).checked().placed] == [stage]

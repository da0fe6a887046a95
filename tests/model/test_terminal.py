from ruleengine.model.terminal import tabulate


def test_columns_line_up_in_any_script():
    rows = [("犬", "1", "x"), ("e\u0301te\u0301", "200", "y")]
    assert tabulate(rows, right=[1]) == ["犬     1  x", "e\u0301te\u0301  200  y"]


def test_a_very_wide_cell_does_not_widen_its_column():
    assert tabulate([("a", "b"), ("long cell", "c")], widest=4) == ["a  b", "long cell  c"]

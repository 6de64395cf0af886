from pyxl.chapters.validation.comparison import Comparison, Evidence
from tests.excel.workbooks import run


def test_the_defaults_pass_and_the_independent_count_is_quoted(capsys):
    assert run("verify") == 0
    last = capsys.readouterr().out.splitlines()[-1]
    assert "match independently" in last
    assert last.endswith(" 0 unexplained.")


def test_an_unexplained_difference_is_shown_and_fails(monkeypatch, capsys):
    off = Comparison("Table 1", "Cost", "EUR", 10.0, 12.0, 0.5, evidence=Evidence.FITTED)
    monkeypatch.setattr(
        "pyxl.chapters.validation.validation_tables.all_comparisons", lambda _: [("A study", off)]
    )
    assert run("verify") == 1
    assert "Table 1, Cost: published 10, ours 12" in capsys.readouterr().out

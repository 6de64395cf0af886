import pytest

from pyxl.chapters.validation.comparison import (
    EXPLAINED,
    MATCHES,
    UNEXPLAINED,
    Comparison,
    Explanation,
)
from tests.excel.workbooks import run


def test_the_defaults_pass(capsys):
    assert run("verify") == 0
    assert capsys.readouterr().out.endswith(" 0 unexplained.\n")


def test_an_unexplained_difference_is_shown_and_fails(monkeypatch, capsys):
    off = [("A study", Comparison("Table 1", "Cost", "EUR", 10.0, 12.0, 0.5))]
    monkeypatch.setattr(
        "pyxl.chapters.validation.validation_tables.all_comparisons", lambda study: off
    )
    assert run("verify") == 1
    assert "Table 1, Cost: published 10, ours 12" in capsys.readouterr().out


@pytest.mark.parametrize(("ours", "verdict"), [(10.4, MATCHES), (11, EXPLAINED), (13, UNEXPLAINED)])
def test_an_explanation_covers_only_so_much(ours, verdict):
    why = Explanation("Rounded", up_to=0.2)
    assert Comparison("", "", "", 10, ours, 0.05, True, why).verdict == verdict

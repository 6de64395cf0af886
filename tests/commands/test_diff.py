import csv

import pytest

from pyxl.resources import PRESETS
from tests.excel.workbooks import add_technology, run, type_value

pytestmark = pytest.mark.small


def bridge_rows(folder):
    with (folder / "bridge.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_equal_workbooks(small, tmp_path, capsys):
    assert run("diff", small / "cone.xlsm", small / "cone.xlsx", "--csv", tmp_path) == 0
    assert "No assumption differs" in capsys.readouterr().out
    header, first, last = bridge_rows(tmp_path)
    assert header == ["step", "net_cone_eur_per_kw_y", "global_cap_eur_per_kw_y"]
    assert (first[0], last[0], first[1:]) == ("A", "B", last[1:])


def test_changes_and_their_effects_are_told_even_before_a_recalculation(small, xlsx, capsys):
    type_value(xlsx, "cost_of_debt", 0.03)
    type_value(xlsx, "technologies[CCGT large (850 MW)].efficiency", 0.6)
    add_technology(xlsx, "Tenth")
    assert run("diff", small / "cone.xlsx", xlsx, "--all") == 0
    told = capsys.readouterr().out
    assert told.index("Global price cap") < told.index("Changed inputs") < told.index("Headline")
    assert "  Cost of capital\n    Finance: Cost of debt: 5.25% → 3%\n" in told
    assert "Technologies: CCGT large (850 MW), Efficiency: 64.1% → 60%" in told
    assert 'Technologies: New technologies: "Tenth" added' in told
    assert "CCGT large (850 MW): Variable cost (EUR/MWh): 49.8 → 52.9" in told


def test_one_market_against_another(tmp_path, capsys):
    assert run("diff", PRESETS / "gb", PRESETS / "pjm", "--csv", tmp_path) == 0
    told = capsys.readouterr().out
    assert "A is in GBP and B in USD" in told
    assert "Global price cap: 75.0 GBP/kW/y → 325.00 USD/MW-day" in told
    assert "more on Money: --all lists them" in told
    header, *rows, last = bridge_rows(tmp_path)
    assert header == ["step", "net_cone_usd_per_kw_y", "global_cap_usd_per_kw_y"]
    assert any(row[0].startswith("Costs. The reference technology changes") for row in rows)
    for column in (1, 2):
        assert sum(float(row[column]) for row in rows) == pytest.approx(float(last[column]), 1e-12)


def test_a_problem_names_its_workbook(small, xlsx, capsys):
    type_value(xlsx, "gearing", "x")
    assert run("diff", small / "cone.xlsx", xlsx) == 1
    assert f"{xlsx}: 1 problem" in capsys.readouterr().err

import math
from collections import Counter

import pytest

from pyxl import read_assumptions
from pyxl.chapters.validation.comparison import (
    EXPLAINED,
    MATCHES,
    NOT_REPRODUCED,
    UNEXPLAINED,
    Comparison,
    Evidence,
    Explanation,
)
from pyxl.chapters.validation.validation_tables import independent_count
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from tests.chapters.plants import FEW_YEARS


def compared(ours, why=None, *, tolerance=0.5, evidence=Evidence.INDEPENDENT, **more):
    return Comparison("", "", "", 10, ours, tolerance, False, why, evidence=evidence, **more)


@pytest.mark.parametrize(
    ("ours", "why", "verdict"),
    [
        (10.4, Explanation("Rounded", 2), MATCHES),
        (11, Explanation("Rounded", 2), EXPLAINED),
        (13, Explanation("Rounded", 2), UNEXPLAINED),
        (None, None, UNEXPLAINED),
        (math.nan, None, UNEXPLAINED),
        (None, Explanation("No data", 2), NOT_REPRODUCED),
        (13, Explanation("No bound"), NOT_REPRODUCED),
        (10, Explanation("No bound, so this is chance"), NOT_REPRODUCED),
        (10, Explanation("Another method", 2, comparable=False), NOT_REPRODUCED),
        (13, Explanation("Another method", 2, comparable=False), UNEXPLAINED),
    ],
)
def test_verdicts(ours, why, verdict):
    assert compared(ours, why).verdict == verdict


def test_a_match_that_would_survive_a_doubling_is_too_loose():
    assert compared(10).weight is Evidence.INDEPENDENT
    assert compared(10, doubled=10.3).weight is Evidence.LOOSE
    assert compared(10, tolerance=10).weight is Evidence.LOOSE
    assert compared(10, tolerance=10, evidence=Evidence.FITTED).weight is Evidence.FITTED


def test_a_repeated_figure_counts_once(monkeypatch):
    figures = [compared(10, quantity="a"), compared(10.1, quantity="a"), compared(10)]
    figures.append(compared(10, evidence=Evidence.INPUT))
    monkeypatch.setattr(
        "pyxl.chapters.validation.validation_tables.all_comparisons",
        lambda _: [("A study", each) for each in figures],
    )
    study = Study()
    assert [row["counted"] for row in study.table("validation")] == ["yes", "no", "yes", "yes"]
    assert independent_count(study).startswith("Of 3 distinct published figures, 2 match indep")


def test_what_cannot_test_the_model_is_not_independent(study):
    rows = {(r["study"][:12], r["reference"], r["item"]): r for r in study.table("validation")}

    def of(reference, item):
        row = rows["Boudt (2022)", reference, item]
        return row["verdict"], row["evidence"], row["counted"]

    assert of("Table 2", "New CCGT, Base: Mean return") == (MATCHES, "independent", "yes")
    assert of("Closing table", "New CCGT, Base: Mean return")[2] == "no"
    assert of("Table 2", "DSM 300, Base: Lowest")[1] == "too loose to fail"
    assert of("Table 1 (fitted rents)", "New CCGT, base: Mean")[1] == "fitted"
    assert {r["verdict"] for key, r in rows.items() if key[:2] == ("Boudt (2022)", "Table 7")} == {
        NOT_REPRODUCED
    }


def test_the_counts_add_up(study):
    total = Counter()
    for row in study.table("validation_evidence"):
        _, figures, *counts = row.values()
        assert figures == sum(counts)
        total["figures"] += figures
        total["independent"] += row["independent"]
    assert total["figures"] == sum(row["counted"] == "yes" for row in study.table("validation"))
    by_table = study.table("validation_summary")
    assert total["independent"] == sum(row["independent"] for row in by_table)


def test_other_defaults_for_the_calibration_move_no_figure(study, defaults, monkeypatch):
    expected = study.table("validation")
    other = defaults.with_values(
        {
            "gas_price": 45,
            "co2_price": 80,
            "fuel_price_year": 2024,
            "gearing": 0.5,
            "auction_price_year": 2030,
            "auction_strike_price": 450,
            "returns_rent_source": "simulated",
            "seed": 7,
        }
    )
    monkeypatch.setattr(Assumptions, "defaults", lambda: other)
    monkeypatch.setattr("pyxl.chapters.market.simulation_steps.simulated_years", None)
    monkeypatch.setattr("pyxl.chapters.market.large_sample.hard_days", None)
    assert Study(other).table("validation") == expected


def test_a_workbook_without_the_studies_keeps_its_validation_and_levelised_costs(study, tmp_path):
    chapters = ("Calibration", "Market", "Market simulation", "Auction", "Cost study", "Checks")
    rows = ["action,name", "start from,defaults", *(f"include,{name}" for name in chapters)]
    (tmp_path / "contents.csv").write_text("\n".join(rows), encoding="utf-8")
    small = study.derive(read_assumptions(tmp_path).with_values(FEW_YEARS))
    assert "lcoe" not in [table.key for table in small.result_tables()]
    for table in ("validation", "technology_lcoe"):
        assert small.table(table) == study.table(table)

import pytest

from pyxl.chapters.basis.existing_inputs import ExistingTechnology
from pyxl.chapters.basis.existing_units import incumbents
from pyxl.chapters.basis.money import IndexYear, money_factor
from pyxl.chapters.calibration.earners import staying_cost
from pyxl.chapters.calibration.net_cones import net_cones
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from tests.chapters.plants import edited, plant, typed
from tests.cone.cases import with_rows


@pytest.mark.parametrize(
    ("covers", "row_year", "year"),
    [
        ("costs and income", 2020, 2020),
        ("costs and income", None, 2022),
        ("costs only", 2020, 2022),
    ],
)
def test_the_money_of_a_rows_income(small_study, covers, row_year, year):
    row = plant(price_year=row_year, ancillary_eur_per_kw_y=10.0)
    study = typed(small_study, row, income_price_year=2022, row_price_base_covers=covers)
    [cone], factor = net_cones(study), money_factor(study, year)
    assert cone.ancillary_eur_per_kw_y == pytest.approx(10 * factor)
    assert cone.rent.eur_per_kw_y == pytest.approx(30 * factor)
    assert cone.rent.origin.endswith(f"EUR of {year}")
    shown = {each["amount"]: each for each in study.table("money_conversions")}
    assert shown["A, Ancillary income"]["converted"] == cone.ancillary_eur_per_kw_y


def test_each_conversion_that_is_not_one_is_shown():
    study = Study(Assumptions.preset("pjm"))
    study.table("net_cone")
    assert study.table("money_conversions") == []
    assert not any("converted" in notice for notice in study.notices)
    moved = edited(study, auction_price_year=2026)
    shown = {each["amount"]: each for each in moved.table("money_conversions")}
    row = shown["Combined cycle, Fixed O&M"]
    assert (row["typed"], row["price_year"], row["unit"]) == (57.305, 2028, "USD/kW/y")
    assert row["converted"] == moved.table("net_cone")[1]["fixed_om_usd_per_kw_y"]
    assert "Natural gas price" in shown
    assert any("× 0.9574 from 2028 (Fuel, Technologies)" in each for each in moved.notices)


@pytest.mark.parametrize("column", ["recurring_investment_eur_per_kw_y", "test_cost_eur_per_kw_y"])
def test_the_costs_of_staying_are_indexed(small_study, column):
    """From 2019 to 2024, by the five yearly rises of the default index."""
    kinds = [kind.technology for kind in small_study.rows(ExistingTechnology)]
    dearer = edited(small_study, {f"existing_technologies[{k}].{column}": 10 for k in kinds})
    before, after = (staying_cost(each, incumbents(each)[0]) for each in (small_study, dearer))
    assert after - before == pytest.approx(10 * 1.0074 * 1.0244 * 1.096 * 1.0405 * 1.0314)


def test_a_year_that_is_deleted_from_the_price_index_is_named():
    whole = Study(Assumptions.preset("gb"))
    study = with_rows(whole, [row for row in whole.rows(IndexYear) if row.year != 2022])
    for each in (whole, study):
        each.table("net_cone")
    assert any(each.startswith("The price index on Money lacks 2022,") for each in study.notices)
    assert not any("lacks" in each for each in whole.notices)

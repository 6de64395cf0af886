from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyxl.chapters.lcoe.lcoe_inputs import (
    CHAPTER,
    LcoeBattery,
    LcoeFuel,
    LcoeMarket,
    LcoeSite,
    LcoeTechnology,
)
from pyxl.chapters.lcoe.lcoe_ranges import lowest_lcoe
from pyxl.engine.input_groups import group_of
from pyxl.engine.result_tables import result_tables

TABLES = [table for table in result_tables() if table.sheet.chapter == CHAPTER]
TIDAL = LcoeTechnology(
    name="Tidal",
    capex_low_eur_per_kw=1000,
    capex_high_eur_per_kw=3000,
    lifetime_y=20,
    wacc=0,
    hours_low=2000,
    hours_high=2500,
)


def one(study, table, technology, **cells):
    wanted = cells | {"technology": technology}
    (row,) = (row for row in study.table(table) if wanted.items() <= row.items())
    return row


def ends(row, stem=""):
    return [row[f"{stem}{end}_ct_per_kwh"] for end in ("low", "high")]


def test_the_forecast_has_each_home_technology_in_each_year(study):
    rows = study.table("lcoe")
    assert list(rows[0]) == ["technology", "year", "low_ct_per_kwh", "high_ct_per_kwh"]
    home = [row.name for row in study.rows(LcoeTechnology) if not row.region]
    expected = [(name, year) for name in home for year in range(2024, 2046)]
    assert [(row["technology"], row["year"]) for row in rows] == expected
    assert all(0 < row["low_ct_per_kwh"] < row["high_ct_per_kwh"] for row in rows)


@pytest.mark.parametrize(
    ("table", "technology", "cells", "stem", "published"),
    [
        ("lcoe", "Wind onshore", {"year": 2045}, "", [3.7, 7.9]),
        ("lcoe_range", "Nuclear", {}, "", [13.6, 49.0]),
        ("lcoe_range", "CCGT", {}, "with_heat_", [8.8, 15.6]),
        ("lcoe_range", "CCGT", {}, "without_heat_", [10.9, 18.1]),
        ("lcoe_by_method", "Nuclear", {}, "npv_", [13.6, 49.0]),
        ("lcoe_by_site", "Wind onshore", {"site": "Northern Germany"}, "", [5.3, 6.8]),
        ("lcoe_regions", "PV rooftop small, sunny regions", {"year": 2045}, "", [4.0, 8.4]),
        (
            "lcoe_learning",
            "Wind offshore",
            {"scenario": "Offshore moderate"},
            "lcoe_2045_",
            [5.1, 9.4],
        ),
        (
            "lcoe_by_battery_size",
            "PV rooftop small with battery",
            {"battery_kwh_per_kw": 1.5},
            "",
            [10.5, 26.7],
        ),
        (
            "lcoe_new_or_existing",
            "CCGT",
            {"year": 2024, "plant": "existing, with heat"},
            "",
            [7.4, 9.7],
        ),
        ("lcoe_new_or_existing", "PV rooftop small", {"year": 2045}, "", [4.9, 10.4]),
    ],
)
def test_each_table_shows_the_published_range(study, table, technology, cells, stem, published):
    assert ends(one(study, table, technology, **cells), stem) == pytest.approx(published, abs=0.15)


def test_components_add_up_to_the_range_of_the_chosen_year_and_method(changed):
    later = changed(lcoe_year=2035, lcoe_method="annuity")
    for row in later.table("lcoe_components"):
        name, bound, *parts, _ = row.values()
        assert sum(parts) == pytest.approx(one(later, "lcoe_range", name)[f"{bound}_ct_per_kwh"])
    expected = ends(one(later, "lcoe_by_method", "CCGT"), "annuity_")
    assert ends(one(later, "lcoe", "CCGT", year=2035)) == pytest.approx(expected)


def test_a_row_of_few_cells_is_a_whole_technology(study, defaults):
    inputs = defaults.with_rows(LcoeTechnology, [TIDAL])
    for unused in (LcoeFuel, LcoeSite, LcoeBattery, LcoeMarket):
        inputs = inputs.with_values({"lcoe_boiler_fuel": None}).with_rows(unused, [])
    alone = study.derive(inputs)
    assert ends(one(alone, "lcoe", "Tidal", year=2045)) == pytest.approx([2, 7.5])
    assert lowest_lcoe.calculate(alone) == (2, "Tidal, installed in 2024; high bound 7.5")
    assert {row["technology"] for table in TABLES for row in alone.table(table)} == {"Tidal"}


def test_names_and_order_change_no_number(study, defaults):
    rows = defaults.rows(LcoeTechnology)
    shuffled = [replace(row, name=row.name[::-1]) for row in reversed(rows)]
    inputs = defaults.with_rows(LcoeTechnology, shuffled)
    other = study.derive(inputs.with_rows(LcoeSite, defaults.rows(LcoeSite)[::-1]))
    for row in study.table("lcoe_range"):
        assert ends(one(other, "lcoe_range", row["technology"][::-1])) == ends(row)


def test_the_headline_stays_in_the_home_market(study):
    value, words = lowest_lcoe.calculate(study)
    assert value == pytest.approx(4.1, abs=0.05)
    assert words.startswith("PV utility-scale, installed in 2024")


def test_a_blank_wacc_comes_from_the_financing(changed):
    derived = changed({"lcoe_technologies[Wind offshore].wacc": None})
    assert one(derived, "lcoe_range", "Wind offshore")["wacc"] == pytest.approx(0.060, abs=5e-4)


def test_financing_that_the_typed_wacc_overrules_is_noticed(study, changed):
    for each, count in ((changed(), 0), (changed({"lcoe_technologies[CCGT].debt_rate": 0.02}), 1)):
        each.table("lcoe")
        assert len(each.notices) == count


def test_decommissioning_and_residual_value_cancel(study, defaults):
    rows = [
        replace(TIDAL, decommissioning_eur_per_kw=500),
        replace(TIDAL, name="Sold", decommissioning_eur_per_kw=500, residual_value_eur_per_kw=500),
    ]
    other = study.derive(defaults.with_rows(LcoeTechnology, rows))
    assert [row["low_ct_per_kwh"] for row in other.table("lcoe_range")] == pytest.approx([3, 2])


def test_a_boiler_changes_only_the_heat_credit(study, changed):
    before = one(study, "lcoe_range", "Solid biomass")
    after = one(changed(lcoe_heat_valuation="boiler"), "lcoe_range", "Solid biomass")
    assert ends(after, "without_heat_") == ends(before, "without_heat_")
    poor = changed(lcoe_heat_valuation="boiler", lcoe_boiler_efficiency=0.45)
    credits = [
        row["without_heat_low_ct_per_kwh"] - row["low_ct_per_kwh"]
        for row in (after, one(poor, "lcoe_range", "Solid biomass"))
    ]
    assert 0 < 2 * credits[0] == pytest.approx(credits[1])


@pytest.mark.parametrize(
    ("varied", "part"), [("Investment", "capital"), ("Fuel price", "fuel"), ("CO₂ price", "co2")]
)
def test_a_fifth_more_of_an_input_adds_a_fifth_of_its_part(changed, varied, part):
    edits = {"capex_high_eur_per_kw": 900, "sites": None, "hours_low": 4000, "hours_high": 4000}
    fixed = changed({f"lcoe_technologies[CCGT].{name}": value for name, value in edits.items()})
    parts = [one(fixed, "lcoe_components", "CCGT", bound=end) for end in ("low", "high")]
    fifth = sum(row[f"{part}_ct_per_kwh"] for row in parts) / 10
    row = one(fixed, "lcoe_sensitivity", "CCGT", input=varied)
    assert [row["down_ct_per_kwh"], row["up_ct_per_kwh"]] == pytest.approx([-fifth, fifth])
    at_hours = one(fixed, "lcoe_by_hours", "CCGT", full_load_hours=4000)
    assert ends(at_hours) == pytest.approx(ends(one(fixed, "lcoe_range", "CCGT")))


def test_pv_is_most_sensitive_to_sunshine_then_investment_as_the_study_finds(study):
    rows = [
        row for row in study.table("lcoe_sensitivity") if row["technology"] == "PV rooftop small"
    ]
    assert [row["input"] for row in rows[:2]] == ["Full-load hours", "Investment"]


def test_every_default_chart_has_something_to_draw(study):
    for table in TABLES:
        for chart in table.charts:
            assert any(not chart.where or chart.where(study, row) for row in study.table(table))


@settings(derandomize=True, max_examples=25, deadline=None)
@given(data=st.data())
def test_the_ends_of_every_declared_range_give_numbers(study, defaults, data):
    fields = [field for field in group_of(LcoeTechnology).fields if field.is_numeric]
    cells = {f.name: data.draw(st.sampled_from([f.low, f.high])) for f in fields}
    for pair in (("capex_low_eur_per_kw", "capex_high_eur_per_kw"), ("hours_low", "hours_high")):
        cells |= zip(pair, sorted(cells[name] for name in pair), strict=True)
    cells["heat_efficiency"] = 1 - max(cells[f"efficiency_{year}"] for year in (2024, 2035, 2045))
    links = {"fuel": "Lignite", "conversion_fuel": "Uranium", "battery": "Home", "market": "PV low"}
    row = LcoeTechnology(name="Odd", in_detail=True, **cells, **links)
    inputs = defaults.with_rows(LcoeTechnology, [row]).with_values({"lcoe_sensitivity_step": 0.5})
    extreme = study.derive(inputs)
    for table in TABLES:
        for result in extreme.table(table):
            assert all(cell is not None for name, cell in result.items() if "heat" not in name)

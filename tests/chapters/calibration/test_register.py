"""A whole register of existing units, and what the sheets say of the origin of its rents."""

from dataclasses import replace

import pytest

from pyxl.chapters.basis.existing_inputs import ExistingUnit
from pyxl.chapters.calibration.earners import existing_life_rents
from pyxl.chapters.calibration.existing_fleet import missing_money_by_unit
from pyxl.errors import InputError
from pyxl.excel.chart_data import declared_charts
from pyxl.excel.read import open_book
from tests.chapters.own_prices import imported
from tests.chapters.plants import edited

RENT = "rent_eur_per_kw_y"


def with_units(study, count):
    own = study.rows(ExistingUnit)
    units = [replace(own[n % len(own)], unit=f"Unit {n}", capacity_mw=1 + n) for n in range(count)]
    return study.derive(study.assumptions.with_rows(ExistingUnit, units))


def test_units_that_are_alike_share_one_rent(small_study, tmp_path):
    few = small_study.derive(imported(small_study.assumptions, tmp_path))
    few = edited(few, intermediate_cap_rent_source="imported")
    many, own = with_units(few, 3000), few.table("existing_rents")
    assert len(existing_life_rents(many, "imported")[0]) <= len(own)
    rents = [row[RENT] for row in many.table("existing_unit_missing_money")]
    assert len(set(rents)) > 1
    assert rents == [own[n % len(own)][RENT] for n in range(3000)]
    [chart] = declared_charts(many, missing_money_by_unit)
    assert chart.title.endswith("the highest 50 of 3,000")
    assert chart.rows[0][1] == max(
        row["derated_missing_money_eur_per_kw_y"] for row in many.table(missing_money_by_unit)
    )


def test_the_limit_is_named(small_study):
    with pytest.raises(InputError, match="3,000"):
        with_units(small_study, 3001).rows(ExistingUnit)


def test_a_sheet_says_once_where_rents_come_from(small, small_study):
    book = open_book(small / "cone.xlsx")
    for sheet in ("Net CONE", "New plants", "Missing money"):
        cells = [str(cell) for row in book.grid(sheet) for cell in row]
        assert sum("Published figure on" in cell for cell in cells) == 1, sheet
    assert any("No rent: no published" in str(c) for row in book.grid("Net CONE") for c in row)
    assert all(row["rent_origin"] for row in small_study.table("net_cone"))
    assert [row["source"] for row in small_study.table("net_cone_by_source")] == [
        "published (in use)"
    ]

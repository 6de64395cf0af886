from dataclasses import replace

import pytest

from pyxl.chapters.market.store_series import import_series
from pyxl.chapters.viability.asset_inputs import AssetRow
from pyxl.chapters.viability.asset_runs import data_used
from pyxl.engine.study import Study
from tests.chapters.own_prices import imported

VIABILITY_TABLES = ("viability_production", "viability_storage", "viability_flexible_demand")


@pytest.fixture(scope="module")
def own(defaults, tmp_path_factory):
    """With nothing converted, as in a workbook of format 1."""
    return imported(defaults, tmp_path_factory.mktemp("prices")).with_values(
        {"asset_price_year": None}
    )


def by_asset(assumptions, *tables, **values):
    study = Study(assumptions.with_values(values))
    return {row["asset"]: row for table in tables for row in study.table(table)}


def test_rent_hours_and_capture_price(own):
    rows = by_asset(own, "asset_rents")
    response, electrolyser = rows["Demand response"], rows["Electrolyser"]
    assert response["rent_eur_per_kw_y"] == pytest.approx(18.25)
    assert (response["min_rent_eur_per_kw_y"], response["max_rent_eur_per_kw_y"]) == (0, 36.5)
    assert (response["running_h"], response["capture_price_eur_per_mwh"]) == (182.5, 600)
    assert electrolyser["capture_price_eur_per_mwh"] == pytest.approx(20)
    assert rows["Rooftop PV"]["rent_eur_per_kw_y"] is None
    assert "No solar profile" in rows["Rooftop PV"]["note"]


def test_price_cap_reaches_rents_payback_and_the_duration_curve(own):
    capped = own.with_values({"asset_price_cap": 310})
    assert by_asset(capped, "asset_rents")["Demand response"]["rent_eur_per_kw_y"] == 0
    payback = by_asset(capped, "asset_payback")["CCGT"]["payback_eur_per_kw_y"]
    assert payback == pytest.approx(3.65 / 2 * 0.891)
    curve = {row["hours"]: list(row.values())[1:] for row in Study(capped).table("price_duration")}
    assert (curve[250], curve[500], curve[8760]) == ([255, 200, 310], [100] * 3, [20] * 3)


def test_payback_with_stop_loss_and_declared_price(own):
    row = by_asset(own, "asset_payback", asset_remuneration=50)["Demand response"]
    assert (row["strike_price_eur_per_mwh"], row["stop_loss_share"]) == (500, 0)
    assert row["income_eur_per_kw_y"] == pytest.approx(18.25 + 40 - 14.6)
    terms = {"asset_remuneration": 50, "asset_declared_price": "no"}
    row = by_asset(own, "asset_payback", **terms)["Demand response"]
    assert (row["obligation_eur_per_kw_y"], row["payback_eur_per_kw_y"]) == pytest.approx(
        (43.8, 20)
    )
    assert row["stop_loss_share"] == 0.5
    row = by_asset(own, "asset_payback", asset_stop_loss="no", **terms)["Demand response"]
    assert row["payback_eur_per_kw_y"] == pytest.approx(43.8)


def test_a_blank_strike_price_is_the_calibrations(own):
    def ccgt(**values):
        return by_asset(own, "asset_payback", auction_strike_price=400, **values)["CCGT"]

    assert own.get("asset_strike_price") == 300
    assert ccgt()["obligation_eur_per_kw_y"] == pytest.approx(0.2 * 365 / 2 * 0.891)
    assert ccgt(asset_strike_price=500)["strike_price_eur_per_mwh"] == 500
    assert ccgt(payback_exempt_kinds="thermal")["payback_eur_per_kw_y"] == 0
    indexed = ccgt(strike_price_basis="indexed")["obligation_eur_per_kw_y"]
    mean_price = (12 * 20 + 11 * 100 + 600) / 24
    assert indexed == pytest.approx((200 - mean_price) / 1000 * 365 / 2 * 0.891)


@pytest.mark.parametrize("source", ["imported", "simulated"])
def test_another_money_for_the_results_scales_every_amount_and_no_hours(own, study, source):
    inputs = own.with_values({"asset_price_year": 2020, "viability_rent_source": source})
    now, later = (study.derive(inputs.with_values({"auction_price_year": y})) for y in (2024, 2026))
    assert "in EUR of 2026" in data_used(later)
    for table in ("asset_payback", "viability_flexible_demand"):
        for before, after in zip(now.table(table), later.table(table), strict=True):
            for name, cell in before.items():
                if isinstance(cell, float):
                    factor = 1.0158**2 if "_eur_" in name else 1
                    assert after[name] == pytest.approx(cell * factor, rel=1e-4, abs=1e-3)


def test_each_asset_is_in_its_own_viability_table_and_the_caption_names_the_data(own):
    tables = [set(by_asset(own, table)) for table in VIABILITY_TABLES]
    assert [len(names) for names in tables] == [7, 4, 4]
    assert set.union(*tables) == {asset.name for asset in own.rows(AssetRow)} - {"Demand response"}
    assert "prices.csv" in data_used(Study(own))
    assert "No gas price series" in data_used(Study(own))


def test_rows_may_be_renamed_reordered_and_removed(own):
    renamed = [replace(asset, name=f"={asset.name}") for asset in own.rows(AssetRow)[:0:-1]]
    before = by_asset(own, *VIABILITY_TABLES)
    after = by_asset(own.with_rows(AssetRow, renamed), *VIABILITY_TABLES)
    assert {name[1:]: row | {"asset": name[1:]} for name, row in after.items()} == {
        name: row for name, row in before.items() if name != "CCGT"
    }


def test_smard_download_reaches_viability(defaults, shared_data):
    smard = import_series(defaults, [shared_data / "prices" / "smard_2023-2024_hourly.csv"])
    years = [row for row in Study(smard).table("asset_rents_by_year") if row["asset"] == "CCGT"]
    # Belgium's mean day-ahead prices, in the money of 2024.
    assert {row["year"]: round(row["mean_price_eur_per_mwh"]) for row in years} == {
        "2023": round(97.3 * 1.0314),
        "2024": 70,
    }
    assert by_asset(smard, "viability_production")["CCGT"]["revenue_eur_per_mwh"] > 97


def test_simulated_years_are_listed_from_the_cheapest_to_the_dearest(study, changed):
    rows = changed(asset_years_listed=5, weather_years=6).table("asset_rents_by_year")
    prices = [row["mean_price_eur_per_mwh"] for row in rows if row["asset"] == "CCGT"]
    assert len(set(prices)) == 5
    assert prices == sorted(prices)
    assert "illustrative" in data_used(study)
    assert all(row["rent_eur_per_kw_y"] is not None for row in study.table("asset_rents"))

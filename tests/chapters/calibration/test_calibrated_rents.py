from datetime import datetime, timedelta

import pytest

from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.existing_fleet import intermediate_cap
from pyxl.chapters.market.store_series import import_series
from tests.cone.cases import CCGT, INDEX, OCGT, by_name, technology, with_rows


def rent(study, name=CCGT):
    return by_name(study, "net_cone")[name]["rent_eur_per_kw_y"]


def test_by_default_every_technology_has_a_labelled_simulated_rent(study):
    for row in study.table("net_cone"):
        assert "simulation" in row["rent_origin"].lower()
        earned = row["rent_eur_per_kw_y"] + row["ancillary_eur_per_kw_y"]
        paid = row["net_cone_eur_per_kw_y"] * row["derating"]
        assert earned + paid == pytest.approx(row["gross_cone_eur_per_kw_y"])
    assert rent(study, CCGT) > rent(study, OCGT) > 0
    assert by_name(study, "net_cone")[CCGT]["published_rent_eur_per_kw_y"] is not None


def test_simulated_rents_are_moved_from_the_markets_price_base(study, changed):
    assert rent(changed(auction_price_year=2019)) == pytest.approx(rent(study) / INDEX)


def test_the_strike_price_takes_scarcity_rents_away(study, changed):
    assert rent(changed(auction_strike_price=None), OCGT) > rent(study, OCGT)


def test_the_target_volume_is_simulated_unless_it_is_typed(study, changed):
    assert 5_000 < by_name(study, "demand_curve")["B"]["volume_mw"] < 25_000
    assert by_name(changed(target_volume_mw=900), "demand_curve")["B"]["volume_mw"] == 900


def test_added_storage_and_demand_response_earn_their_own_rents(study):
    own = {"fuel": "none", "candidate": False, "longlist_entry": None, "variable_om_eur_per_mwh": 0}
    own |= {"start_eur_per_mw": 0}
    added = [
        technology(study, OCGT, technology="Battery", storage_h=4, efficiency=0.85, **own),
        technology(study, OCGT, technology="Response", **own | {"variable_om_eur_per_mwh": 500}),
    ]
    more = with_rows(study, [*study.rows(Technology), *added])
    assert rent(more, "Battery") > 0
    # It declares its activation price, so the payback takes nothing that it has not earned.
    assert rent(more, "Response") == pytest.approx(0, abs=1e-9)
    assert rent(more) == rent(study)


def test_one_imported_year_sets_net_cone_and_the_intermediate_cap(study, tmp_path):
    """100 hours at 1,000 EUR/MWh, paid back down to the strike price, and nothing else."""
    start = datetime(2023, 1, 1)
    lines = [
        f"{start + timedelta(hours=hour):%Y-%m-%d %H:%M}+00:00,{1000 if hour < 100 else 1}"
        for hour in range(8760)
    ]
    path = tmp_path / "prices.csv"
    path.write_text("\n".join(["time,price (EUR/MWh)", *lines]), encoding="utf-8")
    free_fuel = study.assumptions.with_values(
        {"market_gas_price": 0, "market_co2_price": 0, "payback_stop_loss": "no"}
    )
    imported = study.derive(import_series(free_fuel, [path], time_zone="UTC"))
    assert rent(imported) == pytest.approx(0.891 * 100 * (300 - 4 * INDEX) / 1000, rel=1e-3)
    assert "prices.csv" in by_name(imported, "net_cone")[CCGT]["rent_origin"]
    assert intermediate_cap(imported)[1] == "CCGT"

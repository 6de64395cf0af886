"""On prices of 20 EUR/MWh for 12 hours a day, 100 for 11, and a peak of 200 or 600."""

import pytest

from pyxl.chapters.auction.standard import capacity_options
from pyxl.chapters.basis.entrants import entrant_plants
from pyxl.chapters.calibration.existing_fleet import intermediate_cap
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from tests.chapters.own_prices import imported
from tests.chapters.plants import edited
from tests.cone.cases import BATTERY, CCGT, INDEX, OCGT, PUBLISHED, by_name

LOST = "lost_to_starts_eur_per_kw_y"
FREE = {"minimum_load_share": 0}


@pytest.fixture(scope="module")
def own(defaults, tmp_path_factory):
    return Study(imported(defaults, tmp_path_factory.mktemp("prices")))


def rent(study, name, column="rent_eur_per_kw_y"):
    table = by_name(study, "new_entrant_rents") | by_name(study, "existing_rents")
    return table[name][column]


def test_a_start_costs_what_it_does_in_the_simulated_prices(own):
    study = edited(own, start_fuel_h=0.5, start_wear=12)
    marginal = by_name(study, "variable_cost")[CCGT]["total_eur_per_mwh"] * INDEX
    assert rent(study, CCGT, "starts_per_y") == pytest.approx(365)
    lost = 365 * (0.5 * marginal + 12) * 0.891 / 1000
    assert rent(study, CCGT, LOST) == pytest.approx(lost, rel=1e-4)
    for name in (CCGT, OCGT, "Ham", "T-Power", BATTERY):
        without = rent(edited(study, FREE), name)
        assert rent(study, name) == pytest.approx(without - rent(study, name, LOST))


def test_a_technology_may_have_its_own_in_its_own_money(own):
    cells = {f"technologies[{CCGT}].start_eur_per_mw": 30}
    cells |= {"existing_technologies[CCGT].start_eur_per_mw": 30}
    study = edited(own, cells | {"existing_units[T-Power].price_year": 2024})
    for name in (CCGT, "T-Power"):
        assert rent(study, name, LOST) == pytest.approx(365 * 30 * INDEX * 0.891 / 1000, rel=1e-4)
    assert rent(edited(own, dict.fromkeys(cells, 0)), CCGT) == rent(edited(own, FREE), CCGT)


def test_starts_are_part_of_the_levelised_cost(own):
    paying, free = (by_name(each, "technology_lcoe")[CCGT] for each in (own, edited(own, FREE)))
    per_mwh = 1000 * rent(own, CCGT, LOST) / paying["full_load_h"]
    assert paying["lcoe_eur_per_mwh"] == pytest.approx(free["lcoe_eur_per_mwh"] + per_mwh)
    assert paying["revenue_eur_per_mwh"] == pytest.approx(free["revenue_eur_per_mwh"])


def test_the_plants_that_the_simulation_builds_have_no_starts(own):
    assert entrant_plants(own) == entrant_plants(edited(own, FREE))


def test_starts_that_are_free_by_oversight_are_pointed_out(own, tmp_path):
    def notices(study):
        study.table("new_entrant_rents")
        return [text for text in study.notices if "start cost" in text.lower()]

    assert not notices(own)
    assert "because the minimum load is 0" in notices(edited(own, FREE))[0]
    misplaced = edited(own, {f"technologies[{BATTERY}].start_eur_per_mw": 5})
    assert "thermal and CHP only" in notices(misplaced)[0]
    gb = Study(imported(Assumptions.preset("gb"), tmp_path, header="Price [GBP/MWh]"))
    assert not notices(gb)
    assert by_name(gb, "new_entrant_rents")["CCGT"]["starts_per_y"] == 365
    blank = edited(gb, {"technologies[CCGT].start_eur_per_mw": None})
    assert "overstates their rents: CCGT. Type" in notices(blank)[0]


def test_a_battery_pays_for_its_wear(own):
    new = edited(own, {f"technologies[{BATTERY}].variable_om_eur_per_mwh": 0})
    row, unworn = (by_name(each, "technology_lcoe")[BATTERY] for each in (own, new))
    wear = row["running_eur_per_mwh"] - unworn["running_eur_per_mwh"]
    assert wear > 0
    lost = rent(new, BATTERY) - rent(own, BATTERY)
    assert lost == pytest.approx(wear * row["full_load_h"] / 1000)


def test_by_default_only_the_simulated_returns_have_the_stop_loss(own):
    """2021 owes nothing. 2022 owes 300 EUR/MWh on each day, more than the turbine is paid."""
    study = edited(own, {"gas_price": 200, f"technologies[{OCGT}].hurdle_rate": 0.03})
    none = edited(study, payback_stop_loss="no")
    for table in ("net_cone", "project_returns", "technology_lcoe"):
        for row, same in zip(study.table(table), none.table(table), strict=True):
            assert row | {"rent_origin": ""} == same | {"rent_origin": ""}
    assert intermediate_cap(study) == intermediate_cap(none)
    cone = by_name(study, "net_cone")[OCGT]
    assert cone["rent_origin"].endswith("without stop-loss")
    row, unlimited = (by_name(each, "technology_returns")[OCGT] for each in (study, none))
    owed, paid = rent(study, OCGT, "payback_eur_per_kw_y"), cone["net_cone_eur_per_kw_y"] * 0.951
    assert row["saved_by_stop_loss_eur_per_kw_y"] == pytest.approx(owed - paid / 2)
    assert row["mean"] > unlimited["mean"]
    assert row["return_at_mean_rents"] == pytest.approx(0.03)


def test_a_life_extension_without_a_premium_is_pointed_out(changed):
    name = "Life extension of a CCGT"
    for premium, count in ((None, 1), (0, 0)):
        study = changed(PUBLISHED | {f"prolongations[{name}].hurdle_premium": premium})
        capacity_options(study, "base")
        assert sum(text.startswith(f"{name} has a blank") for text in study.notices) == count

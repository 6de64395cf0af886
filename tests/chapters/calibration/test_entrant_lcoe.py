from dataclasses import replace

import numpy as np
import pytest

from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.entrant_lcoe import crm_levelised_cost
from pyxl.engine.study import Study
from pyxl.errors import CrmError
from pyxl.finance import npv
from pyxl.lcoe.in_market import FixedCosts, level_year
from pyxl.market.years import Operation
from tests.chapters.own_prices import imported

# At a rate of zero, 600 EUR/kW over 20 years and 6.5 of fixed O&M are 36.5 EUR/kW a year.
BATTERY = Technology(
    technology="Battery",
    kind="storage",
    capex_eur_per_kw=600,
    fixed_om_eur_per_kw_y=6.5,
    own_period_years=20,
    derating=0.5,
    hurdle_rate=0,
    price_year=2021,
    storage_h=1,
    efficiency=0.8,
)
RESPONSE = replace(
    BATTERY, technology="Response", kind="demand response", storage_h=None, efficiency=None
)


@pytest.fixture(scope="module")
def own(defaults, tmp_path_factory):
    """One year with 12 hours at 20 EUR/MWh, 11 at 100 and one at 200, all in its own money."""
    inputs = imported(defaults, tmp_path_factory.mktemp("prices"), days=365)
    inputs = inputs.with_rows(Technology, [BATTERY, RESPONSE])
    return inputs.with_values({"auction_price_year": 2021, "market_price_base_year": 2021})


def rows(study, table="technology_lcoe"):
    return {row["technology"]: row for row in study.table(table)}


def test_storage_pays_for_its_charging_and_its_losses(own):
    battery = rows(Study(own))["Battery"]
    expected = {"full_load_h": 365, "charging_eur_per_mwh": 25, "fixed_eur_per_mwh": 100}
    expected |= {"lcoe_eur_per_mwh": 125, "revenue_eur_per_mwh": 200, "viability_eur_per_mwh": 75}
    assert {name: battery[name] for name in expected} == pytest.approx(expected)


def test_a_plant_that_never_or_hardly_runs_says_so(own, study):
    response = rows(Study(own))["Response"]
    assert (response["lcoe_eur_per_mwh"], response["note"]) == (None, "Never runs at these prices")
    notes = {row["full_load_h"] < 200: row["note"] for row in study.table("technology_lcoe")}
    assert notes == {True: "Hardly runs: judge it by net CONE", False: None}


def test_viability_per_mwh_is_net_cone_spread_over_the_output(changed):
    study = changed({"technologies[CCGT large (850 MW)].own_period_years": 17.5})
    cones = rows(study, "net_cone")
    for name, row in rows(study).items():
        missing = cones[name]["net_cone_eur_per_kw_y"] * cones[name]["derating"]
        assert row["viability_eur_per_mwh"] * row["full_load_h"] / 1000 == pytest.approx(-missing)


def test_hours_that_change_over_a_life_are_discounted():
    def at(hours):
        return Operation(*[np.array([float(hours)])] * 7, np.ones(1))

    fixed = FixedCosts(capex_eur_per_kw=100, fixed_om_eur_per_kw_y=0, life_years=4, rate=0.1)
    hours = level_year({1: at(3000), 3: at(1000)}, fixed).full_load_h
    assert fixed.levelised(full_load_h=hours) == pytest.approx(100 / npv([0, 3, 2, 1, 1], rate=0.1))


def test_published_rents_have_no_hours_but_the_function_takes_your_own(own):
    study = Study(own.with_values({"net_cone_rent_source": "published"}))
    assert {row["note"] for row in rows(study).values()} == {
        "No hourly prices, so no running hours"
    }
    assert crm_levelised_cost(study, "response", 100) == pytest.approx(365 + 300)
    assert crm_levelised_cost(study, "Battery", 730, 30) == pytest.approx(80)
    for arguments, words in (
        (("Response",), "Give your own hours"),
        (("Battery", 730), "with its charging"),
        (("Battery", 0.3, 30), "not a capacity factor"),
        (("Battery", 9000, 30), "between 0 and 8,760"),
    ):
        with pytest.raises(CrmError, match=words):
            crm_levelised_cost(study, *arguments)


def test_the_function_takes_hours_from_the_sheet_and_fixed_costs_as_they_are_now(own):
    sheet = Study(own).table("technology_lcoe")
    dearer = own.with_values({"technologies[Battery].fixed_om_eur_per_kw_y": 43})
    assert crm_levelised_cost(Study(dearer, stored=lambda _: sheet), "Battery") == pytest.approx(
        225
    )
    typed_over = [sheet[0] | {"full_load_h": "many"}]
    with pytest.raises(CrmError, match="Press Recalculate"):
        crm_levelised_cost(Study(own, stored=lambda _: typed_over), "Battery")

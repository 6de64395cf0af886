from dataclasses import replace

import pytest

from pyxl.chapters.lcoe.lcoe_inputs import LcoeMarket
from pyxl.errors import InputError


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"lcoe_year": 2046}, "2024 to 2045"),
        ({"lcoe_sites[Nuclear, Low use].hours_2045": 0}, "from 1 to 8760"),
        ({"lcoe_technologies[CCGT].sites": None}, "no hours"),
        ({"lcoe_technologies[CCGT].hours_low": 3000}, "given twice"),
        ({"lcoe_technologies[CCGT].efficiency_2024": None}, 'needs "Efficiency 2024"'),
        ({"lcoe_technologies[CCGT].heat_efficiency": 0.39}, "at most 38.0%"),
        ({"lcoe_technologies[CCGT].conversion_year": 2040}, 'needs "Fuel after conversion"'),
        ({"lcoe_technologies[CCGT].capex_low_eur_per_kw": 1400}, "which is 1300"),
        ({"lcoe_technologies[CCGT].fuel": "Peat"}, "not known"),
        ({"lcoe_technologies[Agri-PV].battery": "Home"}, 'needs "Battery size"'),
        ({"lcoe_technologies[Agri-PV].market": None}, 'needs "Market scenario"'),
        (
            {"lcoe_technologies[CCGT].wacc": None, "lcoe_technologies[CCGT].debt_rate": None},
            "no WACC",
        ),
        ({"lcoe_batteries[Home].price_low_2045": 800}, "which is 700"),
        ({"lcoe_co2_low_2030": 151}, "which is 150"),
        ({"lcoe_heat_valuation": "boiler", "lcoe_boiler_fuel": None}, "needs a fuel"),
    ],
)
def test_a_bad_cell_is_named(changed, values, message):
    with pytest.raises(InputError, match=message) as raised:
        changed(values).table("lcoe")
    assert all("LCOE" in each.sheet and each.cell for each in raised.value.problems)


@pytest.mark.parametrize(
    ("capacity_gw", "message"),
    [
        ({"2024": 1, "2040": 2}, "does not span"),
        ({}, "does not span"),
        ({"2024": 2, "2045": 1}, "cannot fall"),
        ({"2024": 1, "2045": 2, "Later": 3}, "not a year"),
    ],
)
def test_a_market_scenario_must_be_a_rising_path(defaults, capacity_gw, message):
    first, *others = defaults.rows(LcoeMarket)
    edited = defaults.with_rows(LcoeMarket, [replace(first, capacity_gw=capacity_gw), *others])
    with pytest.raises(InputError, match=message):
        edited.rows(LcoeMarket)

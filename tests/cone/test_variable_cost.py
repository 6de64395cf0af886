from dataclasses import replace

import pytest

from pyxl.chapters.basis.entrants import entrant_plants, entrants
from pyxl.chapters.basis.fuel import market_fuel_prices, market_year
from pyxl.chapters.basis.fuel import tested as emission_test
from pyxl.chapters.basis.generators import fuel_use_of, variable_cost_of
from tests.cone.cases import CHP, OCGT


def entrant(study, name, **changes):
    return replace(next(each for each in entrants(study) if each.name == name), **changes)


def test_the_consistent_chp_credit_is_higher_than_the_published_one(study, changed):
    units = [row for row in entrants(study) if row.total_efficiency]
    for each, credits in ((study, [43.8, 36.6]), (changed(chp_credit="consistent"), [47.3, 38.3])):
        ours = [variable_cost_of(each, unit).heat_credit for unit in units]
        assert ours == pytest.approx(credits, abs=0.06)


def test_without_a_fuel_only_variable_om_remains(study):
    response = entrant(study, OCGT, fuel="none", variable_om_eur_per_mwh=500)
    assert variable_cost_of(study, response).total == 500


@pytest.mark.parametrize("credit", ["published", "consistent"])
def test_a_dispatched_plant_has_the_variable_cost_that_is_reported(changed, credit):
    study = changed(chp_credit=credit, gas_price=41, diesel_price=77, co2_price=93)
    for each, plant in zip(entrants(study), entrant_plants(study), strict=True):
        reported = variable_cost_of(study, each, market_year(study)).total
        assert plant.marginal_cost(market_fuel_prices(study)) == pytest.approx(reported)


def test_a_plant_exactly_at_the_limit_is_not_below_it(study):
    assert emission_test(study, 549.9).verdict == "Complies"
    assert emission_test(study, 550).verdict == "At most 636 h/y"
    assert emission_test(study, 0).allowed_hours == 8760


def test_chp_complies_only_thanks_to_its_heat(study):
    alone = entrant(study, CHP, total_efficiency=None, boiler_efficiency=None)
    assert fuel_use_of(study, alone).g_per_kwh == pytest.approx(617, abs=1)
    assert fuel_use_of(study, entrant(study, CHP)).g_per_kwh < 300

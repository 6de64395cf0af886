import pytest

from pyxl.chapters.basis.cost_inputs import EmissionLimits, Emissions
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.cost_study.gross_cone_tables import variable_cost_of
from pyxl.cone.emissions import emission_test, specific_emissions
from pyxl.cone.plants import technology_plant
from tests.cone.cases import CHP, OCGT, technology


def test_the_consistent_chp_credit_is_higher_than_the_published_one(study, changed):
    units = [row for row in study.rows(Technology) if row.total_efficiency]
    for each, credits in ((study, [43.8, 36.6]), (changed(chp_credit="consistent"), [47.3, 38.3])):
        ours = [variable_cost_of(each, unit).heat_credit for unit in units]
        assert ours == pytest.approx(credits, abs=0.06)


def test_without_a_fuel_only_variable_om_remains(study):
    response = technology(study, OCGT, fuel="none", variable_om_eur_per_mwh=500)
    assert variable_cost_of(study, response).total == 500


@pytest.mark.parametrize("credit", ["published", "consistent"])
def test_a_dispatched_plant_has_the_variable_cost_that_is_reported(changed, credit):
    study = changed(chp_credit=credit, gas_price=41, diesel_price=77, co2_price=93)
    for row in study.rows(Technology):
        plant = technology_plant(row, study.read(Emissions))
        fuel_cost = plant.fuel_mwh_per_mwh * {"gas": 41, "oil": 77}[plant.fuel]
        marginal = plant.variable_cost_eur_per_mwh + fuel_cost + plant.co2_t_per_mwh * 93
        assert marginal == pytest.approx(variable_cost_of(study, row).total)


def test_a_plant_exactly_at_the_limit_is_not_below_it(study):
    limits = study.read(EmissionLimits)
    assert emission_test(549.9, limits).verdict == "Complies"
    assert emission_test(550, limits).verdict == "At most 636 h/y"
    assert emission_test(0, limits).allowed_hours == 8760


def test_chp_complies_only_thanks_to_its_heat(study):
    alone = technology(study, CHP, total_efficiency=None, boiler_efficiency=None)
    assert specific_emissions(alone, study.read(Emissions)) == pytest.approx(617, abs=1)
    assert specific_emissions(technology(study, CHP), study.read(Emissions)) < 300

"""A stored equilibrium must not outlive the inputs that allowed it, nor hide an edit."""

from dataclasses import replace

import pytest

from pyxl.chapters.basis.existing_inputs import ExistingUnit
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.net_cones import best_new_entrant, net_cones
from pyxl.chapters.cases.case_inputs import Override
from pyxl.chapters.market.fleet_changes import changed_system, stored_changes
from pyxl.chapters.market.fleet_inputs import FleetRow, FleetStep
from pyxl.chapters.market.fleet_scenarios import stored_top_ups_mw, top_ups_mw
from pyxl.chapters.market.fleet_units import entered_system
from pyxl.chapters.market.zone_inputs import ZoneLink, ZoneRow
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.errors import InputError

pytestmark = pytest.mark.xdist_group("edits after a search")
STAYS = {f"fleet[Other OCGT].{name}": None for name in ("max_units", "fixed_om_eur_per_kw_y")}


@pytest.fixture(scope="module")
def alone():
    """Belgium without neighbours, with the steps that were searched for it among them."""
    inputs = Assumptions.preset("belgium").with_values({"weather_years": 2})
    for cls in (FleetRow, FleetStep):
        inputs = inputs.with_rows(cls, [r for r in inputs.rows(cls) if r.zone in (None, "Belgium")])
    return Study(inputs.with_rows(ZoneLink, []).with_rows(ZoneRow, inputs.rows(ZoneRow)[:1]))


def typed(study, values):
    return study.derive(study.assumptions.with_values(values))


def with_row(study, row):
    return study.derive(study.assumptions.with_rows(type(row), [*study.rows(type(row)), row]))


def potentials(mw):
    return {f"technologies[{name}].potential_mw": mw for name in ("OCGT", "CCGT")}


def test_a_closed_plant_stays_once_its_fixed_cost_is_cleared(alone):
    assert "Other OCGT" in [each.name for each in stored_changes(alone, "base")]
    study = typed(alone, STAYS)
    assert "Other OCGT" not in [each.name for each in stored_changes(study, "base")]
    assert any("Other OCGT has no fixed O&M, so it stays" in n for n in study.notices)


@pytest.mark.parametrize("potential_mw", [0, 100])
def test_a_stored_top_up_keeps_within_its_potential(alone, potential_mw):
    study = typed(alone, {"keep_on_standard": "no"} | potentials(potential_mw))
    assert top_ups_mw(study, "adequate") == pytest.approx([0.951 * potential_mw])


def test_free_entry_and_the_top_up_share_one_potential(alone):
    built = FleetStep(step=1, scenario="adequate", action="add", unit="New OCGT", capacity_mw=60)
    study = with_row(typed(alone, potentials(100)), built)
    assert top_ups_mw(study, "adequate") == pytest.approx([0.951 * 40])


def test_a_search_does_not_start_with_the_top_up_of_a_zone_that_has_lost_its_standard():
    study = Study(Assumptions.preset("belgium"))
    cleared = typed(study, {"zones[Germany].standard_lole_h": None})
    home, netherlands, germany, france = stored_top_ups_mw(study)
    assert germany > 0
    assert stored_top_ups_mw(cleared) == (home, netherlands, 0, france)


def test_a_row_cannot_have_the_name_of_what_is_built(alone):
    study = with_row(alone, replace(alone.rows(FleetRow)[0], name="New Demand response"))
    with pytest.raises(InputError, match="Give the row another name"):
        changed_system(study, stored_changes(study, "adequate"))


def test_an_existing_unit_that_no_row_names_is_said_not_to_be_simulated(alone):
    study = with_row(alone, replace(alone.rows(ExistingUnit)[0], unit="Mine"))
    assert entered_system(study) == entered_system(alone)
    assert any("names these of Existing units: Mine." in each for each in study.notices)
    assert not any("names these" in each for each in alone.notices)


def test_solar_sets_net_cone_only_as_far_as_it_is_built(alone):
    cheap = Technology(
        technology="Sun", kind="solar", capex_eur_per_kw=10, fixed_om_eur_per_kw_y=1, derating=0.05
    )
    study = with_row(alone, cheap)
    assert min(net_cones(study), key=lambda cone: cone.eur_per_kw_y).name == "Sun"
    assert best_new_entrant(study).technology != "Sun"
    assert any("Sun has a lower net CONE" in each for each in study.notices)


def test_de_rating_without_any_shortage_says_what_it_rests_on(alone):
    study = typed(alone, {"adequate_lole_h": 0})
    study.table("market_technology_derating")
    assert any("never sheds load" in each for each in study.notices)


def test_a_case_does_not_ask_for_a_search_that_would_pass_it_over(alone):
    case = Override(case="Cheap", assumption="technologies[CCGT].capex_eur_per_kw", value=500)
    study = alone.derive(alone.assumptions.with_rows(Override, [case]))
    warnings = study.table("case_results")[1]["warnings"]
    assert "To search a fleet for this case, type its values in a copy." in warnings
    assert "Press Search fleet" not in warnings

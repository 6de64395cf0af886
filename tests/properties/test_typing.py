"""A case, a tornado row, a distribution without spread and a draw each equal typing the value."""

from dataclasses import replace
from random import Random

import pytest

from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.net_cones import best_new_entrant, net_cones
from pyxl.chapters.cases.case_inputs import Override, Swing
from pyxl.chapters.cases.case_tables import case_results, case_technologies
from pyxl.chapters.cases.tornado import net_cone_tornado
from pyxl.chapters.market.fleet_inputs import FleetRow, FleetStep
from pyxl.chapters.market.market_runs import setup_of
from pyxl.chapters.uncertainty.driver_tables import designed_run_error
from pyxl.chapters.uncertainty.outcomes import outcomes
from pyxl.chapters.uncertainty.uncertainty_inputs import Correlation, Spread
from pyxl.engine.input_groups import group_of
from pyxl.engine.study import Study
from pyxl.market.simulation.search import TOP_UP
from tests.chapters.plants import FILLED_PRESETS, edited
from tests.cone.cases import with_rows
from tests.properties.preset_studies import light

pytestmark = pytest.mark.xdist_group("light presets")

SCALARS = (
    *("gas_price", "co2_price", "gearing", "tax_rate", "inflation", "asset_beta"),
    *("price_base_inflation", "investment_period_years", "cap_correction_factor"),
    *("new_capacity_need_mw", "specific_emission_limit"),
)
COLUMNS = [f.name for f in group_of(Technology).fields if f.is_numeric and f.kind != "integer"]
OCGT_COST = "technologies[OCGT].capex_eur_per_kw"


def some_edits(preset, seed, count=3):
    """A scalar, a cell of the reference technology and other cells, each with a share to cut."""
    study, random = light(preset), Random(f"{preset} {seed}")
    cells = [
        f"technologies[{row.technology}].{column}"
        for row in study.rows(Technology)
        for column in COLUMNS
        if getattr(row, column)
    ]
    own = [name for name in cells if f"[{best_new_entrant(study).technology}]" in name]
    names = [random.choice([name for name in SCALARS if study.get(name)]), random.choice(own)]
    names += random.sample(cells, count - 2)
    return {name: random.uniform(0.02, 0.08) for name in names}


def cut(study, shares):
    return {name: study.get(name) * (1 - share) for name, share in shares.items()}


def nets(study):
    return {
        cone.name: cone.eur_per_kw_y
        for cone in net_cones(study)
        if cone.rent.eur_per_kw_y is not None
    }


def drawing(study, ends):
    rows = [
        Spread(assumption=name, distribution="uniform", low=low, high=high)
        for name, (low, high) in ends.items()
    ]
    return study.derive(study.assumptions.with_rows(Spread, rows).with_rows(Correlation, []))


def leeway(study, typed):
    """In rents [EUR/kW/y]: a case's storage starts from the base case's, if its market differs."""
    is_simulated = study.has(FleetRow)
    return 0.5 if is_simulated and setup_of(study, "adequate") != setup_of(typed, "adequate") else 0


def near_nets(typed, rent_leeway):
    deratings = {cone.name: cone.derating for cone in net_cones(typed)}
    return {
        name: pytest.approx(net, rel=1e-6, abs=rent_leeway / deratings[name] + 1e-9)
        for name, net in nets(typed).items()
    }


def assert_draw_is_typing(study, draw, *, is_run=False):
    found = outcomes(study)
    typed = edited(study, {each.name: float(own[draw]) for each, own in found.typed.items()})
    best = best_new_entrant(typed)
    room = leeway(study, typed) * is_run
    assert {name: own[draw] for name, own in found.net_cones.items()} == near_nets(typed, room)
    prices = found.best_net_cone[draw], found.cap[draw]
    expected = best.net_cone_eur_per_kw_y, best.global_cap_eur_per_kw_y
    assert prices == pytest.approx(expected, rel=1e-6, abs=1.6 * room)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("preset", FILLED_PRESETS)
def test_a_case_is_typing(preset, seed):
    study = light(preset)
    values = cut(study, some_edits(preset, seed))
    rows = [Override(case="Mine", assumption=name, value=value) for name, value in values.items()]
    cases = with_rows(study, rows)
    # Small presets also get a study that shares no step with the case.
    typed = (
        edited(study, values)
        if preset == "belgium"
        else Study(study.assumptions.with_values(values), cache=False)
    )
    headlines = {each.name: each.calculate(typed)[0] for each in typed.headlines()}
    room = 1.6 * leeway(study, typed)
    for name, value in headlines.items():
        near = value if isinstance(value, str | None) else pytest.approx(value, rel=1e-6, abs=room)
        assert cases.table(case_results)[1][name] == near, name
    found = {
        row["technology"]: row["net_cone_eur_per_kw_y"]
        for row in cases.table(case_technologies)
        if row["case"] == "Mine" and row["net_cone_eur_per_kw_y"] is not None
    }
    assert found == near_nets(typed, leeway(study, typed))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("preset", FILLED_PRESETS)
def test_a_tornado_row_is_typing(preset, seed):
    study = light(preset)
    technology = best_new_entrant(study).technology
    # A preset without the chapter has no such cell until it is typed.
    study = edited(study, tornado_technology=technology)
    for name, share in some_edits(preset, seed).items():
        [row] = with_rows(study, [Swing(assumption=name, down=share, up=0.0)]).table(
            net_cone_tornado
        )
        typed = edited(study, cut(study, {name: share}))
        net = nets(study)[technology] + row["down_change_eur_per_kw_y"]
        assert net == near_nets(typed, leeway(study, typed))[technology]
        assert row["up_change_eur_per_kw_y"] == 0


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("preset", FILLED_PRESETS)
def test_a_distribution_without_spread_is_typing(preset, seed):
    values = cut(light(preset), some_edits(preset, seed))
    assert_draw_is_typing(drawing(light(preset), {n: (v, v) for n, v in values.items()}), 0)


@pytest.mark.parametrize("preset", FILLED_PRESETS)
def test_a_draw_of_the_shipped_distributions_is_typing(preset):
    assert_draw_is_typing(light(preset), 7)


def test_a_draw_of_a_cost_that_changes_the_cheapest_plant_is_typing():
    study = drawing(light("belgium"), {OCGT_COST: (1290.0, 1310.0)})
    assert_draw_is_typing(study, 7)
    assert not outcomes(study).top_up_warning


def test_without_a_stored_top_up_the_caption_and_a_notice_say_that_typing_may_differ():
    study = light("belgium")
    study = with_rows(study, [row for row in study.rows(FleetStep) if row.action != TOP_UP])
    assert "typing a cost or a rate can switch the plant" in designed_run_error.caption(study)
    assert outcomes(study).top_up_warning in study.notices


@pytest.mark.parametrize(
    ("name", "ends"),
    [
        ("technologies[OCGT].efficiency", (0.5, 0.6)),
        ("technologies[Demand response].potential_mw", (50.0, 150.0)),
    ],
)
def test_a_designed_run_has_one_technologys_effect_on_the_others(name, ends):
    """The highest draw is one of the runs, so no straight line stands between it and typing."""
    study = drawing(edited(light("belgium"), runs_per_input=2), {name: ends})
    found = outcomes(study)
    draw = found.inputs[0].values.argmax()
    assert found.net_cones["CCGT"][draw] != pytest.approx(nets(study)["CCGT"])
    assert_draw_is_typing(study, draw, is_run=True)


def test_a_draw_reaches_the_plant_that_takes_its_value():
    study = light("gb")
    ocgt, *others = study.rows(Technology)
    short = replace(ocgt, technology="Mine", hurdle_premium=None, ancillary_eur_per_kw_y=None)
    ends = {"hurdle_premium": (0.0, 0.1), "ancillary_eur_per_kw_y": (5.0, 30.0)}
    ends = {f"technologies[{ocgt.technology}].{column}": own for column, own in ends.items()}
    assert_draw_is_typing(drawing(with_rows(study, [ocgt, *others, short]), ends), 7)

"""The errors of the simulation, of the weather sample and of the path: typed, drawn and swung."""

import numpy as np
import pytest

from pyxl.chapters.basis.market_prices import RentPathPoint
from pyxl.chapters.basis.money import money_factor
from pyxl.chapters.calibration.earners import existing_life_rents, new_life_rents
from pyxl.chapters.calibration.net_cones import best_new_entrant
from pyxl.chapters.cases.case_inputs import Swing
from pyxl.chapters.cases.tornado import net_cone_tornado
from pyxl.chapters.uncertainty.distribution_tables import cap_distribution
from pyxl.chapters.uncertainty.left_out import left_out
from pyxl.chapters.uncertainty.outcomes import outcomes
from pyxl.chapters.uncertainty.uncertainty_inputs import Spread
from pyxl.engine.study import Study
from pyxl.errors import InputError
from tests.chapters.own_prices import imported
from tests.chapters.plants import edited, plant, typed
from tests.cone.cases import with_rows
from tests.properties.preset_studies import light
from tests.properties.test_typing import assert_draw_is_typing, drawing, nets

pytestmark = pytest.mark.xdist_group("light presets")

MODEL, WEATHER, GROWTH = "simulated_rent_error", "weather_sample_error", "extra_rent_growth"
ENDS = {MODEL: (-0.3, 0.3), WEATHER: (-2.0, 2.0), GROWTH: (-0.1, 0.1)}


def without_stop_loss(study):
    return edited(study, payback_stop_loss="no")


@pytest.fixture(scope="module")
def own(defaults, tmp_path_factory):
    """Two imported years."""
    return edited(Study(imported(defaults, tmp_path_factory.mktemp("prices"))), draw_count=100)


def samples(study, source="simulated"):
    """Each new and existing plant's yearly rents after payback."""
    earned = (*new_life_rents(study, source), *existing_life_rents(study, source)[0])
    return [each.rent.sample for each in earned if each.rent]


def test_the_error_of_the_simulation_grows_with_the_root_of_the_rent():
    study = without_stop_loss(light("belgium"))
    hundred = 100 * money_factor(study, 2022)
    for before, after in zip(samples(study), samples(edited(study, {MODEL: 0.1})), strict=True):
        assert after - before == pytest.approx(0.1 * np.sqrt(hundred * max(before.mean(), 0)))


@pytest.mark.parametrize("source", ["simulated", "imported"])
def test_the_weather_moves_each_plant_by_its_own_standard_error(own, source):
    study = without_stop_loss(light("belgium") if source == "simulated" else own)
    moved = samples(edited(study, {WEATHER: 2}), source)
    for before, after in zip(samples(study, source), moved, strict=True):
        assert after - before == pytest.approx(2 * before.std(ddof=1) / np.sqrt(len(before)))


def test_no_error_takes_more_than_the_whole_rent():
    study = without_stop_loss(light("belgium"))
    worst = samples(edited(study, {MODEL: -2, WEATHER: -10}))
    means = [min(each.mean(), 0) for each in samples(study)]
    assert [each.mean() for each in worst] == pytest.approx(means, abs=1e-9)


def test_the_growth_is_a_path_that_ends_in_year_11(study):
    points = [RentPathPoint(year_of_life=1 + n, rent_share=0.9**n) for n in range(11)]
    path, late = with_rows(typed(study), points), typed(study, extra_rent_growth=-0.1)
    assert nets(late) == pytest.approx(nets(path))
    assert nets(late)["A"] > nets(typed(study))["A"]
    assert any('"Extra growth of rents"' in notice for notice in late.notices)


def test_each_error_keeps_to_its_sources(own, study):
    assert nets(edited(own, {MODEL: 0.5})) == nets(own)
    assert nets(edited(typed(study), {MODEL: 0.5, WEATHER: 2})) == nets(typed(study))


@pytest.mark.parametrize("stop_loss", ["yes", "no"])
def test_a_draw_is_typing_and_needs_no_run(stop_loss):
    study = edited(light("belgium"), stop_loss_in_caps=stop_loss)
    study = drawing(study, ENDS | {"gearing": (0.3, 0.6), "investment_period_years": (15, 25)})
    assert not outcomes(study).by_runs
    for draw in (outcomes(study).best_net_cone.argmin(), outcomes(study).best_net_cone.argmax()):
        assert_draw_is_typing(study, draw)


def test_what_a_designed_run_adds_follows_the_drawn_path(own):
    study = drawing(
        edited(own, runs_per_input=2), {"gas_price": (40.0, 45.0), GROWTH: ENDS[GROWTH]}
    )
    [gas] = [each for each in outcomes(study).inputs if each.of.name == "gas_price"]
    assert_draw_is_typing(without_stop_loss(study), gas.values.argmax())


def test_the_shipped_tornado_has_each_error_and_equals_typing():
    study = light("belgium")
    swings = [row for row in study.rows(Swing) if row.assumption in ENDS]
    assert len(swings) == len(ENDS)
    name = best_new_entrant(study).technology
    for swing in swings:
        [row] = with_rows(study, [swing]).table(net_cone_tornado)
        low = edited(study, {swing.assumption: swing.low})
        assert row["down_change_eur_per_kw_y"] == pytest.approx(nets(low)[name] - nets(study)[name])
        assert row["down_change_eur_per_kw_y"] > 0 > row["up_change_eur_per_kw_y"]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"down": 0.1, "low": -1.0, "up": 0.1}, "given twice"),
        ({"low": 1.0, "high": -1.0}, "above the high end"),
        ({"low": -1.0}, "high end is not given"),
        ({"low": -1.0, "high": 50.0}, "out of range"),
    ],
)
def test_a_bad_swing_names_its_cell(study, cells, message):
    with pytest.raises(InputError, match=rf"Cases![B-E]\d+ .*{message}"):
        with_rows(study, [Swing(assumption=WEATHER, **cells)]).rows(Swing)


def test_a_typed_error_says_which_rents_it_moves(study):
    own = typed(study, simulated_rent_error=0.5)
    nets(own)
    assert any("moves simulated rents, and no others" in notice for notice in own.notices)


def test_shares_of_zero_are_noticed(study):
    shares = {"assumption": GROWTH, "down": 0.2, "up": 0.2}
    own = with_rows(typed(study), [Swing(**shares)])
    own = with_rows(own, [Spread(distribution="uniform", **shares)])
    own.table(net_cone_tornado)
    outcomes(own)
    for subject in ("tornado", "draws"):
        words = f"The {subject} cannot vary Extra growth of rents by a share"
        assert any(words in notice for notice in own.notices)


def test_the_chance_on_published_rents_is_that_of_the_same_draws_on_them():
    study = light("belgium")
    other = outcomes(edited(study, net_cone_rent_source="published"))
    assert outcomes(study).published_best_net_cone == pytest.approx(other.best_net_cone)
    within = other.best_net_cone <= best_new_entrant(study).global_cap_eur_per_kw_y
    assert study.table("cap_distribution")[0]["chance_on_published_rents"] == within.mean()


def test_the_caption_gives_net_cone_with_no_rent(study):
    bare = nets(typed(study, plant(published_rent_eur_per_kw_y=0.0)))["A"]
    assert f"A would need {bare:.1f} EUR" in cap_distribution.caption(typed(study))


def test_the_caption_names_what_no_draw_varies(defaults, tmp_path):
    costs_only = left_out(drawing(light("belgium"), {"gearing": (0.3, 0.6)}))
    for doubt in ("error of the simulation", "weather sample", "path of rents"):
        assert doubt in costs_only
        assert doubt not in left_out(light("belgium"))
    assert "other fuel prices" in left_out(light("belgium"))
    assert "published rents" not in left_out(light("gb"))
    one_year = edited(Study(imported(defaults, tmp_path, days=365)), draw_count=100)
    assert "one year of prices" in left_out(one_year)
    assert nets(edited(one_year, {WEATHER: 2})) == nets(one_year)

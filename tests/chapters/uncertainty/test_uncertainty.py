import numpy as np
import pytest
from scipy import stats

from pyxl.chapters.basis.market_prices import RentPathPoint
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.net_cones import best_new_entrant
from pyxl.chapters.uncertainty.distribution_tables import crm_net_cone_percentile
from pyxl.chapters.uncertainty.outcomes import outcomes
from pyxl.chapters.uncertainty.uncertainty_inputs import Correlation, Spread
from pyxl.engine.input_groups import group_of
from pyxl.engine.study import Study
from pyxl.errors import CrmError, InputError
from tests.chapters.own_prices import imported
from tests.chapters.plants import NOT_SIMULATED, edited, plant, typed
from tests.cone.cases import CCGT, OCGT, by_name, with_rows

FIXED_OM, RENT = "fixed_om_eur_per_kw_y", "published_rent_eur_per_kw_y"
SCORE = stats.norm.ppf(0.9)


def spread(assumption, distribution="uniform", share=None, **cells):
    shares = {"down": share, "up": share}
    return Spread(assumption=assumption, distribution=distribution, **shares | cells)


def uncertain(study, *spreads, correlations=()):
    rows = [Correlation(first=a, second=b, rank_correlation=value) for a, b, value in correlations]
    return study.derive(study.assumptions.with_rows(Spread, spreads).with_rows(Correlation, rows))


@pytest.fixture(scope="module")
def own(defaults, tmp_path_factory):
    """Imported prices, of whose two years one owes more than the stop-loss."""
    inputs = imported(defaults, tmp_path_factory.mktemp("prices"))
    return edited(
        Study(inputs), NOT_SIMULATED, gas_price=120, draw_count=200, stop_loss_in_caps="yes"
    )


@pytest.mark.parametrize("spreads", [(), (spread("capex_eur_per_kw", "lognormal", 0.0),)])
def test_with_no_spread_the_distribution_is_the_calibration(study, spreads):
    study = uncertain(study, *spreads)
    best = best_new_entrant(study)
    for name, row in by_name(study, "net_cone_distribution").items():
        net = by_name(study, "net_cone")[name]["net_cone_eur_per_kw_y"]
        assert [row[each] for each in ("mean", "p10", "p50", "p90")] == [net] * 4
        assert row["chance_best"] == (name == best.technology)
    net, _, cap = study.table("cap_distribution")
    assert (net["correction_factor"], cap["p90"]) == (1, best.global_cap_eur_per_kw_y)
    assert study.table("net_cone_drivers") == []


@pytest.mark.parametrize("rank_correlation", [0, 0.6, -0.9])
def test_a_difference_of_normals_is_normal(study, rank_correlation):
    study = uncertain(
        typed(study),
        spread(FIXED_OM, "normal", low=16.0, high=24.0),
        spread(RENT, "normal", low=24.0, high=36.0),
        correlations=[(FIXED_OM, RENT, rank_correlation)],
    )
    linear = 2 * np.sin(np.pi / 6 * rank_correlation)
    base = best_new_entrant(study).net_cone_eur_per_kw_y
    known = stats.norm(base, np.sqrt(16 + 36 - 48 * linear) / SCORE / 0.8)
    row = by_name(study, "net_cone_distribution")["A"]
    assert row["mean"] == pytest.approx(base)
    assert row["sd"] == pytest.approx(known.std(), rel=0.005)
    close = {"abs": 0.05 * known.std()}
    assert [row["p10"], row["p50"], row["p90"]] == pytest.approx(
        known.ppf([0.1, 0.5, 0.9]), **close
    )
    assert crm_net_cone_percentile(study, 0.72, "a") == pytest.approx(known.ppf(0.72), **close)
    assert crm_net_cone_percentile(study, 0.9, cap=True) == pytest.approx(1.5 * row["p90"])
    assert study.table("cap_distribution")[0]["correction_factor"] == row["p90"] / base
    assert study.table("net_cone_drivers")[0]["assumption"] == "Published rent, A"


def test_the_chance_of_being_best_is_that_of_being_cheaper(study):
    """Fixed O&M runs from 10 to 30, and from 20 to 40: they overlap in an eighth of the square."""
    study = uncertain(
        typed(study, plant(), plant("B", fixed_om_eur_per_kw_y=30.0), plant("C", candidate=False)),
        spread(f"technologies[b].{FIXED_OM}", low=20.0, high=40.0),
        spread(FIXED_OM, share=0.5),
    )
    chances = [row["chance_best"] for row in study.table("net_cone_distribution")]
    assert chances == pytest.approx([7 / 8, 1 / 8, 0], abs=0.01)


def test_columns_are_correlated_between_and_within_technologies(study):
    study = uncertain(
        typed(study, plant(), plant("B")),
        spread(FIXED_OM, share=0.5),
        spread(RENT, share=0.5),
        correlations=[(FIXED_OM, FIXED_OM, 0.8), (RENT, RENT, 0.8), (RENT, FIXED_OM, 0.5)],
    )
    found = np.corrcoef([each.ranks for each in outcomes(study).inputs])
    assert found[0] == pytest.approx([1, 0.8, 0.5, 0.4], abs=0.015)


@pytest.mark.parametrize("is_plain", [True, False], ids=["plain", "with a path and tax"])
def test_each_draw_is_what_typing_its_values_gives(own, is_plain):
    """For every input that is taken as an array, and with a stop-loss that binds."""
    columns = [f.name for f in group_of(Technology).fields if f.is_numeric]
    dispatch = ("price_year", "storage_h", "availability", "variable_om_eur_per_mwh")
    dispatch += ("start_eur_per_mw",)
    names = [name for name in columns if name not in dispatch and "efficiency" not in name]
    names += ["gearing", "tax_rate", "inflation", "land_price", "investment_period_years"]
    names += ["cap_correction_factor", "cap_floor_share", "new_capacity_need_mw"]
    study = uncertain(own, *(spread(name, share=0.04) for name in names))
    if not is_plain:
        study = with_rows(study, [RentPathPoint(year_of_life=9, rent_share=0.6)])
        study = edited(study, cone_rate_basis="WACC plus tax", cone_level_terms="nominal")
    found = outcomes(study)
    assert not found.by_runs
    one = edited(study, {each.name: values[7] for each, values in found.typed.items()})
    nets = {name: row["net_cone_eur_per_kw_y"] for name, row in by_name(one, "net_cone").items()}
    assert {name: draws[7] for name, draws in found.net_cones.items()} == pytest.approx(nets)
    assert found.cap[7] == pytest.approx(best_new_entrant(one).global_cap_eur_per_kw_y)


def test_a_spread_on_a_calculated_cost_hides_none_behind_it(study):
    price = spread("plant_price_eur_per_kw", share=0.2)
    alone, both = (
        by_name(uncertain(study, *rows), "net_cone_distribution")[OCGT]["sd"]
        for rows in ([price], [price, spread("capex_eur_per_kw", share=0.001)])
    )
    assert both == pytest.approx(alone, rel=0.01)


def test_market_inputs_come_from_runs_whose_error_is_measured(own):
    """The OCGT's rent is a straight line in the gas price, until it runs at 100 EUR/MWh too."""
    study, error = edited(own, gas_price=45, payback_stop_loss="no"), "largest_error_eur_per_kw_y"
    straight = uncertain(study, spread("gas_price", share=0.1), spread(FIXED_OM, share=0.2))
    assert by_name(straight, "designed_run_error")[OCGT][error] == pytest.approx(0, abs=1e-3)
    assert by_name(straight, "net_cone_drivers")["Natural gas price"]["method"] == "from 4 runs"
    bent = uncertain(edited(study, runs_per_input=2), spread("gas_price", share=0.7))
    assert abs(by_name(bent, "designed_run_error")[OCGT][error]) > 10
    assert any(notice.startswith("Interpolation misses") for notice in bent.notices)


def test_one_run_varies_a_column_for_every_technology(own):
    study = uncertain(
        edited(own, payback_stop_loss="no"), spread("availability", low=0.5, high=1.0)
    )
    for row in study.table("designed_run_error"):
        assert row["range_eur_per_kw_y"] > 0
        assert row["largest_error_eur_per_kw_y"] == pytest.approx(0, abs=1e-3)


def test_a_draw_beyond_a_bound_is_held_there_and_both_cells_are_named(study):
    study = uncertain(typed(study), spread("derating", share=0.5))
    assert max(outcomes(study).inputs[0].values) == 1
    [notice] = study.notices
    assert notice.startswith("Uncertainty inputs!B")
    assert "2,500 of 10,000 draws" in notice
    assert "De-rating, A (Technologies!F" in notice


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (spread("gearng", share=0.1), "Did you mean gearing"),
        (spread("technologies[Z].derating", share=0.1), "That row is not known"),
        (spread("fuel", share=0.1), "Only a number"),
        (spread("gearing", low=0.3, high=60.0), r"is 60: Gearing is out of range. For 60 %"),
        (spread("gearing", share=0.1, low=0.3), "given twice"),
        (spread("gearing", low=0.6, high=0.3), "from 60% down to 30%"),
        (spread("gearing", "PERT", low=0.6, high=0.7), "most likely 47.5%"),
        (spread("gearing", "normal", 0.1, most_likely=0.4), "ends alone"),
        (spread("gearing", "lognormal", 1.0), "stays above zero"),
        (spread("depreciation_years", share=0.1), "is blank on Finance"),
        (spread("derating", "normal", 0.5), r"\(Technologies!F\d+\) takes .* draws go down to -"),
    ],
)
def test_a_bad_distribution_names_its_cell(study, row, message):
    with pytest.raises(InputError, match=rf"Uncertainty inputs![A-G]\d+ .*{message}"):
        outcomes(uncertain(typed(study), row))


def test_a_draw_that_breaks_a_rule_across_cells_names_both(study):
    chp = plant(total_efficiency=0.55, boiler_efficiency=0.9)
    with pytest.raises(InputError, match=r"Uncertainty inputs!A\d+.*Technologies!.*leaves no heat"):
        outcomes(uncertain(typed(study, chp), spread("efficiency", share=0.2)))


def test_impossible_correlations_name_their_cells_and_no_others(study):
    names = ["gearing", "asset_beta", "cost_of_debt", "tax_rate", "inflation"]
    pairs = [(0, 1, 0.9), (3, 4, 0.5), (1, 2, 0.8), (2, 0, -0.7)]
    study = uncertain(
        typed(study),
        *(spread(name, share=0.1) for name in names),
        correlations=[(names[a], names[b], value) for a, b, value in pairs],
    )
    with pytest.raises(InputError) as raised:
        outcomes(study)
    problems = raised.value.problems
    assert [(each.sheet, each.cell[0]) for each in problems] == [("Uncertainty inputs", "C")] * 3
    assert [each.value for each in problems] == [0.9, 0.8, -0.7]


def test_a_correlation_without_a_distribution_is_noticed(study):
    study = uncertain(typed(study), correlations=[("gearing", "asset_beta", 0.5)])
    outcomes(study)
    assert any(notice.startswith("gearing has no distribution") for notice in study.notices)


def test_the_percentile_function_refuses_what_it_cannot_give(study):
    assert crm_net_cone_percentile(study, 0.01, CCGT) < crm_net_cone_percentile(study, 0.99, CCGT)
    for arguments, message in (((90,), "1% to 99%"), ((0.9, CCGT, True), "Leave the technology")):
        with pytest.raises(CrmError, match=message):
            crm_net_cone_percentile(study, *arguments)

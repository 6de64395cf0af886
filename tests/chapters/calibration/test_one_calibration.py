"""A plant is entered once, and every table agrees on it."""

import numpy_financial as npf
import pytest

from pyxl.chapters.basis.existing_units import incumbents
from pyxl.chapters.basis.market_prices import RentPathPoint
from pyxl.chapters.basis.money import money_factor
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.in_force import value_in_force
from pyxl.chapters.calibration.net_cones import best_new_entrant
from pyxl.chapters.market.store_series import import_series
from pyxl.engine.study import Study
from pyxl.errors import InputError
from tests.chapters.own_prices import imported
from tests.chapters.plants import compact_study, edited, plant, typed
from tests.cone.cases import BATTERY, CCGT, DIESEL, INDEX, OCGT, PUBLISHED, by_name, with_rows

RESPONSE = "Demand response"
SIX_CELLS = {
    "capex_eur_per_kw": 900.0,
    "fixed_om_eur_per_kw_y": 20.0,
    "own_period_years": 15.0,
    "derating": 0.6,
}
TABLES_WITH_A_RENT = ("net_cone", "new_entrant_rents", "technology_payments", "technology_returns")


@pytest.fixture(scope="module")
def own(defaults, tmp_path_factory):
    """Two imported years, whose peaks are 200 and 600 EUR/MWh."""
    return Study(imported(defaults, tmp_path_factory.mktemp("prices")))


def figure(study, name, column="net_cone_eur_per_kw_y"):
    return by_name(study, "net_cone")[name][column]


def numbers(row):
    return {name: value for name, value in row.items() if isinstance(value, float)}


def adding(study, **cells):
    return with_rows(study, [*study.rows(Technology), Technology(technology="Mine", **cells)])


@pytest.mark.parametrize("prices", ["study", "own"])
def test_paid_its_net_cone_a_plant_earns_its_hurdle_rate(request, prices):
    study = request.getfixturevalue(prices)
    returns = by_name(study, "technology_returns")
    for name, row in by_name(study, "net_cone").items():
        income = row["rent_eur_per_kw_y"] + row["ancillary_eur_per_kw_y"]
        income += row["net_cone_eur_per_kw_y"] * row["derating"] - row["fixed_om_eur_per_kw_y"]
        flows = [-row["capex_eur_per_kw"]] + [income] * round(row["life_years"])
        assert npf.irr(flows) == pytest.approx(row["hurdle_rate"])
        if row["net_cone_eur_per_kw_y"] > 0:
            assert returns[name]["return_at_mean_rents"] == pytest.approx(row["hurdle_rate"])
            assert returns[name]["mean"] > row["hurdle_rate"] - 0.01
            assert returns[name]["mean_without_contract"] < returns[name]["mean"]
        rents = [by_name(study, table)[name]["rent_eur_per_kw_y"] for table in TABLES_WITH_A_RENT]
        assert rents == pytest.approx([rents[0]] * len(rents))
    # Where net CONE counts on the stop-loss too, nothing comes on top.
    study = edited(study, stop_loss_in_caps="yes")
    for name, row in by_name(study, "technology_returns").items():
        if figure(study, name) > 0:
            assert row["mean"] == pytest.approx(row["hurdle_rate"], abs=0.01)


@pytest.mark.parametrize("kind", ["thermal", "CHP", "storage", "demand response"])
def test_six_cells_make_a_row_and_what_is_assumed_is_said(own, kind):
    study = adding(own, kind=kind, **SIX_CELLS)
    study.assumptions.validate()
    premium = {"thermal": 0.033, "CHP": 0.022, "storage": 0.003, "demand response": 0.012}[kind]
    rate = by_name(study, "wacc")["base"]["pre_tax_real"] + premium
    # It takes the nearest plant's price base too.
    index = money_factor(study, 2022) if kind in ("storage", "demand response") else INDEX
    gross = (20 - npf.pmt(rate, 15, 900)) * index
    assert figure(study, "Mine", "gross_cone_eur_per_kw_y") == pytest.approx(gross)
    assert figure(study, "Mine", "rent_eur_per_kw_y") > 0
    assert by_name(study, "technology_returns")["Mine"]["mean"] is not None
    assert by_name(study, "capital_cost_per_kw")["Mine"]["total_eur_per_kw"] == pytest.approx(
        900 * index / INDEX
    )
    assert any(notice.startswith("Mine has blanks") for notice in study.notices)


@pytest.mark.parametrize("kind", ["wind", "offshore wind", "solar"])
def test_wind_and_solar_earn_on_the_simulated_weather(study, kind):
    mine = adding(study, kind=kind, candidate=False, **SIX_CELLS)
    assert figure(mine, "Mine", "rent_eur_per_kw_y") > 0


def test_any_fuel_on_the_fuel_sheet_may_be_burnt(own):
    study = adding(own, fuel="hydrogen", efficiency=0.5, variable_om_eur_per_mwh=0.0, **SIX_CELLS)
    cheap = edited(study, {"hydrogen_price": 10})
    assert by_name(cheap, "variable_cost")["Mine"]["total_eur_per_mwh"] == 20
    assert figure(cheap, "Mine", "rent_eur_per_kw_y") > figure(study, "Mine", "rent_eur_per_kw_y")


def test_a_row_without_costs_names_the_cell_or_sets_nothing(own):
    with pytest.raises(InputError, match=r"Technologies!C.*Mine has no capital cost"):
        adding(own, kind="storage", derating=0.5).assumptions.validate()
    free = adding(own, **SIX_CELLS | {"capex_eur_per_kw": 0.0, "fixed_om_eur_per_kw_y": 0.0})
    assert figure(free, "Mine", "status") == "No cost is entered"


def test_the_rate_is_the_wacc_plus_a_premium_unless_it_is_typed_or_after_tax(changed):
    study = changed(PUBLISHED)
    assert figure(study, OCGT, "hurdle_rate") == pytest.approx(0.06403 + 0.033, abs=1e-5)
    after_tax = edited(study, {"cone_rate_basis": "after-tax WACC", "auction_price_year": 2019})
    fichtner = by_name(study, "gross_cone")[OCGT]["gross_cone_eur_per_kw_y"]
    assert figure(after_tax, OCGT, "gross_cone_eur_per_kw_y") == pytest.approx(fichtner)
    typed = edited(after_tax, {f"technologies[{OCGT}].hurdle_rate": 0.08})
    # 467.2 × 10.185 % + 15.39, less 18.32 of 2022, over 95.1 %.
    assert figure(typed, OCGT) == pytest.approx(49.18, abs=0.01)


def test_the_bridge_leads_from_the_study_to_net_cone(study):
    steps, best = study.table("net_cone_bridge"), best_new_entrant(study)
    start = by_name(study, "gross_cone")[best.technology]["gross_cone_eur_per_kw_y"]
    assert steps[0]["to_eur_per_kw_y"] == pytest.approx(start)
    total = start + sum(step["change_eur_per_kw_y"] for step in steps[1:-1])
    assert total == pytest.approx(best.net_cone_eur_per_kw_y)


@pytest.mark.parametrize("year", [2016, 2022, 2031])
def test_restating_the_inputs_in_another_years_money_changes_nothing(own, year):
    def factor(start):
        there, here = (edited(own, {"auction_price_year": y, **PUBLISHED}) for y in (year, start))
        return figure(there, OCGT) / figure(here, OCGT)

    amounts = {
        2019: ["gas_price", "diesel_price", "co2_price"]
        + [
            f"technologies[{CCGT}].{c}"
            for c in ("plant_price_eur_per_kw", "variable_om_eur_per_mwh")
        ]
        + [f"existing_units[Ham].{c}" for c in ("fixed_om_keur_per_y", "variable_om_eur_per_mwh")],
        2022: [
            f"technologies[{BATTERY}].{c}"
            for c in ("capex_eur_per_kw", "fixed_om_eur_per_kw_y", "variable_om_eur_per_mwh")
        ]
        + [
            f"technologies[{name}].{c}"
            for name in (CCGT, BATTERY)
            for c in ("ancillary_eur_per_kw_y", "published_rent_eur_per_kw_y")
        ],
        2024: ["auction_strike_price", "start_wear"],
    }
    values = {n: own.assumptions.get(n) * factor(y) for y, names in amounts.items() for n in names}
    years = ["fuel_price_year", "market_price_base_year", "existing_units[Ham].price_year"]
    years += [f"technologies[{name}].price_year" for name in (CCGT, BATTERY)]
    restated = edited(own, values | dict.fromkeys(years, year))
    for table in ("net_cone", "existing_unit_missing_money", "gross_cone"):
        for before, after in zip(own.table(table), restated.table(table), strict=True):
            before, after = numbers(before), numbers(after)
            assert after == pytest.approx(before, rel=1e-5, abs=1e-4)


def test_expected_inflation_moves_rates_but_deflates_nothing(own):
    study = edited(own, {"payback_stop_loss": "no"})
    other = edited(study, dict.fromkeys(["inflation", "hurdle_inflation", "crm_inflation"], 0.05))
    for table, column in (("net_cone", "rent_eur_per_kw_y"), ("rent_statistics", "mean")):
        before, after = ([row[column] for row in each.table(table)] for each in (study, other))
        assert after == pytest.approx(before)


def test_a_blank_override_reads_as_the_value_in_force(defaults):
    assert defaults.get("market_gas_price") == pytest.approx(23.6 * INDEX)
    assert defaults.with_values({"gas_price": 40}).get("market_gas_price") == pytest.approx(
        40 * INDEX
    )
    assert defaults.with_values({"market_gas_price": 35}).get("market_gas_price") == 35
    assert defaults.with_values({"auction_strike_price": 410}).get("crm_strike_price") == 410


@pytest.mark.parametrize("column", [*SIX_CELLS, "hurdle_rate"])
def test_typing_the_value_in_force_changes_nothing(changed, column):
    study, name = changed(PUBLISHED), f"technologies[{OCGT}].{column}"
    typed = edited(study, {name: value_in_force(study, name)})
    assert figure(typed, OCGT) == pytest.approx(figure(study, OCGT))


def test_the_gas_price_moves_rents(own):
    dearer = edited(own, {"gas_price": 35.4})
    assert figure(dearer, CCGT, "rent_eur_per_kw_y") < figure(own, CCGT, "rent_eur_per_kw_y")


def test_the_stop_loss_of_every_plant_is_the_best_new_entrants_net_cone(own):
    """2021 owes nothing. 2022 owes far more than the remuneration, so it loses all of that."""
    edits = {"gas_price": 200, f"technologies[{OCGT}].hurdle_rate": 0.03}
    study = edited(own, edits, stop_loss_in_caps="yes")
    limit = best_new_entrant(study).net_cone_eur_per_kw_y
    assert 0 < limit < 100
    for name, row in by_name(study, "new_entrant_rents").items():
        derating = figure(study, name, "derating")
        assert row["payback_eur_per_kw_y"] == pytest.approx(limit * derating / 2)
    for published in ({}, {"net_cone_rent_source": "published"}):
        other = edited(study, published)
        paid = by_name(other, "existing_rents")["Ham"]["payback_eur_per_kw_y"]
        [derating] = (unit.derating for unit in incumbents(other) if unit.name == "Ham")
        assert paid == pytest.approx(best_new_entrant(other).net_cone_eur_per_kw_y * derating / 2)
    row, rents = by_name(study, "net_cone")[OCGT], by_name(study, "new_entrant_rents")[OCGT]
    parts = rents["ordinary_rent_eur_per_kw_y"] + rents["scarcity_rent_eur_per_kw_y"]
    assert parts - rents["payback_eur_per_kw_y"] == pytest.approx(row["rent_eur_per_kw_y"])
    assert figure(edited(study, {"payback_stop_loss": "no"}), OCGT) > row["net_cone_eur_per_kw_y"]


def test_a_blank_de_rating_is_the_simulations_if_there_is_one(study, tmp_path):
    blank = {f"technologies[{BATTERY}].derating": None}
    simulated = by_name(study, "market_technology_derating")[BATTERY]["derating"]
    assert figure(edited(study, blank | PUBLISHED), BATTERY, "derating") == simulated
    with pytest.raises(InputError, match=r"Technologies!F\d+ is blank: There is no market simul"):
        figure(typed(compact_study(tmp_path), plant(derating=None)), "A")


def test_an_exempt_kind_pays_nothing_back(own):
    study = edited(own, {"payback_stop_loss": "no", "payback_exempt_kinds": "Storage; renewable"})
    paid = {
        name: r["payback_eur_per_kw_y"] for name, r in by_name(study, "new_entrant_rents").items()
    }
    assert paid[BATTERY] == 0 < paid[RESPONSE]
    with pytest.raises(InputError, match='"batteries" is not a kind of plant'):
        edited(own, {"payback_exempt_kinds": "batteries"}).assumptions.validate()


def test_a_typed_path_is_levelised_at_the_plants_own_rate(changed):
    study = changed(PUBLISHED)
    sloped = with_rows(study, [RentPathPoint(year_of_life=11, rent_share=0.5, technology=CCGT)])
    rate, first = (figure(study, CCGT, name) for name in ("hurdle_rate", "rent_eur_per_kw_y"))
    path = [first * max(1 - 0.05 * age, 0.5) for age in range(20)]
    level = -npf.pmt(rate, 20, npf.npv(rate, [0, *path]))
    assert figure(sloped, CCGT, "rent_eur_per_kw_y") == pytest.approx(level)
    assert figure(sloped, OCGT) == figure(study, OCGT)
    returns = by_name(sloped, "technology_returns")[CCGT]
    assert returns["return_at_mean_rents"] == pytest.approx(rate)


def test_imported_target_years_are_joined_over_the_life(defaults, tmp_path):
    inputs = defaults.with_values({"gas_price": 0, "co2_price": 0})
    for year, price in ((2030, 14), (2040, 24)):
        path = tmp_path / f"{year}.csv"
        path.write_text("\n".join(["price (EUR/MWh)", *[str(price)] * 8760]), encoding="utf-8")
        inputs = import_series(inputs, [path], target_year=year)
    study = Study(inputs)
    rate = figure(study, CCGT, "hurdle_rate")
    path = [0.891 * 8.76 * (min(14 + age, 24) - 4 * INDEX) for age in range(20)]
    level = -npf.pmt(rate, 20, npf.npv(rate, [0, *path]))
    assert figure(study, CCGT, "rent_eur_per_kw_y") == pytest.approx(level, rel=1e-5)


def test_a_new_plant_above_the_emission_limit_is_not_eligible(changed):
    assert figure(changed(PUBLISHED), DIESEL, "status") == "Emits 658 g CO₂/kWh, above 550"


def test_a_cheap_candidate_counts_only_up_to_its_potential(changed):
    study = changed(PUBLISHED)
    assert figure(study, RESPONSE) < figure(study, OCGT)
    assert figure(study, RESPONSE, "status") == "Too little potential"
    assert best_new_entrant(edited(study, {"new_capacity_need_mw": 400})).technology == RESPONSE


@pytest.mark.parametrize(
    ("edits", "check"),
    [
        ({"existing_risk_premium": 1, "cap_correction_factor": 1}, "The caps are in order"),
        ({"cap_floor_share": 2}, "The global cap follows net CONE"),
        ({"cap_correction_factor": 1}, "The reference plant can bid"),
        ({"cost_of_debt": 0.09}, "The WACC lies in its range"),
    ],
)
def test_a_check_fails_and_gives_a_notice(changed, edits, check):
    assert by_name(changed(PUBLISHED), "checks")[check]["verdict"] == "OK"
    study = changed(PUBLISHED | edits)
    row = by_name(study, "checks")[check]
    assert row["verdict"] == "LOOK"
    assert row["detail"] in study.notices


def test_the_sources_of_rents_stand_side_by_side_and_a_wide_gap_is_flagged(own):
    study = edited(own, {"new_capacity_need_mw": 1e6, "payback_stop_loss": "no"})
    rows = by_name(study, "net_cone_by_source")
    best = best_new_entrant(study)
    assert rows["imported (in use)"]["net_cone_eur_per_kw_y"] == best.net_cone_eur_per_kw_y
    assert len({row["net_cone_eur_per_kw_y"] for row in rows.values()} - {None}) >= 3
    assert by_name(study, "checks")["The sources of rents agree"]["verdict"] == "LOOK"


def test_the_intermediate_cap_is_also_given_on_published_rents(own):
    published = by_name(edited(own, PUBLISHED), "auction_parameters")["Intermediate price cap"]
    basis = by_name(own, "auction_parameters")["Intermediate price cap"]["basis"]
    assert f"Published rents would give {published['value']:.1f} EUR/kW/y" in basis
    assert "would give" not in published["basis"]

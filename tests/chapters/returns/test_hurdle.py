from dataclasses import replace

import numpy as np
import pytest

import pyxl
from pyxl.chapters.market.store_series import import_series
from pyxl.chapters.returns.investment_rents import RECONSTRUCTED
from pyxl.chapters.returns.return_inputs import InvestmentCase, RentYear, Scenario
from pyxl.chapters.validation.boudt import boudt_2022, boudt_2023
from pyxl.chapters.validation.comparison import MATCHES, UNEXPLAINED
from pyxl.engine.study import Study
from pyxl.errors import InputError

TABLES = [
    "returns",
    "scenario_returns",
    "hurdle_viability",
    "pre_tax_wacc",
    "rent_statistics",
    "rent_histogram",
    "return_histogram",
    "crm_contract",
    "contract_payments",
    "contract_missing_money",
    "contract_iterations",
]


def by_technology(study, table, **where):
    rows = study.table(table)
    return {r["technology"]: r for r in rows if all(r[k] == v for k, v in where.items())}


@pytest.fixture(scope="module")
def small(defaults):
    """Few paths and one scenario, for tests that are not about the published figures."""
    return defaults.with_values({"paths": 500}).with_rows(Scenario, [Scenario(name="Base")])


def one_plant(small, rents, **changes):
    """Only New CCGT, with the given yearly rents."""
    case = replace(small.rows(InvestmentCase)[0], **changes)
    years = [RentYear(rents={"New CCGT": rent}) for rent in rents]
    return small.with_rows(InvestmentCase, [case]).with_rows(RentYear, years)


def test_every_published_figure_matches_or_is_explained(study):
    found = [*boudt_2022(study), *boudt_2023(study)]
    assert [each for each in found if each.verdict == UNEXPLAINED] == []
    means = [c for c in found if c.reference == "Closing table" and "Base: Mean" in c.item]
    remunerations = [c for c in found if c.item.endswith("Remuneration")]
    assert [each.verdict for each in means + remunerations] == [MATCHES] * (18 + 17)
    assert {each.tolerance for each in means} == {0.004, 0.02}


def test_the_crra_horizon_is_common_or_each_own_life(study, small):
    key, published = "crra_compensation", 0.93
    assert by_technology(study, "hurdle_viability")["Existing OCGT"][key] == pytest.approx(
        published, abs=0.01
    )
    own_lives, three = (
        by_technology(Study(small.with_values({"crra_horizon_years": h})), "hurdle_viability")
        for h in (None, 3)
    )
    assert own_lives["Existing OCGT"][key] < published - 0.2
    assert own_lives["Existing OCGT"][key] == pytest.approx(three["Existing OCGT"][key], abs=1e-3)
    assert own_lives["New OCGT"][key] > 2 * three["New OCGT"][key]


def test_the_defaults_label_their_rents(study):
    notes = {(r["scenario"], r["technology"]): r["rents"] for r in study.table("scenario_returns")}
    assert notes["Base", "PSP"] == RECONSTRUCTED
    assert notes["Adequate", "PSP"].startswith("No rents")
    assert "illustrative" in notes["Simulated high gas", "PSP"]


def test_what_ifs_combine(small):
    combined = Scenario(
        name="All",
        obsolete_after_years=2,
        fom_change=1.0,
        capex_change=-0.5,
        hedged_share=1.0,
    )
    inputs = one_plant(small, [100, 300], lifetime_years=3).with_rows(
        Scenario, [combined, replace(combined, name="Taxed", return_ceiling=0.0)]
    )
    study = Study(inputs.with_values({"hurdle_risk_free_rate": 0.022}))
    untaxed, taxed = study.table("scenario_returns")
    assert untaxed["mean"] == pytest.approx(pyxl.irr([-300 - 3 * 50, 200, 200 + 50]), abs=1e-9)
    assert untaxed["sd"] == pytest.approx(0, abs=1e-12)
    assert taxed["mean"] == pytest.approx(0, abs=1e-9)


def test_order_and_names_change_no_result(small):
    cases = [replace(case, name=f"My {case.name}") for case in small.rows(InvestmentCase)]
    shuffled = small.with_rows(InvestmentCase, cases[::-1])
    shuffled = shuffled.with_rows(RentYear, small.rows(RentYear)[::-1])
    for table in ("returns", "contract_payments"):
        before, after = Study(small).table(table), Study(shuffled).table(table)[::-1]
        assert [row | {"technology": f"My {row['technology']}"} for row in before] == after


def test_the_blend_weighs_the_scenarios_that_have_rents(small):
    scenarios = [
        Scenario(name="Base", weight=0.3),
        Scenario(name="Adequate", market="adequate", weight=0.1),
        Scenario(name="High gas", market="high_gas", weight=0.4),
    ]
    study = Study(small.with_rows(Scenario, scenarios))
    base, adequate, high_gas = (
        by_technology(study, "scenario_returns", scenario=each.name)["New CCGT"]
        for each in scenarios
    )
    row = by_technology(study, "hurdle_viability")["New CCGT"]
    assert row["blended_mean"] == pytest.approx(0.75 * base["mean"] + 0.25 * adequate["mean"])
    assert row["blended_weight"] == pytest.approx(0.5)
    assert high_gas["mean"] is None
    assert any('"High gas" has no results' in notice for notice in study.notices)


def test_sampling_error_can_flip_a_close_verdict(small):
    rows = by_technology(Study(small), "hurdle_viability")
    assert (rows["Old CCGT"]["could_flip"], rows["New PV"]["could_flip"]) == ("yes", "no")


@pytest.mark.parametrize(
    ("premium", "lifetime", "check"),
    [(0.02, 3, "below 2.74%"), (0.02, 2, "within"), (0.09, 20, "above 8.27%")],
)
def test_premiums_are_checked_against_the_interval(small, premium, lifetime, check):
    study = Study(one_plant(small, [50], premium=premium, lifetime_years=lifetime))
    assert study.table("hurdle_viability")[0]["premium_check"] == check


def test_a_blank_cost_of_equity_follows_the_capm(changed):
    row = changed(hurdle_stated_cost_of_equity=None).table("pre_tax_wacc")[0]
    assert row["cost_of_equity"] == pytest.approx(0.066183)


def test_pasted_rents_lose_the_label_and_few_years_get_a_warning(small):
    study = Study(one_plant(small, [40, 50, 60]))
    assert study.table("returns")[0]["rents"] == "your own rents"
    assert any("too few to resample" in notice for notice in study.notices)


def test_reconstructed_years_left_below_a_paste_get_a_warning(small):
    years = list(small.rows(RentYear))
    years[:40] = [replace(year, rents={**year.rents, "PSP": 7.5}) for year in years[:40]]
    study = Study(small.with_rows(RentYear, years))
    assert by_technology(study, "returns")["PSP"]["rents"] == f"partly {RECONSTRUCTED}"
    assert any("clear the cells below" in notice for notice in study.notices)


@pytest.mark.parametrize(
    ("name", "value", "sheet", "words"),
    [
        ("investments[DSM 300].fom_eur_per_kw_y", 0, "Investments", "no outlay"),
        ("investments[PSP].storage_h", None, "Investments", "needs this"),
        ("investments[PSP].rent_series", "Hydro", "Investments", "no column"),
        ("crm_max_iterations", 2, "Investors", "New CCGT: The hurdle rate did not converge"),
    ],
)
def test_an_impossible_input_is_reported_at_its_cell(small, name, value, sheet, words):
    with pytest.raises(InputError, match=words) as caught:
        Study(small.with_values({name: value})).table("crm_contract")
    (problem,) = caught.value.problems
    assert (problem.sheet, problem.value) == (sheet, value)


def test_a_higher_strike_price_lowers_the_remuneration(small):
    studies = [Study(small.with_values({"crm_strike_price": p})) for p in (300, 301, 700, 3000)]
    paid = np.array(
        [[r["remuneration_eur_per_kw_y"] for r in s.table("crm_contract")] for s in studies]
    )
    assert (np.diff(paid, axis=0) <= 1e-9).all()
    assert studies[-1].table("crm_contract")[0]["rent_eur_per_kw_y"] == pytest.approx(47.76, 1e-4)


def test_a_strike_price_that_yearly_rents_cannot_answer_says_so(small):
    study = Study(small.with_values({"crm_strike_price": 200}))
    assert "New CCGT" not in by_technology(study, "crm_contract")
    assert any("needs hourly prices" in notice for notice in study.notices)


def test_only_a_contract_shorter_than_the_life_pays_more(study):
    whole, short = (by_technology(study, key) for key in ("crm_contract", "contract_payments"))
    key = "remuneration_eur_per_kw_y"
    assert [name for name in whole if short[name][key] != whole[name][key]] == [
        "New CCGT",
        "New OCGT",
    ]
    assert short["New CCGT"][key] > whole["New CCGT"][key]


def test_simulated_years_are_paired_by_their_weather(study):
    rows = study.table("paired_rents")
    base, adequate = (np.array([row[market] for row in rows]) for market in ("base", "adequate"))
    assert np.corrcoef(base, adequate)[0, 1] > 0.7
    assert adequate.mean() < base.mean()


def test_own_rents_are_paired_by_their_labels_not_by_rank(small):
    typed = [("base", "1985", 90), ("base", "1990", 10), ("base", "2000", 5), ("base", None, 7)]
    typed += [("high_gas", "1990", 30), ("high_gas", "1985", 20), ("adequate", "1985", 40)]
    years = [RentYear(rent_set=s, year=y, rents={"New CCGT": rent}) for s, y, rent in typed]
    rows = Study(one_plant(small, []).with_rows(RentYear, years)).table("paired_rents")
    assert [list(row.values())[1:] for row in rows] == [
        ["1990", 10, 30, None],
        ["1985", 90, 20, 40],
    ]


def test_histograms_hold_the_whole_sample(study):
    assert sum(row["share"] for row in study.table("return_histogram")) == pytest.approx(1)
    assert sum(row["adequate"] for row in study.table("rent_histogram")) == pytest.approx(1)


@pytest.mark.parametrize("rents", [[], [0], [-20, 0, 1e5]])
@pytest.mark.parametrize("lifetime", [1, 200])
def test_extreme_rents_and_lives_give_every_table(small, rents, lifetime):
    inputs = one_plant(small, [], lifetime_years=lifetime, rent_series=None)
    sets = ("base", "adequate", "adequate_contract")
    years = [RentYear(rent_set=s, rents={"New CCGT": rent}) for s in sets for rent in rents]
    study = Study(inputs.with_rows(RentYear, years).with_values({"paths": 3}))
    tables = {key: study.table(key) for key in TABLES}
    assert (tables["hurdle_viability"][0]["verdict"] == "no rents") == (not rents)
    assert len(tables["contract_payments"]) == bool(rents)


def test_imported_prices_are_capped_hour_by_hour(small, tmp_path):
    hours = np.arange("2022-01-01T00", "2023-01-01T00", dtype="datetime64[h]")
    prices = np.where(np.arange(hours.size) % 876 == 0, 2000, 20)
    path = tmp_path / "prices.csv"
    lines = (f"{hour}:00:00+01:00,{price}" for hour, price in zip(hours, prices, strict=True))
    path.write_text("time,price (EUR/MWh)\n" + "\n".join(lines))
    scenarios = [
        Scenario(name="Capped", price_cap_eur_per_mwh=1300),
        Scenario(name="Adequate", market="adequate"),
    ]
    inputs = import_series(small, [path]).with_rows(Scenario, scenarios)
    study = Study(inputs.with_values({"crm_strike_price": 400, "hurdle_risk_free_rate": 0.022}))
    # Ten hours at 1,000 and at 100 EUR/MWh above the activation price.
    capped = by_technology(study, "scenario_returns", scenario="Capped")
    assert capped["DSM 300"]["mean"] == pytest.approx(pyxl.irr([-150, 10, 10, 10]))
    # The strike price is in the money of the market.
    of_2022 = study.derive(study.assumptions.with_values({"market_price_base_year": 2022}))
    assert by_technology(of_2022, "crm_contract")["DSM 300"]["rent_eur_per_kw_y"] == pytest.approx(
        1
    )
    assert "profile" in capped["New PV"]["rents"]
    assert by_technology(study, "scenario_returns", scenario="Adequate")["PSP"]["mean"] is None
    assert any("too few to resample" in notice for notice in study.notices)


def test_the_simulation_feeds_every_what_if_and_the_contract(changed):
    study = changed(returns_rent_source="simulated", contract_rent_source="simulated", paths=500)
    rows = study.table("scenario_returns") + study.table("crm_contract")
    assert {row["rents"] for row in rows} == {"simulated market, illustrative"}
    solar = {r["scenario"]: r["mean"] for r in rows[:-18] if r["technology"] == "New PV"}
    assert solar["Simulated high gas"] > solar["Base"] == solar["Simulated base"]
    assert (
        by_technology(study, "scenario_returns", scenario="Price cap 300")["DSM 300"]["mean"] == -1
    )

import csv
import re

import openpyxl
import pytest

from pyxl.chapters.auction.auction_udfs import crm_global_cap, crm_intermediate_cap, crm_net_cone
from pyxl.chapters.auction.bid_inputs import PastedBid
from pyxl.chapters.basis.costs import entrant_costs
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.market.fleet_search import search_states
from pyxl.chapters.validation import desnz
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.calculable import calculable
from pyxl.engine.export import export_assumptions
from pyxl.engine.input_groups import groups
from pyxl.engine.result_files import write_csv_files
from pyxl.engine.result_tables import result_tables
from pyxl.engine.shown import shown_column, shown_headline
from pyxl.engine.study import Study
from pyxl.excel.build import build_workbooks
from tests.chapters.own_prices import imported

MOST_SHEETS = {"belgium": 28, "gb": 19, "pjm": 19}
CURRENCY = {"belgium": "EUR", "gb": "GBP", "pjm": "USD"}
GB_AUCTION = "auctions[Four years ahead]"
PER_DAY = 1000 / 365
every_preset = pytest.mark.parametrize("name", MOST_SHEETS)


@pytest.fixture(scope="module")
def presets():
    """Nothing is calculated until a test asks for it."""
    return {name: Study(Assumptions.preset(name)) for name in MOST_SHEETS}


def rows(study, key):
    """By the declared column names, which are the same in every currency."""
    return study.table(next(table for table in result_tables() if table.key == key))


def by(study, table, key, value):
    return {row[key]: row[value] for row in rows(study, table)}


def edited(study, values):
    return study.derive(study.assumptions.with_values(values))


def contents(assumptions):
    return {group.key: assumptions.content(group) for group in filter(assumptions.has, groups())}


def sources(assumptions):
    """Of each row, and of each scalar that has a value. A schedule has one for all its years."""
    for group in filter(assumptions.has, groups()):
        records = assumptions.content(group).records if group.has_source else []
        for record in records[:1] if group.key == "depreciation_schedules" else records:
            if group.is_table or record["value"] is not None:
                yield group.key, record["source"]


def published_curve(study, folder):
    write_csv_files(calculable(study), folder)
    with (folder / "demand_curve.csv").open(encoding="utf-8") as file:
        return {row["point"]: row for row in csv.DictReader(file)}


@every_preset
def test_builds_within_its_sheet_limit(presets, name, tmp_path):
    study = calculable(presets[name])
    assert study.result_tables() == presets[name].result_tables()
    build_workbooks(study, tmp_path)
    book = openpyxl.load_workbook(tmp_path / "cone.xlsx", read_only=True)
    visible = [sheet.title for sheet in book if sheet.sheet_state == "visible"]
    assert len(visible) <= MOST_SHEETS[name]
    assert {"Audit", "Caps and curve", "Cash flows", "Uncertainty"} <= set(visible)


@every_preset
def test_validates_and_survives_an_export(presets, name, tmp_path):
    inputs = presets[name].assumptions
    inputs.validate()
    export_assumptions(inputs, tmp_path)
    again = Assumptions.from_folder(tmp_path)
    assert contents(again) == contents(inputs)
    assert again.result_tables() == inputs.result_tables()


@every_preset
def test_every_figure_has_a_source(presets, name):
    assert [key for key, source in sources(presets[name].assumptions) if not source] == []


@pytest.mark.parametrize("name", ["gb", "pjm"])
def test_a_figure_from_another_market_says_so(presets, name):
    foreign = re.compile(r"Belgi|Boudt|Fichtner|Fraunhofer|Elia|CREG|ACER|Decree|2019/943|EUR")
    found = [each for each in sources(presets[name].assumptions) if foreign.search(each[1])]
    assert [each for each in found if not each[1].startswith("Stand-in")] == []


@every_preset
def test_net_cone_and_the_cap_are_the_same_everywhere(presets, name):
    study = presets[name]
    summary = {each.label: each.calculate(study)[0] for each in study.headlines()}
    sheet = by(study, "auction_parameters", "parameter", "value")
    base = next(row for row in rows(study, "auction_by_wacc") if row["case"] == "base")
    net, cap = crm_net_cone(study), rows(study, "demand_curve")[0]["price_eur_per_kw_y"]
    assert summary["Net CONE"] == sheet["Net CONE"] == base["net_cone_eur_per_kw_y"] == net
    assert summary["Global price cap"] == sheet["Global price cap"] == cap
    assert crm_global_cap(study) == base["global_cap_eur_per_kw_y"] == cap


@every_preset
def test_takes_a_new_technology_and_imported_prices(presets, name, tmp_path):
    study, header = presets[name], f"Price [{CURRENCY[name]}/MWh]"
    own = Technology(
        technology="Mine",
        kind="thermal",
        capex_eur_per_kw=800,
        fixed_om_eur_per_kw_y=20,
        own_period_years=20,
        derating=0.9,
    )
    inputs = study.assumptions.with_rows(Technology, [*study.rows(Technology), own])
    study = study.derive(imported(inputs, tmp_path, header=header, days=365))
    row = rows(study, "net_cone")[-1]
    assert row["rent_eur_per_kw_y"] > 0
    assert "mported" in row["rent_origin"]
    missing = row["gross_cone_eur_per_kw_y"] - row["rent_eur_per_kw_y"]
    missing -= row["ancillary_eur_per_kw_y"]
    assert row["net_cone_eur_per_kw_y"] == pytest.approx(missing / 0.9)


def test_belgium_has_boudts_hurdle_rates(presets):
    # Boudt (2023), Table 6, which has three decimals.
    published = {"OCGT": 0.08, "CCGT": 0.069, "Demand response": 0.059}
    published |= {"Battery (2 h)": 0.051, "Battery (4 h)": 0.05}
    rates = by(presets["belgium"], "net_cone", "technology", "hurdle_rate")
    assert rates == pytest.approx(published, abs=0.0001)


def test_belgiums_stored_fleets_are_up_to_date(presets):
    """If this fails, docs/presets.md says how to search them again."""
    assert set(search_states(presets["belgium"]).values()) == {"converged"}


def test_belgiums_results_hold_together(presets):
    study = presets["belgium"]
    verdicts = by(study, "checks", "check", "verdict")
    assert [name for name in verdicts if verdicts[name] != "OK"] == []
    for case in rows(study, "case_results"):
        assert 0 < case["intermediate_cap"] < case["global_cap"]
    for auction in rows(study, "clearing"):
        # A new plant of 200 MW is not bought if most of it would lie beyond the target.
        assert auction["bought_mw"] > auction["target_mw"] - 200 > 0
    assert len(rows(study, "auction_outcomes")) == 3 + 4


def test_belgium_says_beside_a_case_and_in_no_notice_that_it_keeps_the_fleet(presets):
    study = presets["belgium"]
    warnings = by(study, "case_results", "case", "warnings")
    assert "out of equilibrium" in warnings["Caps with stop-loss"]
    assert [each for each in study.notices if each.startswith("Case")] == []


def test_belgium_does_not_show_a_typed_derating_as_simulated(presets):
    simulated = by(presets["belgium"], "market_technology_derating", "technology", "derating")
    assert [name for name in simulated if simulated[name]] == ["Battery (2 h)", "Battery (4 h)"]


def test_gb_gives_britains_curve(presets, tmp_path):
    curve = published_curve(presets["gb"], tmp_path)
    found = [(float(curve[p]["volume_mw"]), float(curve[p]["price_gbp_per_kw_y"])) for p in "ABC"]
    assert found == [(39_400, 75), (40_900, 49), (42_400, 0)]
    assert crm_intermediate_cap(presets["gb"]) == 25


def test_gb_says_what_to_clear_and_then_follows_the_costs(presets):
    check = "The global cap follows net CONE"
    said = by(presets["gb"], "checks", "check", "detail")[check]
    assert 'clear "Net CONE" and "Price cap" on Auctions' in said
    cleared = {f"{GB_AUCTION}.{name}_eur_per_kw_y": "" for name in ("net_cone", "cap")}
    study = edited(presets["gb"], cleared)
    net = by(study, "net_cone", "status", "net_cone_eur_per_kw_y")["Best new entrant"]
    prices = by(study, "demand_curve", "point", "price_eur_per_kw_y")
    assert (prices["A"], prices["B"]) == pytest.approx((1.5 * net, net))
    assert by(study, "checks", "check", "verdict")[check] == "OK"


def test_gb_has_the_costs_that_validation_compares(presets, small_study):
    """Its profiles are rounded. The four figures were worked out apart from this program."""
    gross = by(presets["gb"], "net_cone", "technology", "gross_cone_eur_per_kw_y")
    compared = entrant_costs(desnz.with_plants(small_study))
    exact = {each.entrant.name: each.gross_cone_eur_per_kw_y for each in compared}
    expected = {"CCGT": 138.8, "OCGT (299 MW)": 87.8, "OCGT (755 MW)": 82.9, "Gas engine": 54.1}
    for figures in (gross, exact):
        assert {name: figures[name] for name in expected} == pytest.approx(expected, abs=0.1)


def test_gb_shows_what_the_engines_credit_would_do(presets):
    status = by(presets["gb"], "net_cone", "technology", "status")
    assert (status["OCGT (755 MW)"], status["Gas engine"]) == (
        "Best new entrant",
        "Not a candidate",
    )
    assert any("credit alone would make it the best" in each for each in presets["gb"].notices)


def test_gb_says_what_is_borrowed_or_made_up(presets):
    notices = [row["notice"] for row in rows(presets["gb"], "notices")]
    assert any("Technologies" in each and "from another market" in each for each in notices)
    assert "illustrative" in by(presets["gb"], "headlines", "result", "basis")["Clearing price"]
    assert "illustrative" in rows(presets["gb"], "auction_outcomes")[0]["auction"]


def test_gb_clears_pasted_bids_by_merit_order(presets):
    offered = {"Old": (40_000, 10), "Large": (3000, 62), "Small": (10, 63)}
    bids = [PastedBid(bid=n, volume_mw=mw, price_eur_per_kw_y=p) for n, (mw, p) in offered.items()]
    study = presets["gb"].derive(presets["gb"].assumptions.with_rows(PastedBid, bids))
    assert by(study, "cleared_bids", "bid", "accepted_mw") == {
        "Old": 40_000,
        "Large": 0,
        "Small": 0,
    }


def test_the_former_names_of_gbs_plants_still_reach_them(presets):
    study, name = presets["gb"], "technologies[OCGT (stand-in)].capex_eur_per_kw"
    before = crm_net_cone(study, "OCGT (stand-in)")
    assert before == crm_net_cone(study, "OCGT (755 MW)")
    same, dearer = (edited(study, {name: study.assumptions.get(name) * x}) for x in (1, 1.1))
    assert crm_net_cone(same, "OCGT (755 MW)") == pytest.approx(before)
    assert crm_net_cone(dearer, "OCGT (755 MW)") > before + 7


def test_pjm_gives_the_curve_of_2028_to_the_cent(presets, tmp_path):
    assert crm_net_cone(presets["pjm"]) * PER_DAY == pytest.approx(325.69, abs=0.005)
    curve = published_curve(presets["pjm"], tmp_path)
    for point, volume_mw, price in (
        ("End of the cap", 146_703, 325),
        ("b", 147_326.3, 277.36),
        ("Start of the floor", 149_736.8, 175),
    ):
        assert float(curve[point]["volume_mw"]) == pytest.approx(volume_mw, abs=0.1)
        assert float(curve[point]["price_usd_per_kw_y"]) * PER_DAY == pytest.approx(
            price, abs=0.005
        )


def test_pjms_curve_follows_the_costs_and_has_its_own_top(presets):
    values = {"technologies[PJM's reference resource].fixed_om_eur_per_kw_y": 250}
    study = edited(presets["pjm"], values | {"auctions[Base auction].cap_eur_per_kw_y": ""})
    top = 1.15 * 250 / 0.79 * PER_DAY - 0.75 * 450.448
    assert crm_global_cap(study) * PER_DAY == pytest.approx(top)
    assert rows(study, "demand_curve")[0]["price_eur_per_kw_y"] == crm_global_cap(study)


def test_pjm_clears_pasted_bids_and_no_others(presets):
    assert rows(presets["pjm"], "clearing")[0]["bought_mw"] is None
    bids = [
        {"bid": "Fleet", "volume_mw": 140_000, "price_usd_per_mw_day": 50},
        {"bid": "New", "volume_mw": 20_000, "price_usd_per_mw_day": 300, "divisible": True},
    ]
    [outcome] = Study(presets["pjm"].assumptions.with_rows("bids", bids)).table("clearing")
    assert outcome["clearing_price_usd_per_mw_day"] == pytest.approx(300)
    assert 146_703 < outcome["bought_mw"] < 147_326


def test_pjm_comes_near_brattles_gross_cone(presets):
    """The timing and the depreciation are guessed; for the battery, also the installed cost."""
    gross = by(presets["pjm"], "net_cone", "technology", "gross_cone_eur_per_kw_y")
    for technology, published, gap in (
        ("Combustion turbine", 663, 0.02),
        ("Combined cycle", 813, 0.02),
        ("Battery (4 h)", 652, 0.1),
    ):
        assert gross[technology] * PER_DAY == pytest.approx(published, rel=gap)


@every_preset
def test_gross_cone_always_says_what_it_is_per(presets, name):
    study, capacity = presets[name], "MW" if name == "pjm" else "kW"
    shown = [shown_headline(study, each) for each in study.headlines()]
    shown += [shown_column(study, t, c) for t in study.result_tables() for c in study.columns(t)]
    labels = {each.label for each in shown if each.label.startswith("Gross CONE")}
    assert labels == {f"Gross CONE per {each} {capacity}" for each in ("installed", "de-rated")}


@pytest.mark.parametrize("name", ["gb", "pjm"])
def test_the_way_to_net_cone_has_no_idle_step(presets, name):
    first, *steps, _ = rows(presets[name], "net_cone_bridge")
    assert first["step"].startswith("Gross CONE per installed")
    assert all(step["change_eur_per_kw_y"] for step in steps)

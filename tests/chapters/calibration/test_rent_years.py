"""Rents by year, and the one weighting of years that every rent follows."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from pyxl.chapters.basis.market_prices import RentPathPoint, YearWeight
from pyxl.chapters.basis.money import IndexYear
from pyxl.chapters.calibration.rent_years import rents_by_year
from pyxl.chapters.market.store_series import import_series
from pyxl.chapters.market.year_weights import year_of
from pyxl.engine.study import Study, plain
from pyxl.errors import InputError
from pyxl.excel.chart_data import declared_charts
from pyxl.hurdle.samples import in_proportion
from tests.chapters.plants import NOT_SIMULATED, edited
from tests.cone.cases import OCGT, by_name

RENT = "rent_eur_per_kw_y"
# Each day's dearest hour. Without inflation, 2019 and 2021 are the same year.
PEAKS = {2019: 250, 2021: 250, 2022: 2500, 2023: 400}
SOURCES = ("net_cone", "intermediate_cap", "returns", "contract", "viability")
ON_THE_YEARS = (
    *("net_cone", "existing_rents", "existing_missing_money", "new_entrant_rents"),
    *("technology_lcoe", "technology_returns", "rent_statistics", "crm_contract"),
    *("asset_rents", "asset_payback", "price_duration", "viability_production"),
)


def with_prices(inputs, folder, years, **options):
    lines = ["time,Price [EUR/MWh]"]
    for year in years:
        for time in (datetime(year, 1, 1) + timedelta(hours=hour) for hour in range(8760)):
            price = PEAKS[year] if time.hour == 18 else 20 + 5 * time.hour
            lines.append(f"{time:%Y-%m-%dT%H:%M}+01:00,{price}")
    path = folder / f"prices_{'_'.join(map(str, years))}.csv"
    path.write_text("\n".join(lines), encoding="utf-8")
    return import_series(inputs, [path], **options)


def weighted(study, weights):
    rows = [YearWeight(year=str(year), weight=weight) for year, weight in weights.items()]
    return study.derive(study.assumptions.with_rows(YearWeight, rows))


def figures(study, table, without=()):
    rows = ({k: plain(v) for k, v in row.items() if k not in without} for row in study.table(table))
    return [value for row in rows for value in row.values() if not isinstance(value, str)]


def assert_means_are_the_rents(study):
    means = {}
    for each in study.table("existing_rents_by_year"):
        means[each["technology"]] = means.get(each["technology"], 0) + each["weight"] * each[RENT]
    existing = by_name(study, "existing_missing_money").items()
    assert means == pytest.approx({name: r[RENT] for name, r in existing if r[RENT] is not None})
    assert means
    for name, row in by_name(study, "new_entrant_rents").items():
        years = [each for each in study.table("rents_by_year") if each["technology"] == name]
        if row[RENT] is None:
            assert not years
            continue
        assert sum(each["weight"] for each in years) == pytest.approx(1)
        assert sum(each["weight"] * each[RENT] for each in years) == pytest.approx(row[RENT])
        counted = [each[RENT] for each in years if each["weight"]]
        assert (row["lowest_eur_per_kw_y"], row["highest_eur_per_kw_y"]) == (
            min(counted),
            max(counted),
        )
        for each in years:
            kept = each["rent_before_payback_eur_per_kw_y"] - each["payback_eur_per_kw_y"]
            assert kept * each["levelising_factor"] == pytest.approx(each[RENT])


@pytest.fixture(scope="module")
def bare(defaults):
    values = NOT_SIMULATED | {f"{name}_rent_source": "imported" for name in SOURCES}
    values |= {"stop_loss_in_caps": "yes", "paths": 1000, "price_base_inflation": 0}
    path = [RentPathPoint(year_of_life=10, rent_share=0.4)]
    return defaults.with_values(values).with_rows(IndexYear, []).with_rows(RentPathPoint, path)


@pytest.fixture(scope="module")
def three(bare, tmp_path_factory):
    return Study(with_prices(bare, tmp_path_factory.mktemp("three"), [2021, 2022, 2023]))


@pytest.mark.parametrize("weights", [{}, {2022: 0}, {2022: 0.37, 2023: 2}])
def test_the_weighted_mean_of_the_years_is_the_levelised_rent(three, weights):
    study = edited(weighted(three, weights), weather_sample_error=0.5, extra_rent_growth=-0.02)
    assert_means_are_the_rents(study)
    own = [row for row in study.table("rents_by_year") if row["technology"] == OCGT]
    typed = np.array([weights.get(year, 1) for year in (2021, 2022, 2023)])
    assert [row["year"] for row in own] == ["2021", "2022", "2023"]
    assert [row["weight"] for row in own] == pytest.approx(typed / typed.sum())


def test_notices_speak_of_the_years_behind_the_intermediate_cap(three):
    study = edited(weighted(three, {2023: 3}), net_cone_rent_source="published")
    study.table("existing_rents_by_year")
    assert any("2022 gives: existing " in each for each in study.notices)
    assert any("The intermediate cap takes the mean rent" in each for each in study.notices)


def test_audit_takes_the_mean_of_the_years(three):
    study = edited(weighted(three, {2022: 0.2}), capacity_price_unit="per MW-day")
    rent = by_name(study, "audit")["Rent"]
    assert "out_rents_by_year[[Weight" in rent["live"].text
    assert plain(rent["live"]) > 0
    assert plain(rent["check"]) == "agrees"


def test_prices_for_later_years_share_the_weight(bare, tmp_path):
    first = bare.get("market_target_year")
    inputs = with_prices(bare, tmp_path, [2021, 2022], target_year=first)
    study = weighted(
        Study(with_prices(inputs, tmp_path, [2022, 2023], target_year=first + 5)), {2022: 0.5}
    )
    assert_means_are_the_rents(study)
    assert study.table("rents_by_year")[3]["year"] == f"2023 for {first + 5}"


def test_a_year_left_out_is_as_if_it_had_never_been_imported(bare, three, tmp_path):
    doubt = {"weather_sample_error": -1}
    left_out = edited(weighted(three, {2022: 0}), doubt)
    never = edited(three.derive(with_prices(bare, tmp_path, [2021, 2023])), doubt)
    for table in ON_THE_YEARS:
        assert figures(left_out, table) == pytest.approx(figures(never, table)), table
    assert figures(left_out, "net_cone") != pytest.approx(figures(edited(three, doubt), "net_cone"))
    assert ", without 2022" in left_out.table("net_cone")[0]["rent_origin"]


def test_a_weight_of_two_is_as_if_the_year_came_twice(bare, three, tmp_path):
    doubled = weighted(three, {2021: 2})
    twice = three.derive(with_prices(bare, tmp_path, list(PEAKS)))
    for table in ON_THE_YEARS:
        # These count the years that are known, and a weight makes none known.
        counts = ("years", "sd") if table != "technology_returns" else ()
        assert figures(doubled, table, counts) == pytest.approx(figures(twice, table, counts)), (
            table
        )


def test_a_year_that_gives_most_of_a_rent_is_noticed(three):
    study = edited(three, auction_strike_price=None)
    for each, is_noticed in ((study, True), (weighted(study, {2022: 0}), False)):
        each.table("rents_by_year")
        assert any("2022 gives" in notice for notice in each.notices) is is_noticed


@pytest.mark.parametrize(
    ("weights", "said"),
    [
        ({2012: 0}, "no prices of this year.*2021, 2022"),
        ({2021: 0, 2022: 0, 2023: 0}, "every year"),
    ],
)
def test_an_unknown_year_and_no_year_at_all_are_refused(three, weights, said):
    with pytest.raises(InputError, match=said):
        weighted(three, weights).table("net_cone")


def test_weather_years_take_weights_and_the_simulation_says_that_it_does_not(study):
    year = study.table("rents_by_year")[0]["year"]
    less = weighted(study, {year.upper(): 0})
    assert_means_are_the_rents(less)
    assert less.table("rents_by_year")[0]["weight"] == 0
    assert less.table("market_need") == study.table("market_need")
    for table in study.result_tables():
        if table.key in ("market_summary", "equilibrium"):
            assert "every year alike" in table.caption(less)
            assert "every year alike" not in table.caption(study)
    assert year_of("2020, draw 3") == "2020"


def test_published_rents_have_no_years_and_no_chart(small_study):
    assert small_study.table("rents_by_year") == []
    assert declared_charts(small_study, rents_by_year) == []
    with pytest.raises(InputError, match="Published rents have no years"):
        weighted(small_study, {2022: 0}).table("rents_by_year")


def test_odd_weights_are_drawn_in_proportion():
    weights, values = np.random.default_rng(1).uniform(0, 3, (2, 40))
    drawn = in_proportion(values, weights)
    assert drawn.size < 101_000
    assert drawn.mean() == pytest.approx(np.average(values, weights=weights), rel=1e-3)

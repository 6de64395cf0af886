import math

import pytest

from pyxl.chapters.basis.money import IndexYear
from pyxl.chapters.market.rent_steps import has_prices, resampling_warning, yearly_rents
from pyxl.engine.study import Study
from pyxl.errors import CrmError
from pyxl.market.earnings import Strike
from pyxl.market.plants import plant_of
from tests.chapters.own_prices import imported
from tests.market.one_year import plant

PEAKER = plant(cost=150)
CCGT = plant_of("CCGT", fuel="gas", efficiency=0.5, emission_t_per_mwh_fuel=0)
SOLAR = plant("renewable", profile="solar")


@pytest.fixture(scope="module")
def own(defaults, tmp_path_factory):
    """With no inflation, so that every year's money is the same."""
    flat = defaults.with_rows(IndexYear, []).with_values({"price_base_inflation": 0})
    return imported(flat, tmp_path_factory.mktemp("prices"))


def per_day(assumptions, one_plant, stop_loss=math.inf, **options):
    (earned,) = yearly_rents(Study(assumptions), (one_plant,), "imported", **options).of
    sample = earned.after_payback(contracted_share=1, stop_loss_eur_per_kw_y=stop_loss)
    return pytest.approx((sample * 1000 / 365).tolist(), rel=1e-5)


def notices(assumptions, one_plant):
    study = Study(assumptions)
    yearly_rents(study, (one_plant,), "imported")
    return " ".join(study.notices)


def test_rents_name_their_file_and_warn_of_few_years(own):
    rents = yearly_rents(Study(own), (PEAKER,), "imported")
    assert per_day(own, PEAKER) == [50, 450]
    assert "prices.csv" in rents.provenance
    assert "only 2 years" in resampling_warning(2, rents.provenance)


def test_strike_price_bounds_revenue_until_the_stop_loss_is_reached(own):
    assert per_day(own, PEAKER, price_cap=500) == [50, 350]
    assert per_day(own, PEAKER, strike=Strike(price=300)) == [50, 150]
    assert per_day(own, PEAKER, strike=Strike(price=300), stop_loss=36.5) == [50, 350]


def test_each_year_is_moved_from_its_own_euros_to_the_price_base(own):
    """The plant's cost is in the market's money, so the 200 of 2021 meet it as 220."""
    rising = own.with_values({"price_base_inflation": 0.1, "market_price_base_year": 2022})
    assert per_day(rising, PEAKER) == [70, 450]
    assert per_day(rising, PEAKER, price_year=2023) == [77, 495]


def test_the_market_gas_price_stands_in_and_is_named(own):
    study = Study(own.with_values({"market_gas_price": 45}))
    assert per_day(study.assumptions, CCGT) == [220, 620]
    assert "No gas price series is imported: 45 EUR/MWh" in notices(study.assumptions, CCGT)


def test_a_gas_series_is_used_where_it_reaches(own, tmp_path):
    own = own.with_values({"gas_price": 35})
    with_gas = imported(own, tmp_path, "gas", "Gas [EUR/MWh]", lambda time: 50, days=365)
    assert per_day(with_gas, CCGT) == [100, 860]
    assert "misses 50.0%" in notices(with_gas, CCGT)


def test_solar_has_no_rent_without_a_profile_and_only_the_years_that_one_covers(own, tmp_path):
    rents = yearly_rents(Study(own), (SOLAR, PEAKER), "imported")
    assert rents.of[0] is None
    assert [bool(reason) for reason in rents.reasons] == [True, False]
    sunny = imported(own, tmp_path, "solar", "Solar", lambda t: 0.5 * (t.hour in (11, 12)), 365)
    assert per_day(sunny, SOLAR) == [60]


def test_imported_prices_have_no_other_scenario(own):
    rents = yearly_rents(Study(own), (PEAKER,), "imported", "adequate")
    assert rents.of == (None,)
    assert "market simulation" in rents.reasons[0]


def test_choosing_imported_prices_without_any_names_the_remedy(study):
    with pytest.raises(CrmError, match="Press Import prices"):
        yearly_rents(study, (PEAKER,), "imported")


def test_rescaled_history_is_a_source_once_its_gas_prices_are_imported(own, tmp_path):
    assert not has_prices(Study(own), "rescaled")
    with_gas = imported(own, tmp_path, "gas", "Gas [EUR/MWh]", lambda time: 20)

    def rent(source, gas_price):
        study = Study(with_gas.with_values({"gas_price": gas_price}))
        assert has_prices(study, source)
        return yearly_rents(study, (PEAKER,), source).of[0].operation.rent_eur_per_kw.mean()

    assert rent("rescaled", 20) == pytest.approx(rent("imported", 40), rel=1e-5)
    assert rent("rescaled", 40) > rent("imported", 40)

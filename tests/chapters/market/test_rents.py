import pytest

from pyxl.chapters.market.rent_steps import yearly_rents
from pyxl.engine.study import Study
from pyxl.errors import CrmError
from pyxl.market.plants import thermal_plant
from tests.chapters.own_prices import imported
from tests.market.one_year import plant

PEAKER = plant(cost=150)
CCGT = thermal_plant("CCGT", fuel="gas", efficiency=0.5, emission_t_per_mwh_fuel=0)
SOLAR = plant("renewable", profile="solar")


@pytest.fixture(scope="module")
def own(defaults, tmp_path_factory):
    return imported(defaults, tmp_path_factory.mktemp("prices"))


def per_day(assumptions, one_plant, **options):
    (sample,) = yearly_rents(Study(assumptions), (one_plant,), "imported", **options).samples
    return pytest.approx((sample * 1000 / 365).tolist())


def test_rents_name_their_file_and_warn_of_few_years(own):
    rents = yearly_rents(Study(own), (PEAKER,), "imported")
    assert per_day(own, PEAKER) == [50, 450]
    assert "prices.csv" in rents.provenance
    assert "only 2 years" in rents.resampling_warning


def test_strike_price_bounds_revenue_until_the_stop_loss_is_reached(own):
    assert per_day(own, PEAKER, price_cap=500) == [50, 350]
    assert per_day(own, PEAKER, strike_price=300) == [50, 150]
    assert per_day(own, PEAKER, strike_price=300, stop_loss_eur_per_kw_y=36.5) == [50, 350]


def test_each_year_is_moved_from_its_own_euros_to_the_price_base(own):
    assert per_day(own, PEAKER, price_base_year=2022, inflation=0.1) == [55, 450]


def test_the_market_gas_price_stands_in_and_is_named(own):
    study = Study(own.with_values({"market_gas_price": 45}))
    assert per_day(study.assumptions, CCGT) == [220, 620]
    (note,) = yearly_rents(study, (CCGT,), "imported").notes
    assert note.startswith("No gas price series is imported: 45 EUR/MWh")
    assert note in study.notices


def test_a_gas_series_is_used_where_it_reaches(own, tmp_path):
    with_gas = imported(own, tmp_path, "gas", "Gas [EUR/MWh]", lambda time: 50, days=365)
    assert per_day(with_gas, CCGT) == [100, 860]
    assert "misses 50.0%" in " ".join(yearly_rents(Study(with_gas), (CCGT,), "imported").notes)


def test_solar_has_no_rent_without_a_profile_and_only_the_years_that_one_covers(own, tmp_path):
    rents = yearly_rents(Study(own), (SOLAR, PEAKER), "imported")
    assert rents.samples[0] is None
    assert [bool(reason) for reason in rents.reasons] == [True, False]
    sunny = imported(own, tmp_path, "solar", "Solar", lambda t: 0.5 * (t.hour in (11, 12)), 365)
    assert per_day(sunny, SOLAR) == [60]


def test_imported_prices_have_no_other_scenario(own):
    rents = yearly_rents(Study(own), (PEAKER,), "imported", "adequate")
    assert rents.samples == (None,)
    assert "market simulation" in rents.reasons[0]


def test_choosing_imported_prices_without_any_names_the_remedy(study):
    with pytest.raises(CrmError, match="Press Import prices"):
        yearly_rents(study, (PEAKER,), "imported")

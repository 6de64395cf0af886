from dataclasses import replace

import numpy as np
import pytest

from pyxl.chapters.market.fitted_climate import BELGIUM_ALONE, fitted_climate
from pyxl.chapters.market.simulation_weather import zone_weathers
from pyxl.errors import ModelError
from pyxl.market.simulation.calibration import fit_climate
from pyxl.market.simulation.climate import ZoneWeather
from pyxl.market.simulation.generator import generate_weather
from pyxl.tools import calibrate_weather
from pyxl.tools.zones import ZoneData
from tests.market.simulation.markets import repeating


@pytest.fixture(scope="module")
def generated():
    return calibrate_weather.generated_years(fitted_climate(), years=100)


def draw(years, seed=1, zones=None):
    zones = zones or [ZoneWeather(0, 10_000)]
    return generate_weather(fitted_climate(), years=years, zones=zones, seed=seed)


def test_a_zones_year_depends_only_on_the_seed_and_its_number():
    more = draw(7, zones=[ZoneWeather(3, 500), ZoneWeather(0, 10_000)])
    np.testing.assert_array_equal(more.series[1, :, :2], draw(2).series[0])
    assert (draw(1, seed=2).load_mw != draw(1).load_mw).all()


def test_years_have_seasons_days_and_weeks(generated):
    load, solar, onshore, _ = generated[:4].reshape(4, -1, 365, 24)
    assert load.mean() == pytest.approx(1, abs=0.003)
    assert load[:, :31].mean() > 1.15 * load[:, 181:212].mean()
    assert onshore[:, :31].mean() > 1.5 * onshore[:, 181:212].mean()
    assert load[0, 6::7].mean() < 0.93 * load[0, 2::7].mean()
    assert solar[..., :3].max() < 1e-3 < 0.3 < solar[..., 12].mean()


def test_calm_winter_days_persist_bring_high_load_and_reach_the_neighbours(generated):
    found = calibrate_weather.statistics(generated)
    assert 0.05 < found[calibrate_weather.LULLS] < 0.07
    assert found["winter: correlation of load and onshore wind"] < -0.15
    assert found["winter: correlation with the wind of Germany"] > 0.7


def test_wind_yields_what_is_asked():
    profiles = draw(30, zones=[ZoneWeather(2, 1000, 0.35, 0.5)]).profiles
    assert profiles["onshore_wind"].mean() == pytest.approx(0.35, abs=0.01)
    assert profiles["offshore_wind"].mean() == pytest.approx(0.5, abs=0.01)


def test_calibration_finds_the_climate_that_made_the_years():
    known = fitted_climate(BELGIUM_ALONE)
    years = calibrate_weather.generated_years(known, years=14).astype(float)
    fitted = fit_climate(years, [*range(7)] * 2)
    np.testing.assert_allclose(fitted.day_factors, known.day_factors, atol=0.01)
    np.testing.assert_allclose(fitted.shapes[0], known.shapes[0], atol=0.04)
    np.testing.assert_allclose(fitted.covariances.sum(1), known.covariances.sum(1), atol=0.12)


def test_generated_years_have_the_statistics_of_the_observed_ones(shared_data, generated):
    observed = calibrate_weather.observed_in_zones(ZoneData(shared_data / "zones"))
    ours = calibrate_weather.statistics(generated)
    for name, value in calibrate_weather.statistics(observed).items():
        # Six winters pin down the joint statistics less well than those of a single series.
        tolerance = {"abs": 0.07} if "winter: corr" in name else {"rel": 0.15}
        assert ours[name] == pytest.approx(value, **tolerance), name


@pytest.mark.parametrize(
    ("series", "value", "message"),
    [
        (3, 45, "share of installed capacity"),
        (0, np.nan, "load series has gaps"),
        (0, 0, "above zero"),
    ],
)
def test_unusable_series_are_refused(series, value, message):
    weather = repeating(100, 100)
    weather.series[1, series, 0, 5] = value
    with pytest.raises(ModelError, match=message):
        replace(weather)


@pytest.mark.parametrize("shape", [(1, 4, 1, 5000), (1, 4, 2, 8760), (1, 3, 1, 8760)])
def test_series_of_another_length_are_refused(shape):
    with pytest.raises(ModelError, match="for 1 years of 8,760 hours"):
        replace(repeating(100), series=np.ones(shape))


def test_heating_gives_germany_and_france_the_peaks_of_eraa_and_keeps_their_demand(study):
    """ERAA 2023, over the mean load: Germany has 1.75 in the median year of 2030 and up to 1.91.
    France has 1.66, and 1.92 and 2.02 in the two coldest of 35 winters."""
    zones = [zone._replace(mean_load_mw=1) for zone in zone_weathers(study)[2:]]
    load = draw(350, zones=zones).series[:, 0]
    assert load.mean(axis=(1, 2)) == pytest.approx([1, 1], abs=0.007)
    usual, rare = np.quantile(load.max(axis=2), [0.5, 34 / 35], axis=1)
    assert usual == pytest.approx([1.75, 1.66], abs=0.03)
    assert rare == pytest.approx([1.91, 1.97], abs=0.04)

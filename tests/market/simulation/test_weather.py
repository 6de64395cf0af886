from dataclasses import fields, replace

import numpy as np
import pytest

from pyxl.chapters.market.fitted_climate import belgian_climate
from pyxl.errors import ModelError
from pyxl.market.simulation.calibration import fit_climate
from pyxl.market.simulation.generator import generate_weather
from pyxl.market.simulation.weather import SERIES
from pyxl.tools import calibrate_weather
from tests.market.simulation.markets import repeating


@pytest.fixture(scope="module")
def generated():
    return calibrate_weather.generated_years(belgian_climate())


def draw(years, seed):
    return generate_weather(belgian_climate(), years=years, mean_load_mw=10_000, seed=seed)


def test_a_year_depends_only_on_the_seed_and_its_number():
    np.testing.assert_array_equal(draw(23, seed=1).solar[:2], draw(2, seed=1).solar)
    assert (draw(1, seed=2).load_mw != draw(1, seed=1).load_mw).all()


def test_years_have_seasons_days_and_weeks(generated):
    load, solar, onshore, _ = generated.reshape(4, -1, 365, 24)
    assert load.mean() == pytest.approx(1, abs=0.002)
    assert load[:, :31].mean() > 1.15 * load[:, 181:212].mean()
    assert onshore[:, :31].mean() > 1.5 * onshore[:, 181:212].mean()
    assert load[0, 6::7].mean() < 0.93 * load[0, 2::7].mean()
    assert solar[..., :3].max() < 1e-3 < 0.3 < solar[..., 12].mean()


def test_calm_winter_days_persist_and_bring_high_load(generated):
    found = calibrate_weather.statistics(generated)
    calm = found["winter: dark, windless days"]
    assert found["winter: three dark, windless days"] > 4 * calm**3
    assert found["winter: correlation of load and onshore wind"] < -0.15


def test_calibration_finds_the_climate_that_made_the_years(generated):
    known, fitted = belgian_climate(), fit_climate(generated[:, :14], [*range(7)] * 2)
    np.testing.assert_allclose(fitted.day_factors, known.day_factors, atol=0.01)
    np.testing.assert_allclose(fitted.shapes[0], known.shapes[0], atol=0.04)
    np.testing.assert_allclose(fitted.covariances.sum(1), known.covariances.sum(1), atol=0.12)


def test_shipped_statistics_are_those_of_the_belgian_data(shared_data, generated):
    observed = calibrate_weather.observed_years(shared_data / "belgium")
    fitted = calibrate_weather.fit(observed)
    for field in fields(fitted):
        shipped = getattr(belgian_climate(), field.name)
        np.testing.assert_allclose(getattr(fitted, field.name), shipped, atol=2e-3)
    ours = calibrate_weather.statistics(generated)
    for name, value in calibrate_weather.statistics(observed).items():
        # Five winters pin down the joint statistics less well than those of a single series.
        tolerance = {"abs": 0.045} if name.startswith("winter") else {"rel": 0.11}
        assert ours[name] == pytest.approx(value, **tolerance), name


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("solar", np.zeros((1, 8784)), "solar series has 8,784 hours, but 1 years"),
        ("onshore_wind", np.zeros((2, 8760)), "same years"),
        ("offshore_wind", np.full((1, 8760), 45.0), "share of installed capacity"),
        ("load_mw", np.full((1, 8760), np.nan), "load series has gaps"),
        ("load_mw", np.zeros((1, 8760)), "load above zero"),
    ],
)
def test_unusable_series_are_refused(name, values, message):
    assert name in SERIES
    with pytest.raises(ModelError, match=message):
        replace(repeating(100), **{name: values})

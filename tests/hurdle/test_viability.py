import numpy as np
import pytest

from pyxl.hurdle.paths import Investment, simulate_returns
from pyxl.hurdle.verdict import certainty_equivalent, crra_compensation, error_from_years


@pytest.mark.parametrize("aversion", [0, 0.5, 1, 4, 20])
def test_the_certainty_equivalent_of_lognormal_growth_has_its_closed_form(aversion):
    returns = np.expm1(np.random.default_rng(1).normal(0.03, 0.01, 200_000))
    found = certainty_equivalent(returns, horizon_years=5, risk_aversion=aversion)
    assert np.log1p(found) == pytest.approx(0.03 + 5 * (1 - aversion) * 0.01**2 / 2, abs=1e-4)


@pytest.mark.parametrize("aversion", [0, 1, 4, 20])
@pytest.mark.parametrize("horizon", [1, 3, 200])
def test_compensation_restores_indifference_even_after_a_total_loss(aversion, horizon):
    returns = np.array([-1, -0.5, 0.1, 0.2, 6.0])
    investor = {"horizon_years": horizon, "risk_aversion": aversion}
    extra = crra_compensation(returns, reference_mean=0.02, reference_equivalent=0.01, **investor)
    compensated = returns - returns.mean() + 0.02 + extra
    below, above = (certainty_equivalent(compensated + d, **investor) for d in (-1e-4, 1e-4))
    assert below < 0.01 < above


def test_the_error_from_few_years_agrees_with_drawing_other_years():
    def returns(rents):
        flows = Investment(outlay=1000, rents=rents, lifetime_years=15)
        return simulate_returns(flows, paths=2000, seed=1)

    samples = np.random.default_rng(1).lognormal(4.2, 0.5, (200, 30))
    spread = np.std([returns(rents).mean() for rents in samples])
    estimates = [
        error_from_years(returns(rents).std(), lifetime_years=15, rent_years=30)
        for rents in samples
    ]
    assert np.mean(estimates) == pytest.approx(spread, rel=0.15)

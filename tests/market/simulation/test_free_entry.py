from itertools import islice

import numpy as np
import pytest
from scipy.optimize import minimize

from pyxl.market.simulation.free_entry import Choice, free_entry


@pytest.mark.parametrize("seed", range(5))
def test_it_finds_the_mix_of_least_cost_within_the_limits(seed):
    """Margins are the slopes of a curved welfare, so the equilibrium is its peak."""
    random = np.random.default_rng(seed)
    limits = [(0, np.inf), (0, 500), (-2000, 0)] * 2
    choices = [Choice(at // 3, at % 3 == 0, *each) for at, each in enumerate(limits)]
    overlap, costs = random.uniform(0, 1, (8, 6)) ** 2 / 5000, random.uniform(20, 90, 6)

    def loss(mw):
        return costs @ mw + 8e4 * np.exp(-overlap @ mw).sum()

    def margins(mw):
        return 8e4 * np.exp(-overlap @ mw) @ overlap - costs

    trials = free_entry(choices, margins, mean_load_mw=np.array([1e4, 3e4]), start_mw=np.zeros(6))
    mw = next(mw for mw, imbalances in islice(trials, 30) if np.abs(imbalances).max() < 0.01)
    best = minimize(loss, np.zeros(6), jac=lambda x: -margins(x), bounds=limits, tol=1e-14)
    np.testing.assert_allclose(mw, best.x, atol=20)


def test_it_does_not_circle_round_a_margin_that_falls_in_a_steep_step():
    """Few hours of scarcity make such steps, and the flat parts beside them mislead."""

    def margins(mw):
        return -20 * np.tanh((mw - 700) / 50) - (mw - 700) / 1000

    choices = [Choice(0, False, 0, np.inf)]
    trials = free_entry(choices, margins, mean_load_mw=np.array([1e4]), start_mw=np.zeros(1))
    assert any(abs(imbalances[0]) < 0.8 for _, imbalances in islice(trials, 20))

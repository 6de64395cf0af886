from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from pyxl.errors import ModelError
from pyxl.finance.discounting import npv
from pyxl.hurdle.contract import Contract, bid_at, break_even_payment, settle
from pyxl.hurdle.paths import simulate_returns
from pyxl.hurdle.projects import Project, investment

CCGT = Contract(
    project=Project(lifetime_years=20, capex=600, fom=25),
    years=20,
    market_income=34.818,
    inflation=0.027,
)
BOUNDS = (0.0844, 0.1212)


@pytest.mark.parametrize(("years", "gain"), [(20, 0), (15, 13), (1, 13)])
def test_the_remuneration_leaves_the_investor_a_net_present_value_of_zero(years, gain):
    contract = replace(CCGT, years=years, gain_after_contract=gain)
    bid = settle(contract, BOUNDS, max_iterations=100)[-1]
    flows = [-600] + [
        (34.818 - 25) * 1.027**year + (bid.remuneration if year <= years else gain * 1.027**year)
        for year in range(1, 21)
    ]
    assert npv(flows, rate=bid.hurdle) == pytest.approx(0, abs=1e-9)


def test_iteration_ends_where_a_root_finder_does():
    def gap(hurdle):
        return np.interp(bid_at(CCGT, hurdle).risky_share, (0, 1), BOUNDS) - hurdle

    settled = settle(CCGT, BOUNDS, max_iterations=100)[-1]
    assert settled.hurdle == pytest.approx(brentq(gap, *BOUNDS), abs=1e-7)


@pytest.mark.parametrize(("income", "hurdle"), [(0, 0.0844), (-5, 0.0844), (500, 0.1212)])
def test_one_kind_of_income_gives_one_of_the_bounds(income, hurdle):
    bid = settle(replace(CCGT, market_income=income), BOUNDS, max_iterations=100)[-1]
    assert bid.hurdle == pytest.approx(hurdle)
    assert (bid.remuneration == 0) == (income == 500)


def test_a_zero_hurdle_rate_spreads_the_capex_evenly():
    assert bid_at(CCGT, 0).annual_capex == 30


def test_a_swinging_rate_is_an_error():
    near_break_even = replace(CCGT, market_income=90)
    with pytest.raises(ModelError, match="did not converge"):
        settle(near_break_even, (0.0, 0.6), max_iterations=100)


@pytest.mark.parametrize("rents", [[0, 5, 10, 200], [0], [-30, 40]])
def test_the_break_even_payment_lifts_the_mean_return_to_the_hurdle_rate(rents):
    contract = replace(CCGT, years=15, market_income=np.mean(rents))
    unpaid = investment(contract.project, np.array(rents, float), reserve_rate=0)
    unpaid = replace(unpaid, payments=np.zeros(20))
    payment = break_even_payment(contract, unpaid, real_hurdle=0.07, paths=2000, seed=1)
    paid = replace(unpaid, payments=[payment / 1.027**year for year in range(1, 16)])
    assert simulate_returns(paid, paths=2000, seed=1).mean() == pytest.approx(0.07, abs=1e-5)


def test_a_viable_project_needs_no_payment():
    unpaid = investment(CCGT.project, np.array([200.0, 300.0]), reserve_rate=0)
    unpaid = replace(unpaid, payments=np.zeros(20))
    contract = replace(CCGT, market_income=250)
    assert break_even_payment(contract, unpaid, real_hurdle=0.07, paths=500, seed=1) == 0


def test_a_contract_cannot_outlast_its_project():
    with pytest.raises(ModelError, match="not 25 years"):
        replace(CCGT, years=25)

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyxl.cone import gross_cone, missing_money, net_cone
from pyxl.cone.entry import marginal_entrant
from pyxl.cone.life_rents import Holder, life_rent, own_remuneration
from pyxl.cone.lifetime import level_weights, shares_lived
from pyxl.finance import annuity_factor, npv
from pyxl.market import plant_of, rents
from pyxl.market.earnings import Earnings
from pyxl.market.payback import break_even_remuneration, obligation
from pyxl.market.years import Operation, PriceYears

QUICK = settings(max_examples=60, derandomize=True, deadline=None)


def test_a_series_of_plants_gives_a_series():
    capex = pd.Series({"OCGT": 400.0, "CCGT": 600.0})
    gross = gross_cone(capex_eur_per_kw=capex, fixed_om_eur_per_kw_y=20, rate=0, years=20)
    net = net_cone(gross_cone_eur_per_kw_y=gross, rent_eur_per_kw_y=10, derating=0.5)
    assert net.to_dict() == {"OCGT": 60, "CCGT": 80}
    assert missing_money(fixed_cost_eur_per_kw_y=gross, rent_eur_per_kw_y=45).tolist() == [0, 5]


def test_rents_take_a_series_or_a_year_in_each_row():
    plant = plant_of("CCGT", fuel="gas", efficiency=0.5)
    assert rents(pd.Series([50, 160.0]), plant, fuel_prices={"gas": 30}) == pytest.approx(0.1)
    by_year = rents([[50, 160], [560, 60]], plant, fuel_prices={"gas": 30})
    assert by_year == pytest.approx([0.1, 0.5])


@QUICK
@given(st.floats(-0.03, 0.3), st.floats(1, 60))
def test_any_life_repays_the_investment_exactly(rate, life_years):
    payment = annuity_factor(rate=rate, years=life_years)
    flows = [-1, *(payment * shares_lived(rate=rate, life_years=life_years))]
    assert npv(flows, rate=rate) == pytest.approx(0, abs=1e-9)
    assert level_weights(rate=rate, life_years=life_years).min() > -1e-9


@QUICK
@given(st.floats(0.01, 200), st.lists(st.floats(0, 300), min_size=1, max_size=8), st.floats(0.2, 2))
def test_the_remuneration_leaves_the_shortfall_after_its_own_payback(shortfall, owed, path):
    owed, weights = np.array(owed), np.full(len(owed), path / len(owed))
    paid = break_even_remuneration(shortfall, owed, weights)
    assert paid - np.minimum(owed, paid) @ weights == pytest.approx(shortfall, abs=1e-6)


@pytest.mark.parametrize("path", [(), ((6, 0.4), (12, 1.5))])
def test_a_holder_of_arrays_has_each_draws_own_rent_and_stop_loss(path):
    rng = np.random.default_rng(1)

    def earned():
        rent = rng.uniform(0, 60, 12)
        operation = Operation(**dict.fromkeys(Operation.__dataclass_fields__, rent))
        return Earnings(operation, rent * rng.integers(0, 3, 12))

    by_year = {1: earned(), 8: earned()}
    ranges = {"uncovered_eur_per_kw_y": (10, 90), "derating": (0.5, 1), "rate": (0, 0.12)}
    draws = {
        name: rng.uniform(*ends, 20) for name, ends in (ranges | {"life_years": (3, 25)}).items()
    }

    def rent(**numbers):
        holder = Holder(**numbers, path=path)
        limit = own_remuneration(holder, by_year)
        return life_rent(holder, by_year, stop_loss_eur_per_kw_y=limit).eur_per_kw_y

    one_by_one = [rent(**{name: each[i] for name, each in draws.items()}) for i in range(20)]
    assert rent(**draws) == pytest.approx(one_by_one, abs=1e-9)


def test_an_indexed_strike_price_follows_each_months_mean():
    prices = np.zeros((1, 8760))
    prices[0, :744] = 500  # a dear January, with no spike
    prices[0, 744] = 672  # one spike in a February whose mean is 1
    years = PriceYears(prices=prices, labels=("",), provenance="")
    assert obligation(years, strike_price=300) == pytest.approx([744 * 0.2 + 0.372])
    assert obligation(years, strike_price=300, is_indexed=True) == pytest.approx([0.371])


@pytest.mark.parametrize(("need_mw", "position"), [(0, 1), (500, 1), (501, 2), (9000, 0)])
def test_the_marginal_entrant_completes_the_need(need_mw, position):
    assert marginal_entrant([70, 40, 50, 10], [100, 500, 800, 0], need_mw=need_mw) == position


def test_no_potential_never_sets_the_price_and_equals_go_by_name():
    assert marginal_entrant([40, 90, 50], [100, 0, 100], need_mw=1000) == 2
    assert marginal_entrant([40, 40 + 1e-13], [np.inf] * 2, need_mw=0, names=["B", "A"]) == 1


def test_each_draw_has_its_own_marginal_entrant():
    costs = [np.array([40, 60.0]), 50.0]
    assert marginal_entrant(costs, [np.inf, np.inf], need_mw=100).tolist() == [0, 1]

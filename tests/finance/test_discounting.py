import numpy as np
import pandas as pd
import pytest

from pyxl.errors import ModelError
from pyxl.finance import annuity_factor, npv, pre_tax_wacc, real_rate


@pytest.mark.parametrize("rate", [-0.3, -1e-12, 0, 1e-300, 1e-12, 0.0453, 1])
def test_an_annuity_repays_exactly_what_was_lent(rate):
    payment = annuity_factor(rate=rate, years=20)
    assert npv([-1] + [payment] * 20, rate=rate) == pytest.approx(0, abs=1e-12)


def test_the_first_flow_is_not_discounted():
    assert npv([-100, 110], rate=0.1) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(("rate", "years"), [(-1, 20), (0.05, 0)])
def test_an_impossible_annuity_names_the_cause(rate, years):
    with pytest.raises(ModelError, match="above"):
        annuity_factor(rate=rate, years=years)


def test_arrays_and_series_give_what_numbers_give():
    rates = pd.Series([0, 1e-300, 0.05, np.nan], index=list("abcd"))
    for formula in (
        lambda rate: annuity_factor(rate=rate, years=20),
        lambda rate: npv([-100, 60, 60], rate=rate),
        lambda rate: real_rate(rate, inflation=0.02),
        lambda rate: pre_tax_wacc(cost_of_equity=0.1, cost_of_debt=0.04, gearing=rate, tax_rate=0),
    ):
        singly = [formula(rate) for rate in rates.tolist()]
        assert {type(each) for each in singly} == {float}
        pd.testing.assert_series_equal(formula(rates), pd.Series(singly, rates.index), rtol=1e-14)
        assert formula(rates.tolist()) == pytest.approx(singly, nan_ok=True)


def test_a_table_has_one_present_value_for_each_row():
    table = pd.DataFrame([[-100, 110], [-100, 240]])
    assert npv(table, rate=0.1) == pytest.approx([0, 118.181818])
    assert npv(table, rate=[0, 1]) == pytest.approx([10, 20])


def test_one_impossible_value_among_many_is_named():
    with pytest.raises(ModelError, match="not -3 years"):
        annuity_factor(rate=0.05, years=pd.Series([20, -3]))

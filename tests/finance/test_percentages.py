"""Every public function and record refuses a percentage in the place of a fraction."""

import importlib
import inspect
import re

import numpy as np
import pandas as pd
import pytest

from pyxl.chapters.basis.finance import CostOfCapital, wacc
from pyxl.cone import Convention, gross_cone, net_cone
from pyxl.engine.input_groups import group_of
from pyxl.errors import ModelError
from pyxl.finance import annuity_factor, irr, npv, real_rate
from pyxl.finance.percentages import LARGEST
from pyxl.hurdle import settle
from pyxl.lcoe import levelised_cost

PACKAGES = ("finance", "cone", "auction", "hurdle", "lcoe", "market")
PUBLIC = [
    getattr(package, name)
    for package in (importlib.import_module(f"pyxl.{name}") for name in PACKAGES)
    for name in package.__all__
]
FRACTIONS = [
    pytest.param(member, name, id=f"{member.__name__}-{name}")
    for member in (*PUBLIC, Convention().charge_rate, Convention().tax_factor)
    for name in inspect.signature(member).parameters
    if name in LARGEST
]


@pytest.mark.parametrize(("member", "name"), FRACTIONS)
def test_a_percentage_is_refused_with_the_value_to_write(member, name):
    others = {"cash_flows": [-100, 60, 60]} if member is npv else {}
    for value in (25, [0.1, 25], pd.Series([np.nan, 25])):
        with pytest.raises(ModelError, match=rf"{name} is 25, .* write 25 % as 0\.25\."):
            member(**others, **{name: value})


def test_no_fraction_is_left_out():
    looks_like_one = r"(^|_)(rate|shares?|premium|efficiency|derating|gearing|inflation|wacc)$"
    names = {name for member in PUBLIC for name in inspect.signature(member).parameters}
    assert {name for name in names if re.search(looks_like_one, name)} <= LARGEST.keys() <= names


@pytest.mark.parametrize(
    "call",
    [
        lambda: real_rate(8, inflation=0.02),
        lambda: real_rate(0.08, inflation=1),
        lambda: real_rate(0.08, inflation=-1.5),
        lambda: settle(None, (6, 9)),
        lambda: annuity_factor(rate=np.linspace(0, 10, 100), years=20),
        lambda: levelised_cost(
            capex_eur_per_kw=700, full_load_h=1000, lifetime_y=30, rate=0.04, degradation=0.25
        ),
    ],
)
def test_other_spellings_of_the_mistake(call):
    with pytest.raises(ModelError, match="as a fraction"):
        call()


def test_what_is_large_and_meant_passes():
    flows = [-100, 900, 50]
    assert npv(flows, rate=irr(flows)) == pytest.approx(0, abs=1e-9)
    assert npv([-100, 300], rate=np.linspace(0, 2, 101))[-1] == pytest.approx(0)
    assert net_cone(gross_cone_eur_per_kw_y=50, rent_eur_per_kw_y=10, derating=1) == 40
    assert gross_cone(capex_eur_per_kw=100, fixed_om_eur_per_kw_y=0, rate=1, years=1) == 200


def test_the_highest_values_of_the_finance_sheet_pass(small_study):
    highest = {field.name: field.high for field in group_of(CostOfCapital).fields if field.high}
    study = small_study.derive(small_study.assumptions.with_values(highest))
    assert wacc(study).cost_of_equity > 1
    assert study.frame("net_cone").hurdle_rate.max() > 1

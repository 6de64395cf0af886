import numpy_financial as npf
import pytest

from pyxl.cone import gross_cone
from pyxl.cone.bottom_up import CostLines, bottom_up, construction_interest_share


def built(real_wacc=0.05, **lines):
    given = CostLines(**{"plant_price_eur_per_kw": 650, "construction_months": 20} | lines)
    return bottom_up(given, real_wacc=real_wacc, tax_rate=0.25)


@pytest.mark.parametrize("rate", [-0.002, 0.003, 0.05])
def test_construction_interest_is_that_of_a_savings_plan(rate):
    saved = npf.fv(rate, 30, -1 / 30, 0, when="begin")
    assert construction_interest_share(monthly_rate=rate, months=30) == pytest.approx(saved - 1)


def test_free_capital_is_written_off_in_equal_parts():
    assert built(0.0).capital.construction_interest == 0
    assert gross_cone(capex_eur_per_kw=600, fixed_om_eur_per_kw_y=5, rate=0, years=20) == 35


def test_a_plant_built_overnight_pays_no_interest():
    assert built(construction_months=0).capital.construction_interest == 0
    assert built().capital.construction_interest > 0


def test_gross_cone_earns_exactly_the_rate_over_the_life():
    cone = gross_cone(capex_eur_per_kw=600, fixed_om_eur_per_kw_y=5, rate=0.07, years=12)
    assert npf.irr([-600] + [cone - 5] * 12) == pytest.approx(0.07)


def test_a_turnkey_price_is_split_and_not_marked_up():
    epc = built(is_turnkey=True, construction_share=0.25, engineering_share=0.05).epc
    assert (epc.procurement, epc.construction, epc.engineering) == pytest.approx((500, 125, 25))

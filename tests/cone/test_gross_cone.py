import numpy_financial as npf
import pytest

from pyxl.chapters.basis.cost_inputs import CostShares
from pyxl.cone.gross_cone import construction_interest_share, epc_price, gross_cone
from tests.cone.cases import CCGT, OCGT, technology


def cone_of(study, real_wacc, **changes):
    row = technology(study, OCGT, **changes)
    return gross_cone(row, study.read(CostShares), real_wacc=real_wacc, tax_rate=0.25, years=20)


@pytest.mark.parametrize("rate", [-0.002, 0.003, 0.05])
def test_construction_interest_is_that_of_a_savings_plan(rate):
    saved = npf.fv(rate, 30, -1 / 30, 0, when="begin")
    assert construction_interest_share(monthly_rate=rate, months=30) == pytest.approx(saved - 1)


def test_free_capital_is_written_off_in_equal_parts(study):
    cone = cone_of(study, 0.0)
    assert cone.capital.construction_interest == 0
    assert 20 * cone.annualised_capital_eur_per_kw_y == pytest.approx(cone.capital.total)


def test_a_plant_built_overnight_pays_no_interest(study):
    assert cone_of(study, 0.05, construction_months=0).capital.construction_interest == 0


def test_gross_cone_earns_exactly_the_wacc_over_a_period_of_its_own(study):
    cone = cone_of(study, 0.07, own_period_years=12)
    flows = [-cone.capital.total] + [cone.total_eur_per_kw_y - cone.fixed_om.total] * 12
    assert npf.irr(flows) == pytest.approx(0.07)


def test_a_turnkey_price_is_split_and_not_marked_up(study):
    epc = epc_price(technology(study, CCGT, plant_price_eur_per_kw=650), engineering_share=0.05)
    assert (epc.procurement, epc.construction, epc.engineering) == pytest.approx((500, 125, 25))

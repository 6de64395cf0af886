"""The reference technology and its rate on the first sheet. The auction adds the prices."""

from pyxl.chapters.basis.checks import Finding, result_check
from pyxl.chapters.basis.costs import rate_basis
from pyxl.chapters.basis.finance import CASES, FINANCE, wacc
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.net_cone_tables import net_cone_by_wacc, net_cone_table
from pyxl.chapters.calibration.net_cones import best_new_entrant, eligible_net_cones
from pyxl.chapters.calibration.new_capacity import needed_mw
from pyxl.engine.result_tables import headline
from pyxl.engine.study import Study

# Rates are shown to a hundredth of a point, so a smaller difference is none.
_ROUNDING = 1e-4


@headline("reference_technology", "Reference technology", "", table=net_cone_table, order=1)
def reference_technology(study: Study) -> tuple[str, str]:
    best = best_new_entrant(study)
    cheaper = sorted(cone.name for cone in eligible_net_cones(study) if best.is_dearer_than(cone))
    if not cheaper:
        return best.technology, "The eligible new plant with the lowest net CONE."
    need_mw, is_calculated = needed_mw(study), study.read(AuctionRules).new_capacity_need_mw is None
    origin = " (the target and what is reserved, less the existing units)" * is_calculated
    return best.technology, (
        f"The cheapest that completes {need_mw:,.0f} MW of new capacity{origin}. Cheaper, but "
        f"with too little potential: {'; '.join(cheaper)}."
    )


@headline("reference_rate", "Its discount rate", "%", table=net_cone_table, order=2, decimals=2)
def reference_rate(study: Study) -> tuple[float, str]:
    costs = best_new_entrant(study).cone.costs
    return costs.rate, rate_basis(study, costs.entrant)


@result_check("The WACC lies in its range", table=net_cone_by_wacc, order=30)
def _wacc_is_in_range(study: Study) -> Finding:
    # After tax, which is how the cases are defined.
    low, base, high = (wacc(study, case).real for case in CASES)
    figures = (
        f"The real after-tax WACC is {base:.2%}, and its cases run from {low:.2%} to {high:.2%}."
    )
    if low - _ROUNDING <= base <= high + _ROUNDING:
        return True, figures
    return False, f"{figures} Move the low and high cases on {FINANCE.name} with the base case."

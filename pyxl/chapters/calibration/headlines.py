"""The calibration's story on the first sheet, and the checks that it holds together."""

from pyxl.chapters.basis.checks import Finding, result_check
from pyxl.chapters.basis.costs import rate_basis
from pyxl.chapters.basis.finance import CASES, FINANCE, wacc
from pyxl.chapters.basis.market_prices import MARKET_PRICES, RentSources
from pyxl.chapters.basis.money import in_result_money
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.entrant_returns import bid_eur_per_kw_y, technology_payments
from pyxl.chapters.calibration.existing_fleet import (
    intermediate_cap,
    missing_money_basis,
    missing_money_by_technology,
)
from pyxl.chapters.calibration.net_cone_tables import net_cone_by_wacc, net_cone_table
from pyxl.chapters.calibration.net_cones import best_new_entrant, eligible_net_cones, net_cone_basis
from pyxl.engine.result_tables import headline
from pyxl.engine.shown import price_text
from pyxl.engine.study import Study

_PRICE = "EUR/kW/y"


@headline("reference_technology", "Reference technology", "", table=net_cone_table, order=1)
def reference_technology(study: Study) -> tuple[str, str]:
    best = best_new_entrant(study)
    cheaper = [
        cone.name
        for cone in eligible_net_cones(study)
        if cone.eur_per_kw_y is not None and cone.eur_per_kw_y < best.net_cone_eur_per_kw_y
    ]
    if not cheaper:
        return best.technology, "The eligible new plant with the lowest net CONE."
    need_mw = study.read(AuctionRules).new_capacity_need_mw
    return best.technology, (
        f"The cheapest that completes {need_mw:,.0f} MW of new capacity. Cheaper, but with too "
        f"little potential: {'; '.join(cheaper)}."
    )


@headline("reference_rate", "Its discount rate", "%", table=net_cone_table, order=2, decimals=2)
def reference_rate(study: Study) -> tuple[float, str]:
    costs = best_new_entrant(study).cone.costs
    return costs.rate, rate_basis(study, costs.entrant)


@headline("reference_gross_cone", "Gross CONE", _PRICE, table=net_cone_table, order=3)
def reference_gross_cone(study: Study) -> tuple[float, str]:
    cone = best_new_entrant(study).cone
    installed = price_text(study, cone.costs.gross_cone_eur_per_kw_y).split()[0]
    return cone.derated_gross_eur_per_kw_y, (
        f"Per de-rated kW, like the prices below; {installed} per installed kW. "
        f"{in_result_money(study)}"
    )


@headline("best_net_cone", "Net CONE", _PRICE, table=net_cone_table, order=10)
def best_net_cone(study: Study) -> tuple[float, str]:
    best = best_new_entrant(study)
    return best.net_cone_eur_per_kw_y, f"{best.technology}. {net_cone_basis(study)}"


@headline("global_cap", "Global price cap", _PRICE, table=net_cone_table, order=20)
def global_cap(study: Study) -> tuple[float, str]:
    best, rules = best_new_entrant(study), study.read(AuctionRules)
    # Made here as well, for the notice in a workbook that has no block of checks.
    _cap_follows_net_cone(study)
    if best.is_at_floor:
        basis = f"The floor binds: {rules.cap_floor_share:.0%} of gross CONE."
    elif best.net_cone_eur_per_kw_y <= 0:
        basis = f"Zero, because {best.technology} misses no money."
    else:
        basis = f"{rules.cap_correction_factor:g} × net CONE; the factor is illustrative."
    return best.global_cap_eur_per_kw_y, basis


@headline(
    "intermediate_cap",
    "Intermediate price cap",
    _PRICE,
    table=missing_money_by_technology,
    order=30,
)
def existing_cap(study: Study) -> tuple[float, str]:
    cap, name = intermediate_cap(study)
    _caps_are_in_order(study)
    cause = f"Set by {name}." if name else "No existing plant misses money."
    return cap, f"{cause} {missing_money_basis(study)}"


@result_check("The caps are in order", table=missing_money_by_technology, order=10)
def _caps_are_in_order(study: Study) -> Finding:
    if intermediate_cap(study)[0] <= best_new_entrant(study).global_cap_eur_per_kw_y:
        return True, "The intermediate cap is below the global cap."
    sources = study.read(RentSources)
    text = "The intermediate cap is above the global cap, so it would not bind."
    if sources.intermediate_cap_rent_source != sources.net_cone_rent_source:
        text += f" They take their rents from different sources: see {MARKET_PRICES.name}."
    return False, text


@result_check("The global cap follows net CONE", table=net_cone_table, order=15)
def _cap_follows_net_cone(study: Study) -> Finding:
    best = best_new_entrant(study)
    if best.is_at_floor:
        return False, f"Net CONE of {best.technology} is so low that the floor sets the global cap."
    if best.net_cone_eur_per_kw_y <= 0:
        return False, f"{best.technology} earns its gross CONE in the market: the global cap is 0."
    return True, "The floor does not bind."


@result_check("The reference plant can bid", table=technology_payments, order=20)
def _reference_can_bid(study: Study) -> Finding:
    best = best_new_entrant(study)
    bid = bid_eur_per_kw_y(study, best.cone) or 0.0
    fits = bid <= best.global_cap_eur_per_kw_y
    side = "within" if fits else "above"
    needed = price_text(study, bid)
    return fits, f"{best.technology} needs {needed} over its contract, {side} the cap."


@result_check("The WACC lies in its range", table=net_cone_by_wacc, order=30)
def _wacc_is_in_range(study: Study) -> Finding:
    # After tax, which is how the cases are defined.
    low, base, high = (wacc(study, case).real for case in CASES)
    figures = (
        f"The real after-tax WACC is {base:.2%}, and its cases run from {low:.2%} to {high:.2%}."
    )
    if low <= base <= high:
        return True, figures
    return False, f"{figures} Move the low and high cases on {FINANCE.name} with the base case."

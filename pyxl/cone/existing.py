"""Fixed cost and missing money of existing units (Fichtner 2020, section 4)."""

import numpy as np

from pyxl.cone.entry import net_cone
from pyxl.finance.elementwise import Values, elementwise


def scaled_fixed_om(capacity_mw: float, *, at_1_mw_keur_per_y: float, exponent: float) -> float:
    """Fixed O&M [kEUR/y] of a unit of that size, by a power law."""
    return at_1_mw_keur_per_y * capacity_mw**exponent


def cost_of_staying(
    *,
    fixed_om_eur_per_kw_y: Values,
    recurring_investment_eur_per_kw_y: Values,
    test_cost_eur_per_kw_y: Values,
    risk_premium: Values,
) -> Values:
    """What a unit saves by closing [EUR/kW/y]. The premium marks up all but the cost of tests."""
    at_risk = fixed_om_eur_per_kw_y + recurring_investment_eur_per_kw_y
    return at_risk * (1 + risk_premium) + test_cost_eur_per_kw_y


@elementwise
def missing_money(
    *,
    fixed_cost_eur_per_kw_y: Values,
    rent_eur_per_kw_y: Values,
    ancillary_eur_per_kw_y: Values = 0.0,
    derating: Values = 1.0,
) -> Values:
    """The payment that an existing unit needs in order to stay open.

    Parameters
    ----------
    fixed_cost_eur_per_kw_y : number, array or Series
        What closing would save: fixed O&M, and any recurring investment. [EUR/kW/y]
    rent_eur_per_kw_y : number, array or Series
        Mean rent from the energy market, after payback. [EUR/kW/y]
    ancillary_eur_per_kw_y : number, array or Series
        Net income from balancing and reserves. [EUR/kW/y]
    derating : number, array or Series
        Share of the capacity that counts towards security of supply, above zero. [-]

    Returns
    -------
    float, array or Series
        Per de-rated kW, and never below zero. [EUR/kW/y]

    References
    ----------
    Fichtner (2020), Cost of Capacity for Calibration of the Belgian CRM, section 4.

    Examples
    --------
    >>> missing_money(fixed_cost_eur_per_kw_y=40, rent_eur_per_kw_y=[20, 50], derating=0.8).tolist()
    [25.0, 0.0]
    """
    shortfall = net_cone(
        gross_cone_eur_per_kw_y=fixed_cost_eur_per_kw_y,
        rent_eur_per_kw_y=rent_eur_per_kw_y,
        ancillary_eur_per_kw_y=ancillary_eur_per_kw_y,
        derating=derating,
    )
    return np.maximum(shortfall, 0.0)

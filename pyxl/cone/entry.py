"""Gross and net cost of new entry, the technology that sets it, and the price cap."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pyxl.cone.convention import REAL_PRE_TAX, Convention
from pyxl.finance.elementwise import Values, elementwise, refuse

# Costs that agree to this many decimals are equal. A conversion of money leaves smaller errors.
TIE_DECIMALS = 9


@elementwise
def gross_cone(
    *,
    capex_eur_per_kw: Values,
    fixed_om_eur_per_kw_y: Values,
    rate: Values,
    years: Values,
    convention: Convention = REAL_PRE_TAX,
) -> Values:
    """Gross cost of new entry: the capital cost as an annuity, plus fixed O&M.

    Parameters
    ----------
    capex_eur_per_kw : number, array or Series
        All-in capital cost at commissioning, with interest during construction. [EUR/kW]
    fixed_om_eur_per_kw_y : number, array or Series
        Fixed operation and maintenance. [EUR/kW/y]
    rate : number, array or Series
        Real discount rate. [1/y]
    years : number, array or Series
        Economic life. [y]
    convention : Convention, optional
        By default level in real terms, before tax and paid at each year end.

    Returns
    -------
    float, array or Series
        Per installed kW. [EUR/kW/y]

    References
    ----------
    Fichtner (2020), Cost of Capacity for Calibration of the Belgian CRM, section 3.3.

    Examples
    --------
    >>> round(gross_cone(capex_eur_per_kw=467, fixed_om_eur_per_kw_y=15.4, rate=0.08, years=20), 1)
    63.0
    """
    return capex_eur_per_kw * convention.charge_rate(rate=rate, years=years) + fixed_om_eur_per_kw_y


@elementwise
def net_cone(
    *,
    gross_cone_eur_per_kw_y: Values,
    rent_eur_per_kw_y: Values,
    ancillary_eur_per_kw_y: Values = 0.0,
    derating: Values = 1.0,
) -> Values:
    """Net cost of new entry: what a new plant needs beyond its income from the markets.

    Parameters
    ----------
    gross_cone_eur_per_kw_y : number, array or Series
        Per installed kW. [EUR/kW/y]
    rent_eur_per_kw_y : number, array or Series
        Mean rent from the energy market after payback, levelised over the life. [EUR/kW/y]
    ancillary_eur_per_kw_y : number, array or Series
        Net income from balancing and reserves. [EUR/kW/y]
    derating : number, array or Series
        Share of the capacity that counts towards security of supply, above zero. [-]

    Returns
    -------
    float, array or Series
        Per de-rated kW; negative if the markets alone pay for the plant. [EUR/kW/y]

    References
    ----------
    Fichtner (2020), Cost of Capacity for Calibration of the Belgian CRM, section 3.2.1.

    Examples
    --------
    >>> net_cone(gross_cone_eur_per_kw_y=63, rent_eur_per_kw_y=[3, 23], derating=0.8).tolist()
    [75.0, 50.0]
    """
    refuse(derating, derating <= 0, "A de-rating must be above zero, not {:.1%}.")
    return (gross_cone_eur_per_kw_y - rent_eur_per_kw_y - ancillary_eur_per_kw_y) / derating


def marginal_entrant(
    costs: Sequence[Values],
    potentials_mw: Sequence[Values],
    *,
    need_mw: Values,
    names: Sequence[str] = (),
) -> NDArray[np.intp]:
    """The position of the last technology that is needed when the cheapest are built first.

    If all of them together fall short, it is the dearest. One with no potential is passed over.
    Equal costs are built in the order of their `names`, or else as listed. Costs may be arrays of
    draws, which give one position for each draw.

    >>> int(marginal_entrant([40, 60, 50], [500, np.inf, np.inf], need_mw=1000))
    2
    """
    count = len(costs)
    listed = np.argsort(names, kind="stable") if names else np.arange(count)
    *columns, need = np.broadcast_arrays(*costs, *potentials_mw, need_mw)
    cost, potential_mw = np.array(columns[:count])[listed], np.array(columns[count:])[listed]
    # Those with no potential go first, where they can neither complete the need nor be the last.
    order = np.lexsort((cost.round(TIE_DECIMALS), potential_mw > 0), axis=0)
    built_mw = np.take_along_axis(potential_mw, order, 0).cumsum(axis=0)
    rank = np.minimum(((built_mw < need) | (built_mw == 0)).sum(axis=0), count - 1)
    return listed[np.take_along_axis(order, np.expand_dims(rank, 0), 0)[0]]


def chosen(figures: Sequence[Values], position: NDArray[np.intp]) -> Values:
    """The figure at that position; for draws, the one at each draw's own."""
    return np.select([position == index for index in range(len(figures))], figures)[()]


def price_cap(
    *,
    net_cone_eur_per_kw_y: Values,
    derated_gross_cone_eur_per_kw_y: Values,
    correction_factor: Values,
    floor_share: Values,
) -> Values:
    """A multiple of net CONE, but at least a share of gross CONE [EUR per de-rated kW and year]."""
    floor = floor_share * derated_gross_cone_eur_per_kw_y
    return np.maximum(correction_factor * net_cone_eur_per_kw_y, floor)[()]

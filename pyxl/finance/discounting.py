"""Annuities, present values and price bases."""

import math

import numpy as np
from numpy.typing import ArrayLike

from pyxl.errors import ModelError
from pyxl.finance.elementwise import Values, elementwise, refuse
from pyxl.finance.percentages import require_fractions


@elementwise
def annuity_factor(*, rate: Values, years: Values) -> Values:
    """The level payment at each year end that repays 1 invested today.

    Parameters
    ----------
    rate : number, array or Series
        Discount rate, above −1; zero is allowed. [1/y]
    years : number, array or Series
        Number of yearly payments, above zero. [y]

    Returns
    -------
    float, array or Series
        rate / (1 − (1 + rate) ** −years). [1/y]

    References
    ----------
    Fraunhofer ISE (2024), Levelized Cost of Electricity, appendix.

    Examples
    --------
    >>> round(annuity_factor(rate=0.05, years=20), 5)
    0.08024
    >>> annuity_factor(rate=[0, 0.08], years=20).round(5).tolist()
    [0.05, 0.10185]
    """
    _require_rate(rate)
    refuse(years, years <= 0, "An annuity needs a lifetime above zero, not {:g} years.")
    # expm1 and log1p keep full precision as the rate nears zero.
    if isinstance(rate, (float, int)) and isinstance(years, (float, int)):
        repaid = -math.expm1(-years * math.log1p(rate))
        return float(1 / years if abs(rate * years) <= 1e-17 else rate / repaid)
    # A rate of zero would give 0 / 0. One of 1e-30 gives the limit, and a Series stays a Series.
    rate = rate + 1e-30 * (abs(rate) < 1e-40)
    return rate / -np.expm1(-years * np.log1p(rate))


def npv(cash_flows: ArrayLike, *, rate: Values) -> Values:
    """Net present value, with the first flow at t = 0. Excel's NPV starts at t = 1.

    Parameters
    ----------
    cash_flows : list, array, Series or DataFrame
        One amount for each year, or a table with one such series in each row. [any currency]
    rate : number, array or Series
        Discount rate, above −1. Give several for one series, or one for each row. [1/y]

    Returns
    -------
    float, array or Series
        One value for each row or rate. [the currency of the flows]

    References
    ----------
    Fraunhofer ISE (2024), Levelized Cost of Electricity, appendix.

    Examples
    --------
    >>> round(npv([-100, 60, 60], rate=0.05), 2)
    11.56
    >>> npv([-100, 60, 60], rate=[0, 0.2]).round(2).tolist()
    [20.0, -8.33]
    """
    flows = np.asarray(cash_flows, dtype=float)
    try:
        require_fractions(rate=rate)
    except ModelError:
        # An internal rate of return may lie far above 100 %, and this is how one checks it.
        values, sizes = (_present_value(each, rate=rate) for each in (flows, abs(flows)))
        if np.any((abs(values) > 1e-6 * sizes) & (np.asarray(rate) > 1)):
            raise
        return values
    return _present_value(flows, rate=rate)


@elementwise
def _present_value(flows: np.ndarray, *, rate: Values) -> Values:
    _require_rate(rate)
    if flows.ndim not in (1, 2):
        raise ModelError("Cash flows must be one series, or a table with one series per row.")
    if flows.ndim == 1 and np.ndim(rate) == 0:
        return math.fsum(flow * (1 + rate) ** -year for year, flow in enumerate(flows.tolist()))
    return sum(flow * (1.0 + rate) ** -year for year, flow in enumerate(flows.T))


def _require_rate(rate: Values) -> None:
    refuse(rate, rate <= -1, "A rate must be above −100 %, not {:.2%}.")

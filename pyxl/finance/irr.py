"""The internal rate of return of any cash flows."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyxl.errors import ModelError
from pyxl.finance.irr_search import UNSETTLED, search_irr


def irr(cash_flows: ArrayLike) -> Any:
    """Internal rate of return of evenly spaced cash flows, the first at t = 0.

    Parameters
    ----------
    cash_flows : list, array, Series or DataFrame
        One amount for each period, or a table with one such series in each row. [any currency]

    Returns
    -------
    float or array
        One rate for each series. Of several rates, the one nearest 10 % in log(1 + r). NaN
        means that there is none, or that a flow is missing or infinite. [1/period]

    References
    ----------
    Boudt (2022), Analysis of hurdle rates, section 4.2. The solvers are described in docs/irr.md.

    Examples
    --------
    >>> round(irr([-100, 60, 60]), 6)
    0.130662
    >>> irr([[-100, 150], [-100, -50]]).round(6).tolist()
    [0.5, nan]
    """
    flows = _as_floats(cash_flows)
    if flows.ndim == 1:
        return _series_irr(flows.tolist())
    if flows.ndim != 2:
        raise ModelError(
            "Cash flows must be one series, or a table with one series per row, "
            f"not an array of {flows.ndim} dimensions."
        )
    if flows.shape[0] == 0 or flows.shape[1] < 2:
        return np.full(len(flows), math.nan)
    # Imported here so that a single series never loads numba.
    from pyxl.finance.irr_rows import rows_irr

    return rows_irr(flows)


def _series_irr(flows: list[float]) -> float:
    rate = search_irr(flows, flows.copy(), flows.copy())
    if rate != UNSETTLED:
        return rate
    from pyxl.finance.irr_precise import precise_irr

    return precise_irr(flows)


def _as_floats(cash_flows: Any) -> NDArray[np.float64]:
    try:
        flows = np.asarray(cash_flows)
        if flows.dtype == object and hasattr(cash_flows, "to_numpy"):
            # pandas' own missing value has no float.
            flows = cash_flows.to_numpy(dtype=np.float64, na_value=math.nan)
        if flows.dtype.kind in "biufO":
            flows = flows.astype(np.float64, copy=False)
            masked = isinstance(cash_flows, np.ndarray) and hasattr(cash_flows, "mask")
            return np.where(cash_flows.mask, math.nan, flows) if masked else flows
    except (TypeError, ValueError, OverflowError):
        pass
    raise ModelError(
        "Cash flows must be real numbers, in rows of equal length. Pad shorter rows with zeros."
    )

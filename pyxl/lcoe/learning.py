"""Investment cost as a function of cumulative installed capacity."""

import numpy as np

from pyxl.finance.elementwise import Values, elementwise, refuse
from pyxl.lcoe.year_paths import INSTALLATION_YEARS, YearPath


@elementwise
def learning_curve(
    *, cost: Values, base_capacity: Values, capacity: Values, learning_rate: Values
) -> Values:
    """A unit cost after the market has grown, by Wright's law.

    Parameters
    ----------
    cost : number, array or Series
        The unit cost at the base capacity. [any unit]
    base_capacity, capacity : number, array or Series
        Cumulative installed capacity, before and after; above zero. [any one unit]
    learning_rate : number, array or Series
        The share by which the cost falls with each doubling of capacity. [-]

    Returns
    -------
    float, array or Series
        The unit cost at `capacity`. [the unit of `cost`]

    References
    ----------
    Fraunhofer ISE (2024), Levelized Cost of Electricity, appendix.

    Examples
    --------
    >>> learning_curve(cost=1000, base_capacity=50, capacity=[100, 200], learning_rate=0.2)
    array([800., 640.])
    """
    for each in (base_capacity, capacity):
        refuse(each, each <= 0, "A learning curve needs capacities above zero, not {:g}.")
    refuse(
        learning_rate,
        abs(learning_rate) >= 1,
        "A learning rate must lie between −100 % and 100 %, not {:.0%}. Write 15 % as 0.15.",
    )
    doublings = np.log2(capacity) - np.log2(base_capacity)
    return cost * (1 - learning_rate) ** doublings


def with_learning(cost: YearPath, capacity: YearPath, learning_rate: float) -> YearPath:
    """A cost by installation year, lowered by the market's growth since the first such year."""
    capacities = capacity.at(INSTALLATION_YEARS)
    learned = learning_curve(
        cost=cost.at(INSTALLATION_YEARS),
        base_capacity=capacities[0],
        capacity=capacities,
        learning_rate=learning_rate,
    )
    return YearPath(INSTALLATION_YEARS, tuple(learned.tolist()))

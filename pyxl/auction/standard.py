"""The reliability standard, by ACER's method."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from pyxl.cone.entry import marginal_entrant
from pyxl.errors import ModelError


@dataclass(frozen=True)
class CapacityOption:
    """A way to add capacity: a new plant, demand response, or a longer life for an old plant.

    Parameters
    ----------
    name : str
    fixed_eur_per_kw_y : float
        Gross CONE, or the like cost of renewal or prolongation, per de-rated kW. [EUR/kW/y]
    variable_eur_per_mwh : float
        The cost of running; for demand response, its activation price. [EUR/MWh]
    potential_mw : float
        The most that can be added, de-rated. [MW]
    """

    name: str
    fixed_eur_per_kw_y: float
    variable_eur_per_mwh: float = 0.0
    potential_mw: float = math.inf

    def hours(self, value_of_lost_load_eur_per_mwh: float) -> float | None:
        """See `break_even_hours`."""
        return break_even_hours(
            derated_gross_cone_eur_per_kw_y=self.fixed_eur_per_kw_y,
            value_of_lost_load_eur_per_mwh=value_of_lost_load_eur_per_mwh,
            variable_cost_eur_per_mwh=self.variable_eur_per_mwh,
        )

    def value_of_lost_load(self, hours: float) -> float:
        """The value [EUR/MWh] at which it breaks even in that many hours a year."""
        return 1000 * self.fixed_eur_per_kw_y / hours + self.variable_eur_per_mwh


def break_even_hours(
    *,
    derated_gross_cone_eur_per_kw_y: float,
    value_of_lost_load_eur_per_mwh: float,
    variable_cost_eur_per_mwh: float = 0.0,
) -> float | None:
    """The loss of load at which one more plant costs what it saves.

    Parameters
    ----------
    derated_gross_cone_eur_per_kw_y : float
        Fixed cost per de-rated kW. [EUR/kW/y]
    value_of_lost_load_eur_per_mwh, variable_cost_eur_per_mwh : float
        [EUR/MWh]

    Returns
    -------
    float or None
        None if running the plant costs as much as losing the load. [h/y]

    References
    ----------
    As for `reliability_standard`.

    Examples
    --------
    >>> break_even_hours(derated_gross_cone_eur_per_kw_y=51, value_of_lost_load_eur_per_mwh=17000)
    3.0
    """
    saving_eur_per_mwh = value_of_lost_load_eur_per_mwh - variable_cost_eur_per_mwh
    if saving_eur_per_mwh <= 0:
        return None
    return 1000 * derated_gross_cone_eur_per_kw_y / saving_eur_per_mwh


def reliability_standard(
    options: Iterable[CapacityOption], *, value_of_lost_load_eur_per_mwh: float, need_mw: float = 0
) -> tuple[float, CapacityOption]:
    """The lowest break-even loss of load at which the cheaper options cover the need.

    Parameters
    ----------
    options : iterable of CapacityOption
    value_of_lost_load_eur_per_mwh : float
        [EUR/MWh]
    need_mw : float
        De-rated capacity to be added. If all options fall short, the dearest counts. [MW]

    Returns
    -------
    hours : float
        The accepted loss of load. [h/y]
    option : CapacityOption
        The one that sets it; of equals, the first by name.

    References
    ----------
    ACER's methodology for the value of lost load, the cost of new entry and the reliability
    standard. The formula has not been verified against its text, but gives Spain's figures.

    Examples
    --------
    >>> options = [CapacityOption("Extension", 34, potential_mw=500), CapacityOption("OCGT", 68)]
    >>> hours, by = reliability_standard(options, value_of_lost_load_eur_per_mwh=17e3, need_mw=900)
    >>> hours, by.name
    (4.0, 'OCGT')
    """
    useful = [
        (hours, option)
        for option in options
        if (hours := option.hours(value_of_lost_load_eur_per_mwh)) is not None
    ]
    if not useful:
        raise ModelError("The value of lost load is not above the variable cost of any option.")
    potentials_mw = [option.potential_mw for _, option in useful]
    costs, names = [hours for hours, _ in useful], [option.name for _, option in useful]
    return useful[marginal_entrant(costs, potentials_mw, need_mw=need_mw, names=names)]

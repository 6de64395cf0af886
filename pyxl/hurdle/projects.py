"""A project's cash flows under the what-ifs of Boudt (2022), section 4.3."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pyxl.finance.percentages import takes_fractions
from pyxl.hurdle.paths import Investment


@dataclass(frozen=True, kw_only=True)
class Project:
    """A technology's life and costs, in real terms.

    Parameters
    ----------
    lifetime_years : int
        Years of operation. [y]
    capex : float
        Capital cost, paid at t = 0. [EUR/kW]
    fom : float
        Fixed operation and maintenance cost. [EUR/kW/y]

    References
    ----------
    Boudt (2022), Analysis of hurdle rates, section 4.1.

    Examples
    --------
    >>> Project(lifetime_years=20, capex=600, fom=25)
    Project(lifetime_years=20, capex=600, fom=25)
    """

    lifetime_years: int
    capex: float
    fom: float


def fom_reserve(fom: float, *, years: int, rate: float) -> float:
    """What must be set aside [EUR/kW] at `rate` to pay the FOM at the start of each year.

    >>> fom_reserve(10, years=2, rate=0.25)
    18.0
    """
    return fom * sum((1 + rate) ** -year for year in range(years))


@takes_fractions
def investment(
    project: Project,
    rents: ArrayLike,
    *,
    reserve_rate: float,
    hedged_share: float = 0.0,
    obsolete_after_years: int | None = None,
) -> Investment:
    """A project as the study's investor sees it: every year's fixed cost is set aside at t = 0.

    Parameters
    ----------
    project : Project
        Its lifetime and costs.
    rents : list, array or Series
        The yearly rents to draw from, in any order. [EUR/kW/y]
    reserve_rate : float
        What the money set aside earns: the real risk-free rate. [1/y]
    hedged_share : float
        The share of each year's rent that is swapped for the mean rent. [-]
    obsolete_after_years : int, optional
        After so many years the rents stop, and what is still set aside comes back. [y]

    Returns
    -------
    Investment
        For `simulate_returns`.

    References
    ----------
    Boudt (2022), Analysis of hurdle rates, sections 4.2 and 4.3. The outlay is inferred from
    its tables.

    Examples
    --------
    >>> ccgt = Project(lifetime_years=20, capex=600, fom=25)
    >>> investment(ccgt, [30, 45, 200], reserve_rate=0).outlay
    1100.0
    """
    lifetime = project.lifetime_years
    working_years = min(obsolete_after_years or lifetime, lifetime)
    rents = np.asarray(rents, dtype=float)
    if hedged_share:
        rents = hedged_share * rents.mean() + (1 - hedged_share) * rents
    return Investment(
        outlay=project.capex + fom_reserve(project.fom, years=lifetime, rate=reserve_rate),
        rents=np.sort(rents),
        lifetime_years=lifetime,
        last_rent_year=working_years,
        refund=fom_reserve(project.fom, years=lifetime - working_years, rate=reserve_rate),
    )

"""The volume that an auction asks for."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pyxl.errors import ModelError


@dataclass(frozen=True, kw_only=True)
class Volume:
    """The need in scarcity hours, and what is deducted from it. All are de-rated MW.

    Parameters
    ----------
    load_mw, unserved_mw : float
        Mean load, and mean load that is shed, in the scarcity hours at the reliability standard.
    balancing_mw : float
        Upward reserve that is held even in those hours.
    cross_border_mw : float
        Mean net import in those hours.
    non_eligible_mw, contracted_mw, opted_out_mw : float
        Capacity that will be there and does not bid.
    reserved_mw : float
        Left for a later auction: see `peak_reserve`.
    derating_gap_mw : float
        The de-rated capacity of the plants that meet the standard, less their mean output in the
        scarcity hours. With it the need counts storage and wind as the bids do.

    References
    ----------
    Belgium's construction, which has not been verified against the Royal Decree of 28 April 2021.

    Examples
    --------
    >>> volume = Volume(load_mw=15000, balancing_mw=1000, unserved_mw=600, non_eligible_mw=9000)
    >>> volume.need_mw, volume.target_mw
    (15400.0, 6400.0)
    """

    load_mw: float
    balancing_mw: float = 0.0
    unserved_mw: float = 0.0
    cross_border_mw: float = 0.0
    non_eligible_mw: float = 0.0
    contracted_mw: float = 0.0
    opted_out_mw: float = 0.0
    reserved_mw: float = 0.0
    derating_gap_mw: float = 0.0

    @property
    def need_mw(self) -> float:
        return self.load_mw + self.balancing_mw - self.unserved_mw + self.derating_gap_mw

    @property
    def deducted_mw(self) -> float:
        elsewhere = self.cross_border_mw + self.non_eligible_mw + self.opted_out_mw
        return elsewhere + self.contracted_mw + self.reserved_mw

    @property
    def target_mw(self) -> float:
        """Zero if the deductions exceed the need."""
        return max(self.need_mw - self.deducted_mw, 0.0)


def peak_reserve(load_mw: ArrayLike, *, standard_h: float, running_h: float = 200) -> float:
    """The capacity that is needed for fewer than `running_h` hours a year.

    It is the layer of the load duration curve between the load that is exceeded for `running_h`
    hours and the one that may be shed, which is exceeded for `standard_h` hours.

    Parameters
    ----------
    load_mw : array
        Hourly load: one year, or a row for each year. Several years make one curve. [MW]
    standard_h : float
        The reliability standard. [h/y]
    running_h : float
        [h/y]

    Returns
    -------
    float
        [MW]

    References
    ----------
    Belgian Electricity Act, art. 7undecies, wording of 2021, which gives the hours but no formula.

    Examples
    --------
    >>> peak_reserve(range(8760), standard_h=3)
    197.0
    """
    load = np.atleast_2d(np.asarray(load_mw))
    if not load.size or not np.isfinite(load).all():
        raise ModelError("The load must have a number for every hour.")
    if min(standard_h, running_h) < 0:
        raise ModelError("Hours cannot be negative.")
    ranks = [max(load.size - 1 - int(h * len(load)), 0) for h in (standard_h, running_h)]
    highest, lowest = np.partition(load, ranks, axis=None)[ranks]
    return max(float(highest) - float(lowest), 0.0)

"""A plant's rents over its life, after payback, and their level equivalent."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pyxl.cone.lifetime import (
    Floats,
    for_each_year,
    interpolation_weights,
    level_weights,
    shares_lived,
    years_of_life,
)
from pyxl.cone.rent_errors import RentErrors
from pyxl.finance import annuity_factor
from pyxl.finance.elementwise import Values
from pyxl.hurdle.paths import Investment
from pyxl.hurdle.samples import in_proportion
from pyxl.market.earnings import Earnings
from pyxl.market.payback import break_even_remuneration, paid_back


@dataclass(frozen=True, kw_only=True)
class Holder:
    """The holder of a capacity contract.

    `uncovered_eur_per_kw_y` is its level fixed cost less its ancillary income. `path` has the
    rent in some years of life, as a share of what the prices give. `rate` discounts level amounts.
    The numbers may be arrays of draws.
    """

    uncovered_eur_per_kw_y: Values
    derating: Values
    rate: Values = 0.0
    life_years: Values = 1.0
    path: tuple[tuple[int, float], ...] = ()
    errors: RentErrors = RentErrors()

    @cached_property
    def path_shares(self) -> Floats:
        years, shares = np.array(sorted(({1: 1.0} | dict(self.path)).items())).T
        lived = years_of_life(self.life_years)
        return np.interp(lived, years, shares) * self.errors.path_shares(lived)

    @property
    def path_factor(self) -> Values:
        """The levelised rent over the rent that the prices give."""
        return self.levelised(self.path_shares)

    def shortfall(self, rent_eur_per_kw_y: Values) -> Values:
        """What a level rent leaves uncovered, per de-rated kW."""
        return (self.uncovered_eur_per_kw_y - rent_eur_per_kw_y) / self.derating

    def levelised(self, by_year: Floats) -> Values:
        level = by_year[..., 0]
        if (by_year != by_year[..., :1]).any():
            level = (self._level_weights * by_year).sum(axis=-1)
        return level if level.ndim else float(level)

    @cached_property
    def _level_weights(self) -> Floats:
        return level_weights(rate=self.rate, life_years=self.life_years)


@dataclass(frozen=True, eq=False)
class LifeRent:
    """Per installed kW. The first two have the mean of each year of life.

    The two samples have the delivery year, once for each year of prices, as do their weights.
    """

    holder: Holder
    before_payback: Floats
    payback: Floats
    sample_before_payback: Floats
    sample_payback: Floats
    sample_weights: Floats

    @property
    def sample(self) -> Floats:
        return self.sample_before_payback - self.sample_payback

    @property
    def year_count(self) -> int:
        """Of the years of prices that are not left out."""
        return int(np.count_nonzero(self.sample_weights))

    @property
    def without_contract(self) -> "LifeRent":
        return replace(self, payback=0 * self.payback, sample_payback=0 * self.sample_payback)

    @property
    def after_payback(self) -> Floats:
        return self.before_payback - self.payback

    @cached_property
    def eur_per_kw_y(self) -> Values:
        """After payback, and levelised at the holder's rate."""
        return self.holder.levelised(self.after_payback)


@dataclass(frozen=True, eq=False)
class RentYears:
    """The years of prices that describe one year of life, per installed kW.

    `weights` are their shares in the levelised rent. Those of all years of life add up to 1.
    `factor` levelises the plant's path.
    """

    weights: Floats
    before_payback: Floats
    payback: Floats
    factor: float

    @property
    def level_eur_per_kw_y(self) -> Floats:
        return (self.before_payback - self.payback) * self.factor


def typed_rent(holder: Holder, eur_per_kw_y: Values) -> LifeRent:
    """From a mean rent that is after payback already."""
    by_year = for_each_year(eur_per_kw_y) * holder.path_shares
    sample = by_year[..., :1], np.zeros(1), np.ones(1)
    return LifeRent(holder, by_year, np.zeros_like(by_year), *sample)


def life_rent(
    holder: Holder, by_year: Mapping[int, Earnings], *, stop_loss_eur_per_kw_y: Values = math.inf
) -> LifeRent:
    """From the earnings in one or more years of life, with straight lines between them."""
    earned, mix, before = _mixed(holder, by_year)
    paid = [
        paid_back(
            each.owed_eur_per_kw,
            contracted_share=for_each_year(holder.derating),
            stop_loss_eur_per_kw_y=for_each_year(stop_loss_eur_per_kw_y),
        )
        for each in earned
    ]
    means = [each.operation.mean(years) for each, years in zip(earned, paid, strict=True)]
    payback = _by_year_of_life(mix, means)
    # The first year of life has the same weights in every draw.
    nearest = mix.reshape(-1, len(earned))[0].argmax()
    added = holder.errors.added_eur_per_kw_y(earned[nearest], holder.derating)
    sample = earned[nearest].operation.rent_eur_per_kw + for_each_year(added)
    weights = earned[nearest].operation.year_weights
    return LifeRent(holder, before, payback, sample, paid[nearest], weights)


def rent_years(
    holder: Holder, by_year: Mapping[int, Earnings], *, stop_loss_eur_per_kw_y: float = math.inf
) -> dict[int, RentYears]:
    """By year of life, the years of prices whose weighted mean is the rent of `life_rent`."""
    known, found = sorted(by_year), {}
    mix = interpolation_weights(years_of_life(holder.life_years), known)
    for year, in_each_year in zip(known, mix.T, strict=True):
        earned, share = by_year[year], holder.levelised(in_each_year)
        on_path = holder.levelised(in_each_year * holder.path_shares)
        found[year] = RentYears(
            weights=share * earned.operation.chances,
            before_payback=earned.operation.rent_eur_per_kw
            + holder.errors.added_eur_per_kw_y(earned, holder.derating),
            payback=paid_back(
                earned.owed_eur_per_kw,
                contracted_share=holder.derating,
                stop_loss_eur_per_kw_y=stop_loss_eur_per_kw_y,
            ),
            factor=float(on_path / share) if share else 1.0,
        )
    return found


def own_remuneration(holder: Holder, by_year: Mapping[int, Earnings]) -> Values:
    """What the holder needs per de-rated kW if that same amount is its stop-loss.

    The remuneration has to cover the payback and also limits it, so the two are found together.
    A plant that the markets pay for needs none.
    """
    earned, mix, before = _mixed(holder, by_year)
    owed = [each.owed_eur_per_kw for each in earned]
    shares = np.broadcast_arrays(*(holder.levelised(share) for share in np.moveaxis(mix, -1, 0)))
    chances = [
        for_each_year(share) * each.operation.chances
        for each, share in zip(earned, shares, strict=True)
    ]
    return break_even_remuneration(
        holder.shortfall(holder.levelised(before)),
        np.concatenate(owed),
        np.concatenate(chances, -1),
    )


def lost_to_starts(holder: Holder, by_year: Mapping[int, Earnings]) -> Values:
    """What starts and minimum load take off the rent, levelised as the rent is."""
    earned, mix, _ = _mixed(holder, by_year)
    lost = [each.operation.mean(each.operation.lost_to_starts_eur_per_kw) for each in earned]
    return holder.levelised(mix @ lost)


def as_investment(
    rent: LifeRent, *, gross_cone_eur_per_kw_y: float, certain_eur_per_kw_y: float
) -> Investment:
    """The flows whose rate of return is simulated: drawn rents, and a certain yearly income.

    As in Boudt (2022), all fixed O&M is committed at the start, so that a plant with no capital
    cost has a return too. It is valued at the plant's own rate, as it is in gross CONE.
    """
    rate, life_years = rent.holder.rate, rent.holder.life_years
    lived = shares_lived(rate=rate, life_years=life_years)
    rents = in_proportion(rent.sample, rent.sample_weights)
    return Investment(
        outlay=gross_cone_eur_per_kw_y / annuity_factor(rate=rate, years=life_years),
        rents=rents,
        lifetime_years=len(lived),
        # The draws give the spread, and these bring each year to its own mean.
        payments=lived * (rent.after_payback + certain_eur_per_kw_y) - rents.mean(),
    )


def _mixed(
    holder: Holder, by_year: Mapping[int, Earnings]
) -> tuple[list[Earnings], Floats, Floats]:
    """The known years in order, their weight in each year of life, and its rent before payback."""
    known = sorted(by_year)
    earned = [by_year[year] for year in known]
    mix = interpolation_weights(years_of_life(holder.life_years), known)
    mix = mix * holder.path_shares[..., None]
    means = [
        each.operation.mean(each.operation.rent_eur_per_kw)
        + holder.errors.added_eur_per_kw_y(each, holder.derating)
        for each in earned
    ]
    return earned, mix, _by_year_of_life(mix, means)


def _by_year_of_life(mix: Floats, by_known_year: Sequence[Values]) -> Floats:
    return np.einsum("...yk,...k->...y", mix, np.stack(by_known_year, axis=-1))

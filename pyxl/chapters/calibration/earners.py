"""The rents of new and existing plants from any source, over their lives and after payback."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from pyxl.chapters.basis.blanks import filled_rows
from pyxl.chapters.basis.costs import Costs, ancillary_income, entrant_costs
from pyxl.chapters.basis.entrants import Entrant, entrants, typed_row
from pyxl.chapters.basis.existing_inputs import EXISTING_UNITS
from pyxl.chapters.basis.existing_units import Incumbent, fixed_om, incumbents
from pyxl.chapters.basis.longlist import StorageDerating
from pyxl.chapters.basis.market_prices import (
    AUCTION_RULES,
    MarketYear,
    RentRules,
    RentSources,
    auction_strike,
)
from pyxl.chapters.basis.money import (
    cost_year,
    currency,
    income_factor,
    income_year,
    money_factor,
    result_year,
)
from pyxl.chapters.basis.starts import price_takers
from pyxl.chapters.basis.technologies import TECHNOLOGIES
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.eligibility import exclusions, reference_among
from pyxl.chapters.calibration.new_capacity import market_room_mw
from pyxl.chapters.calibration.rent_doubts import rent_errors
from pyxl.chapters.market.adequacy_tables import simulated_deratings
from pyxl.chapters.market.rent_steps import Rents, has_prices, target_years, yearly_rents
from pyxl.cone.existing import cost_of_staying
from pyxl.cone.life_rents import (
    Holder,
    LifeRent,
    RentYears,
    life_rent,
    own_remuneration,
    rent_years,
    typed_rent,
)
from pyxl.cone.screening import storage_derating
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study, step
from pyxl.errors import CrmError
from pyxl.finance.elementwise import Values
from pyxl.market.earnings import Earnings
from pyxl.market.plants import Plant

PUBLISHED = "published"


@dataclass(frozen=True)
class Earner:
    """A new technology or an existing unit.

    The published rent is in the money of the results, and was typed in that of `typed_year`.
    """

    name: str
    holder: Holder
    published_eur_per_kw_y: float | None
    typed_year: int
    sheet: str


@dataclass(frozen=True, eq=False)
class Earned:
    """An earner's rents and where they come from, or None and the reason.

    `by_year_of_life` has what it does on hourly prices, in the years of life that have any.
    """

    rent: LifeRent | None
    origin: str
    by_year_of_life: Mapping[int, Earnings] = field(default_factory=dict)
    stop_loss_eur_per_kw_y: float = math.inf

    @property
    def years(self) -> dict[int, RentYears]:
        """By year of life, the years of prices behind the rent. A published rent has none."""
        if self.rent is None or not self.by_year_of_life:
            return {}
        limit = self.stop_loss_eur_per_kw_y
        return rent_years(self.rent.holder, self.by_year_of_life, stop_loss_eur_per_kw_y=limit)


@dataclass(frozen=True, eq=False)
class Income:
    """What a plant earns before any stop-loss: a published rent, or its years on hourly prices.

    With neither, `origin` says why it has no rent.
    """

    origin: str
    published_eur_per_kw_y: float | None = None
    by_year_of_life: Mapping[int, Earnings] = field(default_factory=dict)
    is_simulated: bool = False

    def rent(self, holder: Holder, stop_loss_eur_per_kw_y: Values) -> LifeRent | None:
        if self.published_eur_per_kw_y is not None:
            return typed_rent(holder, self.published_eur_per_kw_y)
        if not self.by_year_of_life:
            return None
        return life_rent(
            self._own(holder), self.by_year_of_life, stop_loss_eur_per_kw_y=stop_loss_eur_per_kw_y
        )

    def earned(self, holder: Holder, stop_loss_eur_per_kw_y: float) -> Earned:
        rent = self.rent(holder, stop_loss_eur_per_kw_y)
        return Earned(rent, self.origin, self.by_year_of_life, stop_loss_eur_per_kw_y)

    def remuneration(self, holder: Holder) -> Values | None:
        """The net CONE that the holder would set as best new entrant, and at least zero."""
        if self.by_year_of_life:
            return own_remuneration(self._own(holder), self.by_year_of_life)
        rent = self.rent(holder, math.inf)
        return None if rent is None else np.maximum(holder.shortfall(rent.eur_per_kw_y), 0.0)

    def _own(self, holder: Holder) -> Holder:
        """The error of the simulation is no error of other prices."""
        if self.is_simulated or not np.any(holder.errors.model_share):
            return holder
        return replace(holder, errors=replace(holder.errors, model_share=0.0))


@step
def new_earners(study: Study) -> tuple[Earner, ...]:
    pairs = zip(entrant_costs(study), entrant_deratings(study), strict=True)
    return tuple(new_earner(study, costs, derating) for costs, derating in pairs)


def new_earner(study: Study, costs: Costs, derating: Values) -> Earner:
    entrant = costs.entrant
    holder = Holder(
        uncovered_eur_per_kw_y=costs.gross_cone_eur_per_kw_y - ancillary_income(study, entrant),
        derating=derating,
        rate=costs.convention.level_rate(costs.rate),
        life_years=entrant.life_years,
        path=filled_rows(study)[entrant.name].rent_path,
        errors=rent_errors(study),
    )
    published = entrant.row.published_rent_eur_per_kw_y
    year = income_year(study, entrant.row.price_year)
    return _earner(study, entrant.name, published, year, TECHNOLOGIES.name, holder)


@step
def existing_earners(study: Study) -> tuple[Earner, ...]:
    """They decide on the delivery year alone."""
    return tuple(
        _earner(
            study,
            unit.name,
            unit.technology.published_rent_eur_per_kw_y,
            income_year(study),
            EXISTING_UNITS.name,
            Holder(
                uncovered_eur_per_kw_y=staying_cost(study, unit) - existing_ancillary(study, unit),
                derating=unit.derating,
                errors=rent_errors(study),
            ),
        )
        for unit in incumbents(study)
    )


@step
def entrant_deratings(study: Study) -> tuple[float, ...]:
    """As typed, or else from the market simulation."""
    return tuple(
        _simulated_derating(study, each) if each.row.derating is None else each.row.derating
        for each in entrants(study)
    )


def staying_cost(study: Study, unit: Incumbent) -> float:
    """What the unit saves by closing [EUR/kW/y], in the money of the results."""
    kind, factor = unit.technology, money_factor(study, cost_year(study))
    return cost_of_staying(
        fixed_om_eur_per_kw_y=fixed_om(study, unit, result_year(study)) / unit.capacity_mw,
        recurring_investment_eur_per_kw_y=(kind.recurring_investment_eur_per_kw_y or 0) * factor,
        test_cost_eur_per_kw_y=(kind.test_cost_eur_per_kw_y or 0) * factor,
        risk_premium=study.read(AuctionRules).existing_risk_premium,
    )


def existing_ancillary(study: Study, unit: Incumbent) -> float:
    return unit.technology.ancillary_eur_per_kw_y * income_factor(study)


@step
def new_incomes(study: Study, source: str, price_cap: float = math.inf) -> tuple[Income, ...]:
    """In the order of the Technologies sheet. Hourly prices need numba: see `rent_tables`."""
    if source == PUBLISHED:
        return published_incomes(study, new_earners(study))
    plants = price_takers(study, entrants(study), TECHNOLOGIES)
    return _hourly_incomes(study, plants, source, price_cap)


@step
def new_life_rents(study: Study, source: str, price_cap: float = math.inf) -> tuple[Earned, ...]:
    """As net CONE takes them, with any stop-loss that this source would set."""
    incomes = new_incomes(study, source, price_cap)
    return _earned(new_earners(study), incomes, stop_loss(study, source))


@step
def existing_life_rents(
    study: Study, source: str, price_cap: float = math.inf
) -> tuple[tuple[Earned, ...], tuple[int, ...]]:
    """The distinct rents of the units, and for each unit the position of its own.

    Units that are alike share one, whatever their size and fixed cost. It has any stop-loss that
    new plants set, whichever source their rents come from.
    """
    if source == PUBLISHED:
        earners = existing_earners(study)
        earned = _earned(earners, published_incomes(study, earners), math.inf)
        return earned, tuple(range(len(earned)))
    kinds, positions = _alike_units(study)
    limit = stop_loss(study, study.read(RentSources).net_cone_rent_source)
    incomes = _hourly_incomes(study, tuple(plant for plant, _ in kinds), source, price_cap)
    holder = partial(Holder, uncovered_eur_per_kw_y=0.0, errors=rent_errors(study))
    earned = tuple(
        income.earned(holder(derating=derating), limit)
        for (_, derating), income in zip(kinds, incomes, strict=True)
    )
    return earned, positions


@step
def _alike_units(study: Study) -> tuple[tuple[tuple[Plant, float], ...], tuple[int, ...]]:
    """Each distinct plant with its de-rating, and for each unit the position of its own."""
    units = incumbents(study)
    kinds: dict[tuple[Plant, float], int] = {}
    positions = tuple(
        kinds.setdefault((replace(plant, name=""), unit.derating), len(kinds))
        for unit, plant in zip(units, price_takers(study, units, EXISTING_UNITS), strict=True)
    )
    return tuple(kinds), positions


@step
def stop_loss(study: Study, source: str) -> float:
    """For the caps, the most that a plant pays back in a year [EUR per de-rated kW]."""
    holders = [earner.holder for earner in new_earners(study)]
    return float(reference_remuneration(study, holders, new_incomes(study, source, math.inf)))


def reference_remuneration(
    study: Study, holders: Sequence[Holder], incomes: Sequence[Income]
) -> Values:
    """The best new entrant's net CONE, and at least zero; infinite if the caps have no stop-loss.

    Each technology is ranked by what it would need if it set the stop-loss itself. At the
    stop-loss of the one that comes out, the cheaper ones stay cheaper and the dearer ones dearer,
    so it is the best new entrant.
    """
    if not study.read(RentRules).caps_have_stop_loss:
        return math.inf
    offers = {
        entrant.name: (
            needed,
            np.minimum(entrant.potential_mw, market_room_mw(study, entrant)) * holder.derating,
        )
        for entrant, excluded, holder, income in zip(
            entrants(study), exclusions(study), holders, incomes, strict=True
        )
        if not excluded and (needed := income.remuneration(holder)) is not None
    }
    return reference_among(study, offers)[1] if offers else math.inf


def hourly_rents(
    study: Study,
    plants: tuple[Plant, ...],
    source: str,
    target_year: int | None = None,
    price_cap: float = math.inf,
) -> Rents:
    """In the calibration's market, with its strike price and in its money."""
    rules = study.read(RentRules)
    return yearly_rents(
        study,
        plants,
        source,
        rules.auction_scenario if source == "simulated" else "base",
        price_cap=price_cap,
        strike=auction_strike(study),
        price_year=result_year(study),
        target_year=target_year,
    )


def published_incomes(study: Study, earners: Sequence[Earner]) -> tuple[Income, ...]:
    return tuple(Income(published_origin(study, e), e.published_eur_per_kw_y) for e in earners)


def published_origin(study: Study, earner: Earner) -> str:
    if earner.published_eur_per_kw_y is None:
        return f"No rent: no published figure is entered on {earner.sheet}"
    return (
        f"Published figure on {earner.sheet}, entered in {currency(study)} of {earner.typed_year}"
    )


def _earner(
    study: Study, name: str, typed: float | None, year: int, sheet: str, holder: Holder
) -> Earner:
    published = None if typed is None else typed * money_factor(study, year)
    return Earner(name, holder, published, year, sheet)


def _simulated_derating(study: Study, entrant: Entrant) -> float:
    if not has_prices(study, "simulated"):
        if entrant.storage_h and (published := _published_derating(study, entrant.storage_h)):
            study.notice(
                f"{entrant.name} has a blank De-rating and there is no market simulation, so it "
                f"takes the British {published:.0%} of 2019. Type your market's on "
                f"{TECHNOLOGIES.name}."
            )
            return published
        message = "There is no market simulation to take the de-rating from."
        raise study.error(typed_row(study, entrant), "derating", message, "Enter a percentage.")
    derating = simulated_deratings(study).get(entrant.name)
    # Only a UDF can find this: it reads the simulation's table as it was last calculated.
    if not isinstance(derating, int | float):
        raise CrmError(f"{entrant.name} has no simulated de-rating yet. Press Recalculate CONE.")
    if derating <= 0:
        message = f"{entrant.name} supplies nothing in the simulation's scarcity hours."
        raise study.error(
            typed_row(study, entrant), "derating", message, "Enter a percentage above zero."
        )
    return derating


def _published_derating(study: Study, hours: float) -> float:
    """Fichtner (2020), Figure 10, four years ahead."""
    inputs = study if study.has(StorageDerating) else Assumptions.defaults()
    classes = {row.duration_h: row.four_years_ahead for row in inputs.rows(StorageDerating)}
    return storage_derating(hours, classes)


def _earned(
    earners: Sequence[Earner], incomes: Sequence[Income], limit: float
) -> tuple[Earned, ...]:
    return tuple(
        income.earned(earner.holder, limit) for earner, income in zip(earners, incomes, strict=True)
    )


def _hourly_incomes(
    study: Study, plants: tuple[Plant, ...], source: str, cap: float
) -> tuple[Income, ...]:
    targets = target_years(study, source)
    by_year_of_life = {1: hourly_rents(study, plants, source, None, cap)} if not targets else {}
    for year in targets:
        year_of_life = year - study.read(MarketYear).market_target_year + 1
        by_year_of_life[year_of_life] = hourly_rents(study, plants, source, year, cap)
    origin = _origin(study, list(by_year_of_life.values()), targets)
    found = []
    for index in range(len(plants)):
        known = {year: e for year, rents in by_year_of_life.items() if (e := rents.of[index])}
        if known:
            found.append(Income(origin, by_year_of_life=known, is_simulated=source == "simulated"))
        else:
            reason = next(iter(by_year_of_life.values())).reasons[index]
            found.append(Income(f"No rent: {reason}"))
    return tuple(found)


def _origin(study: Study, rents: Sequence[Rents], targets: Sequence[int]) -> str:
    rules = study.read(RentRules)
    words = [rents[0].provenance[:1].upper() + rents[0].provenance[1:]]
    if len(targets) > 1:
        weightings = "".join(dict.fromkeys(each.weighting for each in rents))
        words = [f"Imported prices for {', '.join(map(str, targets))}{weightings}"]
    if rules.auction_strike_price:
        indexed = {
            "indexed": " above the month's mean",
            "fuel": f" above the gas and CO₂ cost at {100 * rules.strike_efficiency:g}% efficiency",
        }.get(rules.strike_price_basis, "")
        stop_loss = " with stop-loss" * rules.caps_have_stop_loss
        stop_loss += " without stop-loss" * rules.only_returns_have_stop_loss
        strike = f"{rules.auction_strike_price:g} {currency(study)}/MWh"
        words.append(f"strike price {strike}{indexed}{stop_loss}")
    elif rules.strike_price_basis == "fuel":
        study.notice(
            f"The strike price on {study.sheet_name(AUCTION_RULES)} is to follow fuel, but its "
            "cell is blank, so nothing is paid back. Enter the part on top of the cost of gas and "
            "CO₂."
        )
    return ", ".join(words)

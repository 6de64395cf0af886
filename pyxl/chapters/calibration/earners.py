"""The rents of new and existing plants from any source, over their lives and after payback."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pyxl.chapters.basis.costs import Costs, ancillary_income, entrant_costs
from pyxl.chapters.basis.entrants import Entrant, entrant_plants, entrants
from pyxl.chapters.basis.existing_inputs import EXISTING_TECHNOLOGIES
from pyxl.chapters.basis.existing_units import Incumbent, fixed_om, incumbents
from pyxl.chapters.basis.generators import market_plant
from pyxl.chapters.basis.market_prices import MarketYear, RentPathPoint, RentRules
from pyxl.chapters.basis.money import PriceBase, income_factor, money_factor, result_year
from pyxl.chapters.basis.technologies import TECHNOLOGIES
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.market.rent_steps import Rents, target_years, yearly_rents
from pyxl.cone.existing import cost_of_staying
from pyxl.cone.life_rents import Holder, LifeRent, life_rent, typed_rent
from pyxl.engine.study import Study, step
from pyxl.market.earnings import Earnings
from pyxl.market.plants import Plant

PUBLISHED = "published"


@dataclass(frozen=True)
class Earner:
    """A new technology or an existing unit. The published rent is in the money of the results."""

    name: str
    holder: Holder
    published_eur_per_kw_y: float | None
    sheet: str


@dataclass(frozen=True, eq=False)
class Earned:
    """An earner's rents and where they come from, or None and the reason.

    `by_year_of_life` has what it does on hourly prices, in the years of life that have any.
    """

    rent: LifeRent | None
    origin: str
    by_year_of_life: Mapping[int, Earnings] = field(default_factory=dict)


@step
def new_earners(study: Study) -> tuple[Earner, ...]:
    pairs = zip(entrant_costs(study), entrant_deratings(study), strict=True)
    return tuple(new_earner(study, costs, derating) for costs, derating in pairs)


def new_earner(study: Study, costs: Costs, derating: float) -> Earner:
    entrant = costs.entrant
    holder = Holder(
        uncovered_eur_per_kw_y=costs.gross_cone_eur_per_kw_y - ancillary_income(study, entrant),
        derating=derating,
        rate=costs.convention.level_rate(costs.rate),
        life_years=entrant.life_years,
        path=_rent_path(study, entrant),
    )
    published = entrant.row.published_rent_eur_per_kw_y
    return _earner(study, entrant.name, published, TECHNOLOGIES.name, holder)


@step
def existing_earners(study: Study) -> tuple[Earner, ...]:
    """They decide on the delivery year alone."""
    return tuple(
        _earner(
            study,
            unit.name,
            unit.technology.published_rent_eur_per_kw_y,
            EXISTING_TECHNOLOGIES.name,
            Holder(
                uncovered_eur_per_kw_y=staying_cost(study, unit) - existing_ancillary(study, unit),
                derating=unit.derating,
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
    kind, factor = unit.technology, money_factor(study, study.read(PriceBase).cost_price_year)
    return cost_of_staying(
        fixed_om_eur_per_kw_y=fixed_om(study, unit, result_year(study)) / unit.capacity_mw,
        recurring_investment_eur_per_kw_y=(kind.recurring_investment_eur_per_kw_y or 0) * factor,
        test_cost_eur_per_kw_y=(kind.test_cost_eur_per_kw_y or 0) * factor,
        risk_premium=study.read(AuctionRules).existing_risk_premium,
    )


def existing_ancillary(study: Study, unit: Incumbent) -> float:
    return unit.technology.ancillary_eur_per_kw_y * income_factor(study)


@step
def new_life_rents(study: Study, source: str, price_cap: float = math.inf) -> tuple[Earned, ...]:
    """In the order of the Technologies sheet. Hourly prices need numba: see `rent_tables`."""
    return _life_rents(study, new_earners(study), entrant_plants(study), source, price_cap)


@step
def existing_life_rents(
    study: Study, source: str, price_cap: float = math.inf
) -> tuple[Earned, ...]:
    plants = tuple(market_plant(study, unit) for unit in incumbents(study))
    return _life_rents(study, existing_earners(study), plants, source, price_cap)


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
        strike=rules.strike,
        price_year=result_year(study),
        target_year=target_year,
    )


def life_rent_of(
    study: Study, earner: Earner, source: str, by_year_of_life: Mapping[int, Earnings]
) -> LifeRent | None:
    """From its published figure, or from what it does on hourly prices. None if it has neither."""
    if source == PUBLISHED:
        published = earner.published_eur_per_kw_y
        return None if published is None else typed_rent(earner.holder, published)
    if not by_year_of_life:
        return None
    has_stop_loss = study.read(RentRules).payback_stop_loss
    return life_rent(earner.holder, by_year_of_life, has_stop_loss=has_stop_loss)


def published_origin(study: Study, earner: Earner) -> str:
    if earner.published_eur_per_kw_y is None:
        return f"No rent: no published figure is entered on {earner.sheet}"
    year = study.read(PriceBase).income_price_year
    return f"Published figure on {earner.sheet}, entered in EUR of {year}"


def _earner(study: Study, name: str, typed: float | None, sheet: str, holder: Holder) -> Earner:
    return Earner(name, holder, None if typed is None else typed * income_factor(study), sheet)


def _rent_path(study: Study, entrant: Entrant) -> tuple[tuple[int, float], ...]:
    points = study.rows(RentPathPoint)
    own = [point for point in points if point.technology == entrant.name]
    chosen = own or [point for point in points if point.technology is None]
    return tuple((point.year_of_life, point.rent_share) for point in chosen)


def _simulated_derating(study: Study, entrant: Entrant) -> float:
    message = "There is no market simulation to take the de-rating from."
    raise study.error(entrant.row, "derating", message, "Enter a percentage.")


def _life_rents(
    study: Study, earners: Sequence[Earner], plants: tuple[Plant, ...], source: str, cap: float
) -> tuple[Earned, ...]:
    if source == PUBLISHED:
        return tuple(
            Earned(life_rent_of(study, earner, source, {}), published_origin(study, earner))
            for earner in earners
        )
    targets = target_years(study, source)
    by_year_of_life = {1: hourly_rents(study, plants, source, None, cap)} if not targets else {}
    for year in targets:
        year_of_life = year - study.read(MarketYear).market_target_year + 1
        by_year_of_life[year_of_life] = hourly_rents(study, plants, source, year, cap)
    origin = _origin(study, list(by_year_of_life.values()), targets)
    found = []
    for index, earner in enumerate(earners):
        known = {year: e for year, rents in by_year_of_life.items() if (e := rents.of[index])}
        if known:
            found.append(Earned(life_rent_of(study, earner, source, known), origin, known))
        else:
            reason = next(iter(by_year_of_life.values())).reasons[index]
            found.append(Earned(None, f"No rent: {reason}"))
    return tuple(found)


def _origin(study: Study, rents: Sequence[Rents], targets: Sequence[int]) -> str:
    rules = study.read(RentRules)
    words = [rents[0].provenance[:1].upper() + rents[0].provenance[1:]]
    if len(targets) > 1:
        words = [f"Imported prices for {', '.join(map(str, targets))}"]
    if rules.auction_strike_price:
        indexed = " above the month's mean" * rules.strike.is_indexed
        stop_loss = " with stop-loss" * rules.payback_stop_loss
        words.append(f"strike price {rules.auction_strike_price:g} EUR/MWh{indexed}{stop_loss}")
    return ", ".join(words)

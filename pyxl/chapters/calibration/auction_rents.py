"""The rents behind net CONE and the intermediate cap, each with its origin, in one price base.

Rents from hourly prices pass through heavy result tables, so that a UDF can take them from the
sheet. Published rents are read from the assumptions at once.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from pyxl.chapters.basis.cost_inputs import Emissions
from pyxl.chapters.basis.existing_inputs import (
    EXISTING_TECHNOLOGIES,
    ExistingTechnology,
    ExistingUnit,
)
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.basis.technologies import TECHNOLOGIES, Technology
from pyxl.chapters.calibration.auction_inputs import PriceBase, RentRules
from pyxl.chapters.cost_study.gross_cone_tables import TECHNOLOGY
from pyxl.chapters.market.rent_steps import yearly_rents
from pyxl.cone.net_cone import Rent, in_auction_prices
from pyxl.cone.plants import generating_plant, technology_plant
from pyxl.engine.grid import folded
from pyxl.engine.result_tables import (
    Column,
    ResultTable,
    Row,
    integer_column,
    number_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study, step
from pyxl.errors import CrmError
from pyxl.market.plants import Plant

NET_CONE = Sheet(
    "Net CONE",
    "Auction",
    52,
    "Gross CONE less rent and ancillary income, per de-rated kW, and the best new entrant.",
)
MISSING_MONEY = Sheet(
    "Missing money",
    "Auction",
    54,
    "The fixed cost that existing plants do not earn back, which sets the intermediate cap.",
)
UNIT = text_column("unit", "Unit", 26)
RENT = number_column("rent_eur_per_kw_y", "Rent", "EUR/kW/y")
PUBLISHED_RENT = number_column("published_rent_eur_per_kw_y", "Published rent", "EUR/kW/y")
ORIGIN = text_column("rent_origin", "Where the rent comes from", 70)
_RENT_COLUMNS = (
    RENT,
    PUBLISHED_RENT,
    number_column("lowest_eur_per_kw_y", "Worst year", "EUR/kW/y"),
    number_column("highest_eur_per_kw_y", "Best year", "EUR/kW/y"),
    integer_column("years", "Years"),
    integer_column("price_year", "Price base"),
    text_column("source", "Source"),
    ORIGIN,
)


@dataclass(frozen=True)
class _Earners:
    """Those whose rents come from one source: the new technologies, or the existing units."""

    name_column: Column
    source: str
    published: dict[str, Rent]
    plants: Callable[[Study], tuple[Plant, ...]]


def units_with_technology(study: Study) -> list[tuple[ExistingUnit, ExistingTechnology]]:
    kinds = {kind.technology: kind for kind in study.rows(ExistingTechnology)}
    return [(unit, kinds[unit.technology]) for unit in study.rows(ExistingUnit)]


@step
def cone_plants(study: Study) -> tuple[Plant, ...]:
    return tuple(technology_plant(row, study.read(Emissions)) for row in study.rows(Technology))


@step
def fleet_plants(study: Study) -> tuple[Plant, ...]:
    emissions = study.read(Emissions)
    return tuple(
        generating_plant(unit.unit, unit, emissions, availability=kind.availability or 0.0)
        for unit, kind in units_with_technology(study)
    )


def new_entrant_rents(study: Study) -> list[Rent]:
    """In the order of the Technologies sheet."""
    return _rents(study, _new_entrants(study), new_entrant_rent_table)


def existing_rents(study: Study) -> list[Rent]:
    """In the order of the Existing units sheet."""
    return _rents(study, _existing_units(study), existing_rent_table)


def published_rent(study: Study, row: Technology | ExistingTechnology) -> Rent:
    sheet = (TECHNOLOGIES if isinstance(row, Technology) else EXISTING_TECHNOLOGIES).name
    if row.published_rent_eur_per_kw_y is None:
        return Rent(None, f"No rent: no published figure is entered on {sheet}")
    base = study.read(PriceBase)
    year = base.income_price_year
    rent = in_auction_prices(row.published_rent_eur_per_kw_y, base, from_year=year)
    return Rent(rent, f"Published figure on {sheet}, entered in EUR of {year}")


def in_auction_euros(study: Study) -> str:
    return f"In EUR of {study.read(PriceBase).auction_price_year}."


def origin_of(rents: Sequence[Rent]) -> str:
    """A sentence for captions on where these rents came from."""
    origins = dict.fromkeys(rent.origin for rent in rents if rent.eur_per_kw_y is not None)
    return f"Rents: {'; '.join(origins) or 'none'}."


def _new_entrants(study: Study) -> _Earners:
    published = {row.technology: published_rent(study, row) for row in study.rows(Technology)}
    return _Earners(
        TECHNOLOGY, study.read(RentSources).net_cone_rent_source, published, cone_plants
    )


def _existing_units(study: Study) -> _Earners:
    units = units_with_technology(study)
    published = {unit.unit: published_rent(study, kind) for unit, kind in units}
    source = study.read(RentSources).intermediate_cap_rent_source
    return _Earners(UNIT, source, published, fleet_plants)


def _rents(study: Study, earners: _Earners, table: ResultTable) -> list[Rent]:
    if earners.source == "published":
        return list(earners.published.values())
    rows = {folded(row[earners.name_column.name]): row for row in study.table(table)}
    rents = []
    for name in earners.published:
        row = rows.get(folded(name))
        # Only a UDF can find this: it reads the table as it was last calculated.
        if row is None or not _is_usable(row, earners.source):
            raise CrmError(
                f"The {earners.source} rent of {name} is not on the sheet {table.sheet.name} yet. "
                "Press Recalculate CONE."
            )
        rent = row[RENT.name]
        if rent is not None:
            rent = in_auction_prices(rent, study.read(PriceBase), from_year=row["price_year"])
        rents.append(Rent(rent, str(row[ORIGIN.name])))
    return rents


def _is_usable(row: Row, source: str) -> bool:
    return (
        row["source"] == source
        and isinstance(row["price_year"], int | float)
        and isinstance(row[RENT.name], int | float | None)
    )


def _rent_rows(study: Study, earners: _Earners) -> Iterator[Row]:
    if earners.source == "published":
        found: Sequence[Row] = [
            {RENT.name: rent.eur_per_kw_y, ORIGIN.name: rent.origin}
            for rent in earners.published.values()
        ]
    else:
        found = list(_market_rents(study, earners.plants(study), earners.source))
    for (name, published), row in zip(earners.published.items(), found, strict=True):
        yield row | {
            earners.name_column.name: name,
            PUBLISHED_RENT.name: published.eur_per_kw_y,
            "price_year": study.read(PriceBase).auction_price_year,
            "source": earners.source,
        }


def _market_rents(study: Study, plants: tuple[Plant, ...], source: str) -> Iterator[Row]:
    rules, base = study.read(RentRules), study.read(PriceBase)
    strike = rules.auction_strike_price
    rents = yearly_rents(
        study,
        plants,
        source,
        rules.auction_scenario if source == "simulated" else "base",
        strike_price=strike or math.inf,
        price_base_year=base.auction_price_year,
        inflation=base.price_base_inflation,
    )
    origin = rents.provenance[:1].upper() + rents.provenance[1:]
    if strike:
        origin += f", strike price {strike:g} EUR/MWh"
    for sample, reason in zip(rents.samples, rents.reasons, strict=True):
        if sample is None:
            yield {ORIGIN.name: f"No rent: {reason}"}
            continue
        yield {
            RENT.name: sample.mean(),
            "lowest_eur_per_kw_y": sample.min(),
            "highest_eur_per_kw_y": sample.max(),
            "years": len(sample),
            ORIGIN.name: origin,
        }


def _caption(study: Study) -> str:
    return f"{in_auction_euros(study)} Per installed kW; from hourly prices, the mean of the years."


@result_table(
    "new_entrant_rents",
    "Rents of new plants",
    sheet=NET_CONE,
    order=30,
    heavy=True,
    caption=_caption,
    columns=[TECHNOLOGY, *_RENT_COLUMNS],
)
def new_entrant_rent_table(study: Study) -> Iterator[Row]:
    return _rent_rows(study, _new_entrants(study))


@result_table(
    "existing_rents",
    "Rents of existing units",
    sheet=MISSING_MONEY,
    order=30,
    heavy=True,
    caption=_caption,
    columns=[UNIT, *_RENT_COLUMNS],
)
def existing_rent_table(study: Study) -> Iterator[Row]:
    return _rent_rows(study, _existing_units(study))

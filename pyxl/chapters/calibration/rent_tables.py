"""The levelised rents behind net CONE and the intermediate cap, each with its origin.

Rents from hourly prices pass through heavy result tables, so that a UDF can take them from the
sheet. Published rents are read from the assumptions at once.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pyxl.chapters.basis.entrants import TECHNOLOGY
from pyxl.chapters.basis.existing_units import UNIT
from pyxl.chapters.basis.market_prices import RentRules, RentSources
from pyxl.chapters.basis.money import currency, in_result_money, money_factor, result_year
from pyxl.chapters.calibration.earners import (
    PUBLISHED,
    Earned,
    Earner,
    existing_earners,
    existing_life_rents,
    new_earners,
    new_life_rents,
    published_origin,
)
from pyxl.chapters.market.rent_steps import SCARCITY_EUR_PER_MWH
from pyxl.cone.life_rents import lost_to_starts
from pyxl.engine.grid import folded
from pyxl.engine.result_tables import (
    Column,
    ResultTable,
    Row,
    integer_column,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.shown import kw_or_mw
from pyxl.engine.study import Study, step, takes_stored_tables
from pyxl.errors import CrmError

NET_CONE = Sheet(
    "Net CONE",
    "Calibration",
    52,
    "Gross CONE less rent and ancillary income, de-rated, and the technology that sets it.",
)
MISSING_MONEY = Sheet(
    "Missing money",
    "Calibration",
    56,
    "The fixed cost that existing plants do not earn back, which sets the intermediate cap.",
)
RENT = number_column("rent_eur_per_kw_y", "Rent", "EUR/kW/y")
PUBLISHED_RENT = number_column("published_rent_eur_per_kw_y", "Published rent", "EUR/kW/y")
ORIGIN = Column("rent_origin", "Where the rent comes from", in_csv_only=True)
# Opens the sentence that many captions have. A sheet shows it in the first of them only.
RENTS_FROM = "Rents: "
PAYBACK = number_column("payback_eur_per_kw_y", "Payback", "EUR/kW/y")
_RENT_COLUMNS = (
    RENT,
    PUBLISHED_RENT,
    number_column("lowest_eur_per_kw_y", "Worst year", "EUR/kW/y"),
    number_column("highest_eur_per_kw_y", "Best year", "EUR/kW/y"),
    integer_column("years", "Years"),
    integer_column("price_year", "Price base"),
    text_column("source", "Source"),
    ORIGIN,
    number_column("ordinary_rent_eur_per_kw_y", "Ordinary rent", "EUR/kW/y"),
    number_column("scarcity_rent_eur_per_kw_y", "Scarcity rent", "EUR/kW/y"),
    PAYBACK,
)
_LOST = number_column("lost_to_starts_eur_per_kw_y", "Lost to starts", "EUR/kW/y")
_STARTS = number_column("starts_per_y", "Starts", "1/y", 0)


@dataclass(frozen=True)
class Rent:
    """A level yearly rent in the money of the results and its origin, or None and the reason."""

    eur_per_kw_y: float | None
    origin: str


@step
def new_entrant_rents(study: Study) -> list[Rent]:
    """In the order of the Technologies sheet."""
    source = study.read(RentSources).net_cone_rent_source
    if source != PUBLISHED and not takes_stored_tables(study):
        # Cases and the tornado need none of the table's other columns, which double the work.
        return [_level(earned) for earned in new_life_rents(study, source)]
    return _rents(study, new_earners(study), source, new_entrant_rent_table)


@step
def existing_rents(study: Study) -> list[Rent]:
    """In the order of the Existing units sheet."""
    source = study.read(RentSources).intermediate_cap_rent_source
    if source != PUBLISHED and not takes_stored_tables(study):
        earned, positions = existing_life_rents(study, source)
        rents = [_level(each) for each in earned]
        return [rents[position] for position in positions]
    return _rents(study, existing_earners(study), source, existing_rent_table)


def published_rent(study: Study, earner: Earner) -> Rent:
    typed = earner.published_eur_per_kw_y
    level = None if typed is None else typed * earner.holder.path_factor
    return Rent(level, published_origin(study, earner))


def origin_of(rents: Sequence[Rent]) -> str:
    """A sentence for captions on where these rents came from."""
    origins = dict.fromkeys(rent.origin for rent in rents if rent.eur_per_kw_y is not None)
    return f"{RENTS_FROM}{'; '.join(origins) or 'none'}."


def _rents(study: Study, earners: Sequence[Earner], source: str, table: ResultTable) -> list[Rent]:
    if source == PUBLISHED:
        return [published_rent(study, earner) for earner in earners]
    rows = {folded(row[table.columns[0].name]): row for row in study.table(table)}
    rents = []
    for earner in earners:
        row = rows.get(folded(earner.name))
        # Only a UDF can find this: it reads the table as it was last calculated.
        if row is None or not _is_usable(row, source):
            raise CrmError(
                f"The {source} rent of {earner.name} is not on the sheet {table.sheet.name} yet. "
                "Press Recalculate CONE."
            )
        rent = row[RENT.name]
        if rent is not None:
            rent *= money_factor(study, round(row["price_year"]))
        origin = f"{'No rent' if rent is None else 'Rent'} on {source} prices"
        rents.append(Rent(rent, str(row[ORIGIN.name] or f"{origin}: see {table.sheet.name}")))
    return rents


def _is_usable(row: Row, source: str) -> bool:
    return (
        row["source"] == source
        and isinstance(row["price_year"], int | float)
        and isinstance(row[RENT.name], int | float | None)
    )


def _rent_row(study: Study, earner: Earner, source: str) -> Row:
    return {
        PUBLISHED_RENT.name: published_rent(study, earner).eur_per_kw_y,
        "price_year": result_year(study),
        "source": source,
    }


def _earned_cells(earned: Earned, capped: Earned) -> Row:
    """`capped` is the same plant at prices without scarcity."""
    row: Row = {ORIGIN.name: earned.origin, RENT.name: _level(earned).eur_per_kw_y}
    if not ((rent := earned.rent) and capped.rent and earned.by_year_of_life):
        return row
    level = rent.holder.levelised
    years = [each.level_eur_per_kw_y[each.weights > 0] for each in earned.years.values()]
    return row | {
        "lowest_eur_per_kw_y": np.concatenate(years).min(),
        "highest_eur_per_kw_y": np.concatenate(years).max(),
        "years": rent.year_count,
        "ordinary_rent_eur_per_kw_y": level(capped.rent.before_payback),
        "scarcity_rent_eur_per_kw_y": level(rent.before_payback - capped.rent.before_payback),
        PAYBACK.name: level(rent.payback),
        _LOST.name: lost_to_starts(rent.holder, earned.by_year_of_life),
        _STARTS.name: _starts(earned),
    }


def _level(earned: Earned) -> Rent:
    return Rent(earned.rent.eur_per_kw_y if earned.rent else None, earned.origin)


def _starts(earned: Earned) -> float | None:
    """In the year of prices nearest to the delivery year; None where they are not counted."""
    nearest = min(earned.by_year_of_life, key=lambda year_of_life: abs(year_of_life - 1))
    operation = earned.by_year_of_life[nearest].operation
    return float(operation.mean(operation.starts)) or None


def _caption(study: Study, rents: Sequence[Rent]) -> str:
    reasons = dict.fromkeys(rent.origin for rent in rents if rent.eur_per_kw_y is None)
    return (
        f"{in_result_money(study)} Per installed {kw_or_mw(study)}. Rent is ordinary plus scarcity "
        f"rent, less payback. Scarcity rent comes from prices above {SCARCITY_EUR_PER_MWH:g} "
        f"{currency(study)}/MWh, which no back-test can confirm."
        + " What is lost to starts and minimum load is deducted already."
        * bool(study.read(RentRules).minimum_load_share)
        + f" {origin_of(rents)}"
        + "".join(f" {reason.removesuffix('.')}." for reason in reasons)
    )


@result_table(
    "new_entrant_rents",
    "Rents of new plants",
    sheet=NET_CONE,
    order=40,
    heavy=True,
    caption=lambda study: (
        f"{_caption(study, new_entrant_rents(study))} All are levelised over the plant's life."
    ),
    columns=[
        TECHNOLOGY,
        *_RENT_COLUMNS,
        percent_column("path_factor", "Typed rent path, levelised", 1),
        _LOST,
        _STARTS,
    ],
)
def new_entrant_rent_table(study: Study) -> Iterator[Row]:
    source = study.read(RentSources).net_cone_rent_source
    found = new_life_rents(study, source), new_life_rents(study, source, SCARCITY_EUR_PER_MWH)
    for earner, earned, capped in zip(new_earners(study), *found, strict=True):
        row = _rent_row(study, earner, source) | _earned_cells(earned, capped)
        yield row | {"technology": earner.name, "path_factor": earner.holder.path_factor}


@result_table(
    "existing_rents",
    "Rents of existing units",
    sheet=MISSING_MONEY,
    order=30,
    heavy=True,
    caption=lambda study: _caption(study, existing_rents(study)),
    columns=[UNIT, *_RENT_COLUMNS, _LOST, _STARTS],
)
def existing_rent_table(study: Study) -> Iterator[Row]:
    source = study.read(RentSources).intermediate_cap_rent_source
    earned, positions = existing_life_rents(study, source)
    capped, _ = existing_life_rents(study, source, SCARCITY_EUR_PER_MWH)
    cells = list(map(_earned_cells, earned, capped))
    for earner, position in zip(existing_earners(study), positions, strict=True):
        yield {"unit": earner.name} | _rent_row(study, earner, source) | cells[position]

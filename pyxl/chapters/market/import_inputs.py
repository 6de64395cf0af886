"""The sheets that list imported files, hold their values and take a pasted download."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pyxl.chapters.basis.money import currency
from pyxl.engine.fields import anything, choice, fraction, integer, number, open_columns, text
from pyxl.engine.input_groups import check, paste_sheet, scalars, table
from pyxl.engine.sheets import Sheet
from pyxl.errors import Problem
from pyxl.series import time_zones
from pyxl.series.errors import SeriesError
from pyxl.series.kinds import DATE_ORDERS, KINDS, PER_MWH
from pyxl.series.limits import MAX_FILES

if TYPE_CHECKING:
    from pyxl.engine.assumptions import Assumptions

IMPORTED_FILES = Sheet(
    "Imported files",
    "Market",
    12,
    "Your files of prices, load, wind, solar and fuel. Importing fills the list; delete a row to "
    "drop its file.",
)
IMPORTED_DATA = Sheet(
    "Imported data",
    "Market",
    13,
    "The imported values that travel with the workbook: a column for each year, in the file's "
    "currency.",
    is_hidden=True,
)
PASTED_PRICES = paste_sheet(
    Sheet(
        "Pasted prices",
        "Market",
        14,
        "Paste a download here with its header, set the rent sources on Mechanism rules to "
        '"imported", and recalculate.',
    )
)

STORED, LINKED = "stored", "linked"
LEAP_YEAR_HOURS = 8784
HIGHEST_EUR_RATE = 1000
_RATE = "EUR per unit"
_RATE_HELP = "What one unit of the prices' currency is worth, if that is not the workbook's."
_UNIT_HELP = "Such as ct/kWh or NOK/MWh. Blank: as the data say."
_ZONE_HELP = "Such as Europe/Brussels or UTC. Blank: as the data show, or the market's."
_ORDER_HELP = "Whether 01/07 is 1 July (day first) or 7 January. Blank: as the data show."
TARGET_YEARS = range(1990, 2201)


@scalars("import_rules", "Part years and time zone", sheet=IMPORTED_FILES, rank=10)
class ImportRules:
    min_year_coverage: float = fraction(
        "Least share of a year's hours",
        decimals=0,
        help="A year with fewer values is left out, unless no year has enough. Years that are "
        "used are scaled up to a full year.",
    )
    workbook_time_zone: str = text(
        "Time zone of the market",
        absent=time_zones.BRUSSELS,
        help="Such as Europe/London or America/New_York. It is the clock of files that name none "
        "and whose publisher is unknown. Among a file's zones, Europe/Brussels prefers Belgium and "
        "Europe/London Britain. After a change, import stored files again.",
    )


@scalars("pasted_prices", "How to read the Pasted prices sheet", sheet=IMPORTED_FILES, rank=20)
class PasteOptions:
    pasted_kind: str = choice("What was pasted", list(KINDS), help="For electricity: prices.")
    pasted_column: str | None = text(
        "Column", optional=True, help="Part of its header. Blank: the reader's choice."
    )
    pasted_unit: str | None = text("Unit", optional=True, help=_UNIT_HELP)
    pasted_time_zone: str | None = text("Time zone", optional=True, help=_ZONE_HELP)
    pasted_date_order: str | None = choice(
        "Date order", DATE_ORDERS, optional=True, help=_ORDER_HELP
    )
    pasted_eur_rate: float | None = number(
        "Exchange rate",
        _RATE,
        above=0,
        high=HIGHEST_EUR_RATE,
        decimals=4,
        optional=True,
        help=_RATE_HELP,
    )
    pasted_fuel_without_unit: str = choice(
        "A fuel price without a unit",
        ("ask", PER_MWH),
        absent=PER_MWH,
        help="Older workbooks took it as per MWh, and go on doing so with a notice.",
    )


@table(
    "imported_files",
    "Files",
    sheet=IMPORTED_FILES,
    unique=("series",),
    min_rows=0,
    max_rows=MAX_FILES,
    has_source=False,
)
class ImportedFile:
    series: str = text("Series", help="Begins the header of its columns on Imported data.")
    kind: str = choice("Kind", list(KINDS))
    kept: str = choice(
        "Kept",
        (STORED, LINKED),
        help="stored: on the hidden sheet Imported data; linked: read from the file.",
    )
    file: str = anything(
        "File", help="For a linked file its path, which may start at the workbook's folder."
    )
    notes: str | None = text("How it was read", optional=True, help="Shown on Import report.")
    warnings: str | None = text("Warnings", optional=True, help="Repeated at each calculation.")
    column: str | None = text("Column asked for", optional=True, help="Blank: the reader's choice.")
    unit: str | None = text("Unit given", optional=True, help=_UNIT_HELP)
    time_zone: str | None = text("Time zone given", optional=True, help=_ZONE_HELP)
    currency: str | None = text("Currency", optional=True, help="Of the stored values.")
    eur_rate: float | None = number(
        "Exchange rate",
        _RATE,
        above=0,
        high=HIGHEST_EUR_RATE,
        decimals=4,
        optional=True,
        help=_RATE_HELP,
    )
    first_year: int | None = integer(
        "First year", "", low=1, high=9998, optional=True, help="Blank: the file has no year."
    )
    utc_offset_h: float = number(
        "Clock ahead of UTC", "h", low=-24, high=24, help="At New Year, where each year begins."
    )
    fingerprint: str | None = text(
        "Fingerprint",
        optional=True,
        help="The start of the file's SHA-256. Empty it to accept a linked file that has changed.",
    )
    date_order: str | None = choice(
        "Date order given", DATE_ORDERS, optional=True, help=_ORDER_HELP
    )
    zone: str | None = text(
        "Market zone", optional=True, help="For load, wind and solar. Blank: the home zone."
    )
    target_year: int | None = integer(
        "Target year",
        "",
        low=TARGET_YEARS[0],
        high=TARGET_YEARS[-1],
        optional=True,
        help="For electricity prices from a market model: the future year that they describe. "
        "They count as money of the market's price base year.",
    )


@table(
    "imported_data",
    "Hourly values",
    sheet=IMPORTED_DATA,
    unique=("hour",),
    min_rows=0,
    max_rows=LEAP_YEAR_HOURS,
    has_source=False,
)
class ImportedHour:
    hour: int = integer(
        "Hour of the year", "", low=1, high=LEAP_YEAR_HOURS, help="1 starts on 1 January at 00:00."
    )
    values: dict[str, float] = open_columns(
        "Imported value",
        "",
        low=-1e9,
        high=1e9,
        help="Per MWh, per tonne of CO₂, in MW, or a share of capacity. Blank: missing.",
    )


@check(ImportRules)
def _time_zone_exists(inputs: "Assumptions") -> Iterator[Problem]:
    rules = inputs.read(ImportRules)
    try:
        time_zones.zone_named(rules.workbook_time_zone)
    except SeriesError:
        remedy = time_zones.remedy(rules.workbook_time_zone)
        yield inputs.problem(rules, "workbook_time_zone", "That is not a time zone.", remedy)


@check(ImportedFile)
def _foreign_prices_have_a_rate(inputs: "Assumptions") -> Iterator[Problem]:
    own = currency(inputs)
    for row in inputs.rows(ImportedFile):
        if (row.currency or own).upper() != own and row.eur_rate is None:
            message = f"The prices are in {row.currency}."
            yield inputs.problem(row, "eur_rate", message, f"Enter the {own} per {row.currency}.")


@check(ImportedFile)
def _zones_and_target_years_suit_their_kind(inputs: "Assumptions") -> Iterator[Problem]:
    for row in inputs.rows(ImportedFile):
        if misfit := misplaced(row.kind, row.zone, row.target_year):
            yield inputs.problem(row, *misfit, "Empty this cell.")


def misplaced(kind: str, zone: str | None, target_year: object) -> tuple[str, str] | None:
    """The input that this kind of series cannot have, and why."""
    if zone and KINDS[kind].is_money:
        return "zone", "Only load, wind and solar belong to a market zone."
    if target_year and kind != "prices":
        return "target_year", "Only electricity prices have a target year."
    return None

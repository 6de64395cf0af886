"""What is known of each publisher's downloads, so that it need not be guessed or asked."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from pyxl.series.containers.text_file import Cells
from pyxl.series.kinds import DAY_FIRST, MONTH_FIRST, Kind
from pyxl.series.words import plain

_TOP_ROWS, _LEFT_COLUMNS = 12, 40


@dataclass(frozen=True, eq=False)
class Publisher:
    """One layout. Patterns are for a whole cell, in lower case without accents or punctuation.

    A file may have been edited since it was downloaded, so what its own headers and dates show
    comes before the declared date order, time zone and currency.

    signature: patterns that must each fit a cell near the top
    columns: the column to read, by the key of a kind, or else "money" or "share"
    time_column: the one to use, where several give the time
    ends_periods: each time is the end of its period
    header: the column names, where the file has none
    labels: the columns that tell the series in the rows apart
    preferred_rows: the series to take among those, unless the user names another
    only_rows: a column, and what it holds in the rows that count
    missing: the text that stands for no value
    averages_days: several values on one day are averaged
    capacity: finds the installed capacity in the title, as it is written there
    """

    name: str
    signature: tuple[str, ...]
    columns: Mapping[str, str] = field(default_factory=dict)
    date_order: str | None = None
    time_zone: str | None = None
    currency: str = ""
    time_column: str | None = None
    ends_periods: bool = False
    header: tuple[str, ...] = ()
    labels: str | None = None
    preferred_rows: str = ".*"
    only_rows: tuple[str, str] | None = None
    missing: str | None = None
    averages_days: bool = False
    capacity: str | None = None

    def column_of(self, kind: Kind) -> str | None:
        return self.columns.get(kind.key) or self.columns.get(
            "money" if kind.is_money else kind.quantity
        )


UNKNOWN = Publisher("", ())
_BRUSSELS, _NEW_YORK = "Europe/Brussels", "America/New_York"

PUBLISHERS = (
    Publisher(
        "ENTSO-E",
        (r"mtu( .*)?|time (cet|eet|wet|utc) .*|area ?type ?code|bidding zone",),
        {"load": r"(actual )?total ?load(?!.*forecast).*"},
        DAY_FIRST,
        # Sequence 1 is the coupled auction. Germany and Austria have a second, local one.
        preferred_rows=r"(?!.*sequence [2-9]).*",
    ),
    Publisher(
        "Elia",
        ("datetime", "resolution ?code|monitored ?capacity"),
        {"load": "total ?load|elia ?grid ?load", "share": "measured( upscaled)?|real ?time"},
        DAY_FIRST,
        _BRUSSELS,
        "EUR",
        labels="offshore ?onshore|region|grid ?connection ?type",
        preferred_rows=".* total",
    ),
    Publisher("Elia", (r".*\belia\b.*", "dd", "mm", "yyyy"), time_zone=_BRUSSELS, missing="0"),
    Publisher("Elexys", ("date|datum", "euro"), {"prices": "euro"}, DAY_FIRST, _BRUSSELS, "EUR"),
    Publisher(
        "RTE",
        (r"p.{1,3}rim.{1,3}tre|.*\bregion", "nature", "consommation( mw)?"),
        {
            "load": "consommation( mw)?",
            "solar": "(tch )?solaire( mw)?",
            "onshore_wind": "(tch )?eolien( terrestre)?( mw)?",
        },
        DAY_FIRST,
        "Europe/Paris",
    ),
    Publisher(
        "EEX",
        ("auction name", "auction price.*"),
        {"co2": "auction price.*"},
        DAY_FIRST,
        currency="EUR",
        time_column="date",
        # The other contracts are aviation allowances.
        only_rows=("contract", r"t\dpa"),
        missing="0",
        averages_days=True,
    ),
    Publisher(
        "OMIE",
        ("om(ie|el) mercado de electricidad",),
        {"prices": r"precio marginal.* espa.{1,3}ol .*"},
        DAY_FIRST,
        "Europe/Madrid",
        "EUR",
    ),
    Publisher(
        "OMIE",
        ("marginalp[di]bc",),
        {"prices": "spain.*"},
        time_zone="Europe/Madrid",
        header=("Year", "Month", "Day", "Period", "Portugal (EUR/MWh)", "Spain (EUR/MWh)"),
    ),
    Publisher("GME", ("pun", "ora( hour)?"), time_zone="Europe/Rome", currency="EUR"),
    Publisher("PSE", ("rce", "godzina"), time_zone="Europe/Warsaw", currency="PLN"),
    Publisher(
        "Elexon",
        ("settlement ?date", "settlement ?period"),
        {
            "prices": "(system ?sell ?|market ?index ?)?price( .*)?|ssp",
            "load": "initial ?demand ?outturn|indo|nd",
        },
        DAY_FIRST,
        "Europe/London",
        "GBP",
        # The market index has a second provider, whose prices are nearly all zero.
        preferred_rows="(?!n2ex).*",
    ),
    Publisher(
        "PJM",
        ("datetime beginning (utc|ept)",),
        {"prices": "total lmp (da|rt)", "load": "mw"},
        MONTH_FIRST,
        _NEW_YORK,
        "USD",
        time_column="datetime beginning ept",
        only_rows=("row is current", "true|1"),
    ),
    Publisher(
        "NYISO",
        (r"(\w+ )?time stamp|eastern date hour", "(zone )?ptid"),
        {"prices": r"(\w+ )*lbmp.*", "load": "(integrated )?load"},
        MONTH_FIRST,
        _NEW_YORK,
        "USD",
    ),
    Publisher(
        "AEMO",
        ("rrp", "region(id)?|periodtype|settlementdate"),
        {"prices": "rrp", "load": "(total)?demand"},
        DAY_FIRST,
        "UTC+10:00",
        "AUD",
        time_column="settlementdate",
        ends_periods=True,
    ),
    Publisher(
        "renewables.ninja",
        ("renewables ninja.*|electricity", "time", "renewables ninja.*|local time|dataset"),
        {"share": "electricity", "solar": "electricity|national"},
        DAY_FIRST,
        "UTC",
        time_column="time",
        capacity=r'\bcapacity"?:\W*(\d+\.?\d*)',
    ),
    Publisher(
        "Investing.com", ("price", "open", "high", "low", "change"), {"money": "price"}, MONTH_FIRST
    ),
    Publisher(
        "Investing.com",
        ("eroffn(ung)?|ouv|apertura|abertura",),
        {"money": "zuletzt|dernier|ultimo"},
        DAY_FIRST,
    ),
    Publisher(
        "Yahoo Finance",
        ("open", "high", "low", "close( .*)?"),
        {"money": "close( .*)?"},
        time_zone="UTC",
    ),
)


def recognise(cells: Cells) -> Publisher:
    top = cells[:_TOP_ROWS, :_LEFT_COLUMNS].ravel().tolist()
    texts = {plain(cell[:200]) for cell in top if cell and not cell[0].isdigit()}
    for publisher in PUBLISHERS:
        if all(any(map(re.compile(part).fullmatch, texts)) for part in publisher.signature):
            return publisher
    return UNKNOWN

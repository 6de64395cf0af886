"""What is known of each publisher's downloads, so that it need not be guessed or asked."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pyxl.series.containers.text_file import Cells
from pyxl.series.kinds import DAY_FIRST, MONTH_FIRST, Kind
from pyxl.series.time_zones import BRUSSELS, CHICAGO, EDMONTON, LOS_ANGELES, NEW_YORK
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
    contracts: what the file's name says of a contract, and the unit that this is quoted in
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
    contracts: tuple[tuple[str, str], ...] = ()

    def column_of(self, kind: Kind) -> str | None:
        return self.columns.get(kind.key) or self.columns.get(
            "money" if kind.is_money else kind.quantity
        )


UNKNOWN = Publisher("", ())
_TTF = ((r"^(?!.*(usd|btu)).*\bttf\b", "EUR/MWh"),)


def _american(
    name: str, signature: tuple[str, ...], time_zone: str, prices: str = "", load: str = ""
) -> Publisher:
    return Publisher(
        name, signature, {"prices": prices, "load": load}, MONTH_FIRST, time_zone, "USD"
    )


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
        BRUSSELS,
        "EUR",
        labels="offshore ?onshore|region|grid ?connection ?type",
        preferred_rows=".* total",
    ),
    Publisher("Elia", (r".*\belia\b.*", "dd", "mm", "yyyy"), time_zone=BRUSSELS, missing="0"),
    Publisher("Elexys", ("date|datum", "euro"), {"prices": "euro"}, DAY_FIRST, BRUSSELS, "EUR"),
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
        NEW_YORK,
        "USD",
        time_column="datetime beginning ept",
        only_rows=("row is current", "true|1"),
    ),
    _american(
        "NYISO",
        (r"(\w+ )?time stamp|eastern date hour", "(zone )?ptid"),
        NEW_YORK,
        r"(\w+ )*lbmp.*",
        "(integrated )?load",
    ),
    _american("CAISO", ("interval ?start ?time gmt",), LOS_ANGELES, "mw|value|prc", "mw"),
    _american("MISO", ("node", "type", "value", "he ?0?1"), "UTC-05:00", "lmp"),
    _american(
        "ERCOT",
        ("delivery ?date|oper ?day|hour ?end(ing)?", "settlement ?point.*|dstflag|f(ar)? ?west"),
        CHICAGO,
        "settlement ?point ?price",
        "ercot|total",
    ),
    _american(
        "ISO New England",
        ("h|hr end", "hour ending|da lmp"),
        NEW_YORK,
        "locational marginal price|da lmp",
        "rt demand|total load",
    ),
    replace(
        _american("SPP", ("gmt ?interval ?end",), CHICAGO, "lmp"),
        time_column="gmt.*",
        ends_periods=True,
    ),
    _american("EIA", (r".*\beia gov\b.*|sourcekey",), "UTC-05:00"),
    Publisher(
        "IESO",
        ("hoep|ontario demand",),
        {"prices": "hoep", "load": "ontario demand"},
        time_zone="UTC-05:00",
        currency="CAD",
    ),
    Publisher(
        "AESO",
        ("date he|actual ail|begin datetime mpt",),
        {"prices": "(actual )?(posted )?(pool )?price", "load": "(actual )?ail( demand mw)?"},
        MONTH_FIRST,
        EDMONTON,
        "CAD",
    ),
    Publisher(
        "EMI",
        ("point ?of ?connection.*", "trading ?period"),
        {},
        DAY_FIRST,
        "Pacific/Auckland",
        "NZD",
    ),
    Publisher("EMC", ("usep .*",), {"prices": "usep .*"}, DAY_FIRST, "Asia/Singapore", "SGD"),
    Publisher("IEX", ("mcp rs mwh",), {"prices": "mcp .*"}, DAY_FIRST, "Asia/Kolkata", "INR"),
    Publisher(
        "JEPX", ("受渡日|年月日", "時刻コー."), {"prices": "システム.*"}, time_zone="Asia/Tokyo"
    ),
    Publisher("AEMO", ("trading interval", "extracted at"), {}, None, "Australia/Perth", "AUD"),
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
        "Investing.com",
        ("price", "open", "high", "low", "change"),
        {"money": "price"},
        MONTH_FIRST,
        contracts=_TTF,
    ),
    Publisher(
        "Investing.com",
        ("eroffn(ung)?|ouv|apertura|abertura",),
        {"money": "zuletzt|dernier|ultimo"},
        DAY_FIRST,
        contracts=_TTF,
    ),
    Publisher(
        "Yahoo Finance",
        ("open", "high", "low", "close( .*)?"),
        {"money": "close( .*)?"},
        time_zone="UTC",
        contracts=_TTF,
    ),
)


def recognise(cells: Cells) -> Publisher:
    top = cells[:_TOP_ROWS, :_LEFT_COLUMNS].ravel().tolist()
    texts = {plain(cell[:200]) for cell in top if cell and not cell[0].isdigit()}
    for publisher in PUBLISHERS:
        if all(any(map(re.compile(part).fullmatch, texts)) for part in publisher.signature):
            return publisher
    return UNKNOWN

"""The kinds of series that can be imported, and the words by which a header names each."""

from dataclasses import dataclass
from typing import Literal

from pyxl.series.errors import Question

Quantity = Literal["energy price", "carbon price", "power", "share"]
Span = tuple[float, float]
DAY_FIRST, MONTH_FIRST = DATE_ORDERS = ("day first", "month first")
PER_MWH = "per MWh"


@dataclass(frozen=True)
class Kind:
    """`words` and `preferred` are patterns for a header in lower case without accents.

    A series whose level, in `unit`, is outside `usual` gets a warning, and outside `possible` is
    refused. The ranges are our own, and wide enough for any market since 2000.
    """

    key: str
    label: str
    quantity: Quantity
    unit: str
    words: str
    usual: Span
    possible: Span
    preferred: tuple[str, ...] = ()

    @property
    def noun(self) -> str:
        """The label within a sentence."""
        return self.label if self.key == "co2" else self.label.lower()

    @property
    def is_money(self) -> bool:
        return self.quantity in ("energy price", "carbon price")

    @property
    def is_fuel(self) -> bool:
        """Fuels and CO₂ move slowly, so daily or monthly values are fine enough."""
        return self.is_money and self.key != "prices"


_PRICE = r"price|preis|prijs|prix|precio|prezzo|\bpris|hinta|\bcena|spot|belpex|auction"
_PRICE += r"|\b(lb?mp|rrp)\b"
_LOAD = r"(\b|total)load\b(?! factor)|demand|consum|consomm|verbrauch|last\b|\bcharge\b|belasting"
_PROFILE = r"profile|factor|\bcf\b|\bp ?u\b|availab"


def _fuel(key: str, label: str, words: str, usual: Span) -> Kind:
    return Kind(key, label, "energy price", "EUR/MWh", words, usual, (usual[0] / 5, usual[1] * 4))


def _profile(key: str, label: str, words: str, *preferred: str) -> Kind:
    # Shares that are mistaken for percentages stay below 0.012.
    spans = (0.15, 1.2), (0.012, 1.2)
    return Kind(key, label, "share", "share of capacity", words, *spans, (_PROFILE, *preferred))


KINDS = {
    kind.key: kind
    for kind in (
        Kind(
            "prices",
            "Electricity prices",
            "energy price",
            "EUR/MWh",
            _PRICE,
            (12, 700),
            (1.5, 4000),
            (r"day ?ahead|\bda\b",),
        ),
        Kind(
            "load",
            "Load",
            "power",
            "MW",
            _LOAD,
            (150, 500_000),
            (20, 1_500_000),
            ("actual|realis", "total|gesamt|netzlast"),
        ),
        _profile("solar", "Solar profile", r"solar|\bpv\b|photovolt|\bzon\b|solaire"),
        _profile(
            "onshore_wind",
            "Onshore wind profile",
            r"^(?!.*off ?(shore|wind)).*(wind|onshore|eolien)",
            r"on ?(shore|wind)",
        ),
        _profile("offshore_wind", "Offshore wind profile", r"off ?(shore|wind)"),
        _fuel("gas", "Gas prices", r"\b(erd|aard)?ga[sz]\b|\bttf\b|\bztp\b|\bnbp\b", (5, 400)),
        _fuel("coal", "Coal prices", r"coal|kohle|charbon|kolen|\bapi ?2\b", (3, 70)),
        _fuel("oil", "Oil prices", r"oil\b|brent|\bolie\b|fioul", (10, 200)),
        _fuel("biomass", "Biomass prices", r"biomass|pellet", (5, 150)),
        _fuel("hydrogen", "Hydrogen prices", r"hydrogen|\bh2\b|wasserstoff|waterstof", (20, 600)),
        Kind(
            "co2",
            "CO₂ prices",
            "carbon price",
            "EUR/t",
            r"\bco2\b|\beua\b|carbon|\bets\b",
            (3, 600),
            (0.05, 3000),
        ),
    )
}


def date_order_named(typed: str) -> str:
    """
    >>> date_order_named("DMY"), date_order_named("month-first"), date_order_named("mm/dd/yyyy")
    ('day first', 'month first', 'month first')
    """
    order = {"d": DAY_FIRST, "m": MONTH_FIRST}.get(typed.strip().lower()[:1])
    if order is None:
        raise Question(f'"{typed}" is no order of dates. Which is it?', "date_order", DATE_ORDERS)
    return order

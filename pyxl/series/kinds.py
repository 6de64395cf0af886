"""The kinds of series that can be imported, and the words by which a header names each."""

from dataclasses import dataclass
from typing import Literal

from pyxl.series.errors import Question

Quantity = Literal["energy price", "carbon price", "power", "share"]
DAY_FIRST, MONTH_FIRST = DATE_ORDERS = ("day first", "month first")


@dataclass(frozen=True)
class Kind:
    """`words` and `preferred` are patterns for a header in lower case without accents."""

    key: str
    label: str
    quantity: Quantity
    unit: str
    words: str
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


_PRICE = r"price|preis|prijs|prix|precio|prezzo|\bpris|hinta|\bcena|spot|belpex|auction|\blmp\b"
_PROFILE = r"profile|factor|\bcf\b|\bp ?u\b|availab"


def _fuel(key: str, label: str, words: str) -> Kind:
    return Kind(key, label, "energy price", "EUR/MWh", words)


def _profile(key: str, label: str, words: str, *preferred: str) -> Kind:
    return Kind(key, label, "share", "share of capacity", words, (_PROFILE, *preferred))


KINDS = {
    kind.key: kind
    for kind in (
        Kind(
            "prices",
            "Electricity prices",
            "energy price",
            "EUR/MWh",
            _PRICE,
            (r"day ?ahead|\bda\b",),
        ),
        Kind(
            "load",
            "Load",
            "power",
            "MW",
            r"\bload\b|demand|consum|verbrauch|last\b|\bcharge\b|belasting",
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
        _fuel("gas", "Gas prices", r"\b(erd|aard)?ga[sz]\b|\bttf\b|\bztp\b|\bnbp\b"),
        _fuel("coal", "Coal prices", r"coal|kohle|charbon|kolen|\bapi ?2\b"),
        _fuel("oil", "Oil prices", r"oil\b|brent|\bolie\b|fioul"),
        _fuel("biomass", "Biomass prices", r"biomass|pellet"),
        _fuel("hydrogen", "Hydrogen prices", r"hydrogen|\bh2\b|wasserstoff|waterstof"),
        Kind("co2", "CO₂ prices", "carbon price", "EUR/t", r"\bco2\b|\beua\b|carbon|\bets\b"),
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

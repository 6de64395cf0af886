"""What a sheet is called, what it is for and where it stands in the workbook."""

from dataclasses import dataclass

# The calibration comes first, then the studies on their own terms.
CHAPTERS = (
    "Overview",
    "Calibration",
    "Auction",
    "Market",
    "Market simulation",
    "Cash flows",
    "Uncertainty",
    "Cases",
    "Cost study",
    "Hurdle rates",
    "Viability",
    "Levelised cost",
    "Checks",
)
# These reproduce a study on its own inputs, which are in euros whatever the workbook's currency.
_IN_EUROS = ("Hurdle rates", "Viability", "Levelised cost")
# The cost study works on the calibration's own technologies, and so in their currency.
_STUDIES = ("Cost study", *_IN_EUROS)
# Their results are capacity prices, or add up to them.
_WITH_PRICES = ("Overview", "Calibration", "Auction", "Uncertainty", "Cases")


@dataclass(frozen=True)
class Sheet:
    """`intro` is one sentence, shown under the title and in the contents list.

    `quotes_studies`: its figures are published ones, although its chapter's are not.
    `former_name` is what older workbooks call it, so a message asks `study.sheet_name(sheet)`.
    """

    name: str
    chapter: str
    order: int
    intro: str
    quotes_studies: bool = False
    is_hidden: bool = False
    former_name: str = ""

    def __post_init__(self) -> None:
        if self.chapter not in CHAPTERS:
            raise ValueError(f"The chapter of sheet {self.name} must be one of {CHAPTERS}")

    @property
    def is_of_a_study(self) -> bool:
        return self.chapter in _STUDIES

    @property
    def is_in_euros(self) -> bool:
        return self.quotes_studies or self.chapter in _IN_EUROS

    @property
    def holds_prices(self) -> bool:
        return self.chapter in _WITH_PRICES

    @property
    def position(self) -> tuple[int, int, str]:
        return CHAPTERS.index(self.chapter), self.order, self.name


SUMMARY = Sheet(
    "Summary",
    "Overview",
    0,
    "From the cost of capital to the auction: the economics of a capacity remuneration mechanism.",
)
CHART_DATA = Sheet("Chart data", "Checks", 90, "The points that each chart draws.", is_hidden=True)

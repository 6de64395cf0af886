"""The first page: the proposed parameters, and what a reader must know before quoting them."""

from datetime import date

from pyxl.chapters.auction.simulated_need import legal_standard_h
from pyxl.chapters.calibration.existing_fleet import intermediate_cap
from pyxl.chapters.overview import market_title
from pyxl.report import evidence
from pyxl.report.auction import outcome_sentence
from pyxl.report.calibration import reference_sentence
from pyxl.report.doubts import checks_sentence, range_sentence
from pyxl.report.facts import Facts, Figure
from pyxl.report.word import Word
from pyxl.report.wording import for_a_reader, formatted, spelt

_TURBINES = {"OCGT": "an open-cycle gas turbine", "CCGT": "a combined-cycle gas turbine"}
_NOTHING_YET = "The inputs do not give any parameter yet. The last section says what is missing."
_PARAMETERS = ("target_volume", "global_cap", "intermediate_cap", "best_net_cone")


def decision(word: Word, facts: Facts, change: str = "") -> None:
    """`change` is a sentence on what has moved since an earlier calibration."""
    auction, today = facts.table("auction_curves").rows[:1], date.today()
    about = [market_title(facts.study), *(row["auction"] for row in auction)]
    word.text(" · ".join([*about, f"{today.day} {today:%B %Y}"]), style="Subtitle")
    word.heading("Proposed parameters")
    # Gross CONE is no parameter, but may be all that the workbook has so far.
    names = _PARAMETERS if facts.reference else (*_PARAMETERS, "reference_gross_cone")
    figures = {name: figure for name in names if (figure := facts.headline(name))}
    proposed = [f"a {f.name} of {f}" for name, f in figures.items() if name in _PARAMETERS[:2]]
    proposed = proposed or [f"a {f.name} of {f}" for f in figures.values()]
    lead = f"We propose {' and '.join(proposed)}." if proposed else _NOTHING_YET
    word.text(lead, style="Decision")

    rows = [
        [f.column.label, f.number, f.column.unit, _how_set(facts, name, f), _marks(sources)]
        for name, f in figures.items()
        for sources in [evidence.of_headline(facts, name)]
    ] + _standards(facts)
    if rows:
        cells = [["Parameter", "Value", "Unit", "How it is set", "Some inputs are"], *rows]
        width = 5 if any(row[-1] for row in rows) else 4
        word.table("The proposed parameters", [row[:width] for row in cells], [1])
        word.text(
            f"Amounts are in {facts.money} throughout. Sums may differ by rounding.", style="Note"
        )
    word.bullet("Change.", change)
    word.bullet("Reference technology.", reference_sentence(facts))
    word.bullet("Expected outcome.", outcome_sentence(facts))
    word.bullet("Uncertainty.", range_sentence(facts))
    word.bullet("Checks and limits.", checks_sentence(facts))
    _terms(word, facts)


def _marks(sources: evidence.Sources) -> str:
    return ", ".join(evidence.marks(sources))


def _how_set(facts: Facts, name: str, figure: Figure) -> str:
    if facts.is_typed(name):
        return "Given as an input, not calculated."
    if name == "best_net_cone" and facts.reference:
        return f"That of the reference technology, {facts.reference['technology']}."
    if name == "reference_gross_cone":
        return "Calculated from the costs of a new plant."
    if name == "intermediate_cap" and (setter := intermediate_cap(facts.study)[1]):
        return f"The highest missing money among the plants that may set it: that of {setter}."
    if name == "target_volume" and facts.table("auction_volume"):
        return "The need in hours of scarcity, less what this auction does not have to buy."
    return for_a_reader(facts.study.assumptions, figure.basis)


def _standards(facts: Facts) -> list[list[str]]:
    rows, standards = [], facts.table("auction_parameters").where("unit", "h/y").rows
    # Beside a legal standard, the calculated one is no proposal.
    calculated = "For comparison only: calculated" if len(standards) > 1 else "Calculated"
    for row in standards:
        how, sources = f"{calculated} from the cost of {row['basis']}", evidence.of_standard(facts)
        if row["value"] == legal_standard_h(facts.study):
            how, sources = (
                "Given as an input, not calculated.",
                evidence.sources(facts, "adequate_lole_h"),
            )
        hours = formatted(row["value"], "0.0")
        rows.append([row["parameter"], hours, spelt(row["unit"]), how, _marks(sources)])
    return rows


def _terms(word: Word, facts: Facts) -> None:
    word.heading("Terms", 2)
    word.bullet(
        "De-rated capacity",
        "is the part of the installed capacity that can be counted on when power is scarce. The "
        "auction's volumes and prices refer to it.",
    )
    if facts.headline("best_net_cone") or facts.table("net_cone"):
        word.bullet(
            "Gross CONE",
            "(cost of new entry) is the yearly cost of building and keeping a new plant. Net CONE "
            "is the part of it that the plant does not earn in the markets.",
        )
    if cap := facts.headline("global_cap"):
        existing = facts.headline("intermediate_cap")
        word.bullet(
            f"The {cap.name}",
            "is the highest price that the auction pays.",
            f"The {existing.name} limits the bids of existing plants." if existing else "",
        )
    if facts.table("auction_parameters").where("unit", "h/y"):
        word.bullet(
            "A reliability standard",
            "is the accepted number of hours a year in which some demand is not served.",
        )
    names = " ".join(row["technology"] for row in facts.table("net_cone").rows)
    word.bullet("", *(f"{short} is {long}." for short, long in _TURBINES.items() if short in names))

"""The sections on the volume, the demand curve and the expected outcome."""

from dataclasses import replace

from pyxl.chapters.auction.auction_inputs import PASTED, PAY_AS_BID
from pyxl.chapters.auction.simulated_need import legal_standard_h
from pyxl.chapters.auction.standard import reliability_standard
from pyxl.report import evidence
from pyxl.report.evidence import warning
from pyxl.report.facts import PRICE, Facts, Result
from pyxl.report.word import Word
from pyxl.report.wording import counted, for_a_reader, formatted

_VOLUME, _ACCEPTED = "volume_mw", "accepted_mw"
_CLEARING, _MEAN = "clearing_price_eur_per_kw_y", "mean_price_eur_per_kw_y"
_COST, _UPPER_COST = "cost_meur_per_y", "upper_cost_meur_per_y"
_UPPER_MEAN = f"upper_{_MEAN}"
_MOST_WINNERS = 8


def volume_and_curve(word: Word, facts: Facts) -> None:
    curve, target = facts.table("demand_curve"), facts.headline("target_volume")
    if not curve:
        return
    word.heading("Volume and demand curve")
    if target:
        how = "It is given as an input." if facts.is_typed("target_volume") else ""
        word.text(f"The {target.name} is {target} of de-rated capacity.", how)
        _volume_lines(word, facts)

    lowest, cap = curve.ends(PRICE)
    until = curve.figure(curve.where(PRICE, cap.value).rows[-1], _VOLUME)
    end = curve.figure(curve.where(PRICE, lowest.value).rows[0], _VOLUME)
    has_slope = end.value > until.value
    word.text(
        "The demand curve says how much the auction buys at each price.",
        f"It pays up to {cap}" + f" for the first {until}" * bool(until.value) + ".",
        f"The price then falls to {lowest.number} at {end}." * has_slope,
    )
    finding = f"The auction buys up to {until}, at no more than {cap.number}"
    if has_slope:
        finding = f"The price falls from {cap.number} to {lowest.number} between {until} and {end}"
    note = warning(evidence.of_curve(facts))
    word.chart("demand_curve", "The demand curve", curve, finding, note)
    every = facts.table("auction_curves")
    if len({row["auction"] for row in every.rows}) > 1:
        curve = every.only(row for row in every.rows if row[_VOLUME])
    names = ["auction", "delivery", "point", _VOLUME, PRICE]
    word.result("Points of the demand curve", curve, names, note)
    _standard(word, facts)


def _volume_lines(word: Word, facts: Facts) -> None:
    lines = facts.table("auction_volume").where("auction", facts.auction.auction)
    if len(lines.rows) > 1:
        *parts, total = lines.rows
        inputs, kept = facts.study.assumptions, [*(row for row in parts if row[_VOLUME]), total]
        word.result(
            "From the need for capacity to the target volume",
            lines.only(
                r | {"basis": for_a_reader(inputs, r["basis"] or "")} for r in kept
            ).stressing(kept[-1]["line"]),
            ["line", _VOLUME, "basis"],
            warning(evidence.of_headline(facts, "target_volume")),
        )


def _standard(word: Word, facts: Facts) -> None:
    if not facts.table("reliability_standard"):
        return
    (hours, name), legal = reliability_standard(facts.study), legal_standard_h(facts.study)
    word.heading("Reliability standard", 2)
    word.text(
        "More capacity is worth its cost only if, without it, demand goes unserved for enough "
        f"hours. For {name}, the last option to be built, that is {hours:.1f} hours a year.",
        f"The legal standard is {legal:.1f} hours a year." if legal is not None else "",
    )
    word.text(warning(evidence.of_standard(facts)), style="Note")


def _cleared(facts: Facts) -> Result:
    table = facts.table("clearing")
    return table.only(row for row in table.rows if row["offered_mw"])


def outcome_sentence(facts: Facts) -> str:
    """Of the first auction, or "" if it has no bids."""
    if not (table := _cleared(facts).where("auction", facts.auction.auction)):
        return ""
    bought, price, low, high = (
        table.figure(table.rows[0], name) for name in ("bought_mw", _CLEARING, _COST, _UPPER_COST)
    )
    if not bought.value:
        return "The auction accepts none of the bids."
    cost = f"{low.number} to {high}" if low.number != high.number else low
    return f"The auction would buy {bought} and clear at {price}. Consumers would pay {cost}."


def outcome(word: Word, facts: Facts) -> None:
    if not (table := _cleared(facts)):
        return
    bids = facts.table("cleared_bids").where("auction", facts.auction.auction)
    has_range = any(row[_COST] != row[_UPPER_COST] for row in table.rows)
    note = warning(evidence.of_outcome(facts))
    word.heading("Expected outcome")
    word.text(
        outcome_sentence(facts),
        "Each winner is paid its own bid."
        if facts.auction.pricing == PAY_AS_BID
        else "Every winner is paid the clearing price.",
        "A bid that we calculate is the part of a plant's costs that the markets do not cover. "
        "Real bidders may ask more, so this is no forecast."
        * any(row["origin"] != PASTED for row in bids.rows),
        "In the upper bound, each of them asks the clearing price, or its cap if that is lower."
        * has_range,
    )
    prices = [_MEAN, _UPPER_MEAN, _COST, _UPPER_COST] if has_range else [_MEAN, _COST]
    names = ["auction", "bought_mw", _CLEARING, *prices]
    word.result("Outcome of each auction", table, names, "Costs are before any payback.", note)
    if (first := table.where("auction", facts.auction.auction)) and first.rows[0]["bought_mw"]:
        bought, price = (first.figure(first.rows[0], name) for name in ("bought_mw", _CLEARING))
        lines = facts.table("supply_and_demand").where("auction", facts.auction.auction)
        finding = f"The auction would buy {bought} at a clearing price of {price.number}"
        point = (bought.value, price.value, f"{bought} at {price.number}")
        word.chart("supply_and_demand", "Supply and demand", lines, finding, note, *point)
        _winners(word, bids, note)
    _real_auctions(word, facts, note)


def _winners(word: Word, bids: Result, note: str) -> None:
    won = sorted((row for row in bids.rows if row[_ACCEPTED]), key=lambda row: -row[_ACCEPTED])
    if not won:
        return
    rest = won[_MOST_WINNERS:]
    rest_mw = formatted(sum(row[_ACCEPTED] for row in rest), "#,##0")
    is_pasted = all(row["origin"] == PASTED for row in won)
    word.result(
        "The largest winning bids" if rest else "The winning bids",
        bids.only(won[:_MOST_WINNERS]),
        ["bid", *["origin"] * (not is_pasted), _ACCEPTED, PRICE, "paid_eur_per_kw_y"],
        f"Not shown: {counted(len(rest), 'smaller winner')} with {rest_mw} MW." * bool(rest),
        f"Accepted in full or in part: {len(won):,} of {counted(len(bids.rows), 'bid')}.",
        "Volumes are de-rated.",
        note,
    )


def _real_auctions(word: Word, facts: Facts, note: str) -> None:
    table = facts.table("auction_outcomes").having(_MEAN)
    if not (real := table.having("published_eur_per_kw_y")):
        return
    if all(row[_UPPER_MEAN] in (None, row[_MEAN]) for row in table.rows):
        table = replace(table, charts=[replace(each, series=[_MEAN]) for each in table.charts])
    paid = " to ".join(dict.fromkeys(each.number for each in real.ends(_MEAN)))
    word.chart(
        "auction_outcomes",
        "Our results beside real auctions",
        table,
        f"Real auctions have paid a mean price of {paid}",
        f"In {facts.money}. Real auctions had other plants and rules, so this is no test. "
        + warning(evidence.of_outcome(facts) + evidence.sources(facts, "real_auctions")),
    )

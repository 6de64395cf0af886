"""The sections that lead from costs and rents to net CONE and the caps."""

import math
from dataclasses import replace

from pyxl.chapters.basis.costs import convention_words
from pyxl.chapters.basis.finance import CostOfCapital
from pyxl.chapters.basis.market_prices import RentRules, RentSources
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.earners import PUBLISHED
from pyxl.chapters.calibration.existing_fleet import intermediate_cap
from pyxl.engine.input_groups import group_of
from pyxl.engine.shown import kw_or_mw
from pyxl.report import evidence
from pyxl.report.evidence import warning
from pyxl.report.facts import CAP, GROSS, NET, RENT, Facts, Result
from pyxl.report.word import Word
from pyxl.report.wording import DERATED, INSTALLED, capital, continued, for_a_reader, formatted

_MOST_TECHNOLOGIES = 12
_ANCILLARY, _MISSING = "ancillary_eur_per_kw_y", "derated_missing_money_eur_per_kw_y"
_CAPEX, _FIXED, _LIFE = "capex_eur_per_kw", "fixed_om_eur_per_kw_y", "life_years"
_CAPITAL = ("risk_free_rate", "equity_risk_premium", "cost_of_debt", "gearing", "inflation")


def technologies(facts: Facts, key: str = "net_cone") -> Result:
    """A table's rows by rising net CONE. Of a long list, the cheapest and the reference."""
    cones = sorted(facts.table("net_cone").rows, key=lambda r: (r[NET] is None, r[NET] or 0))
    names = [row["technology"] for row in cones]
    reference = facts.reference.get("technology")
    kept = dict.fromkeys([*names[:_MOST_TECHNOLOGIES], reference])
    table = facts.table(key).labelled(**{NET: capital(facts.net_cone)})
    rows = (row for name in kept for row in table.where("technology", name).rows)
    return table.only(rows).stressing(reference)


def reference_sentence(facts: Facts) -> str:
    """The Summary's lines, unless a typed CONE makes them other than the plant's own."""
    if not (best := facts.reference):
        return ""
    table, name = facts.table("net_cone"), best["technology"]
    net = table.figure(best, NET)
    gross, rent, ancillary = map(
        facts.headline, ("reference_gross_cone", "reference_rent", "reference_ancillary")
    )
    is_typed = facts.is_typed("reference_gross_cone") or facts.is_typed("best_net_cone")
    if is_typed or not (gross and rent and ancillary):
        return (
            f"{name} has a gross CONE of {table.figure(best, GROSS)}. After its income from the "
            f"markets and its de-rating, its {facts.net_cone} is {net}."
        )
    return (
        f"{name} has a gross CONE of {gross}. Less a rent of {rent.number}"
        + f" and ancillary income of {ancillary.number}" * bool(ancillary.value)
        + f", in the same unit, its net CONE is {net.number}."
    )


def costs(word: Word, facts: Facts) -> None:
    if not (table := technologies(facts)):
        return
    word.heading("Costs and discount rate")
    if best := facts.reference:
        capex, fixed, life, gross = (table.figure(best, n) for n in (_CAPEX, _FIXED, _LIFE, GROSS))
        word.text(
            f"The reference technology, {best['technology']}, has a gross CONE of {gross}.",
            f"This recovers an investment of {capex} over {life}, and covers {fixed} of fixed "
            "operation and maintenance (O&M)." * bool(capex.value),
            convention_words(facts.study).strip(),
        )
    if rate := facts.headline("reference_rate"):
        basis = for_a_reader(facts.study.assumptions, rate.basis)
        capital, group = facts.study.read(CostOfCapital), group_of(CostOfCapital)
        parts = [
            f"{group.field(each).label.lower()} {formatted(getattr(capital, each), '0.00%')}"
            for each in _CAPITAL
        ]
        word.text(
            f"Its discount rate is {rate} ({continued(basis).rstrip('.')}).",
            "WACC is the weighted average cost of capital, and anything added to it is a premium "
            f"for the technology's risk. The WACC rests on: {', '.join(parts)}, asset beta "
            f"{capital.asset_beta:.2f} and tax {capital.tax_rate:.1%}." * ("WACC" in rate.basis),
        )
    count = len(facts.table("net_cone").rows)
    has_charges = any(row.network_charge_eur_per_kw_y for row in facts.study.rows(Technology))
    word.result(
        "Costs of new plants",
        table,
        ["technology", _CAPEX, _LIFE, "hurdle_rate", _FIXED, GROSS],
        f"Shown are {len(table.rows)} of {count} technologies." * (count > len(table.rows)),
        "Fixed O&M includes network charges, less any network credit." * has_charges,
        warning(evidence.of_costs(facts)),
    )


def rents(word: Word, facts: Facts) -> None:
    if not (best := facts.reference):
        return
    table, name, note = technologies(facts), best["technology"], warning(evidence.of_rents(facts))
    word.heading("Rents")
    word.text(
        "A plant's rent is what it earns from selling energy, less its running costs. "
        f"{name} earns a rent of {table.figure(best, RENT)}, as a level amount over its life.",
        f"Ancillary services, such as balancing, add {table.figure(best, _ANCILLARY).number}."
        * bool(best[_ANCILLARY]),
        "The rents are given as inputs, and the annex has their sources."
        if facts.study.read(RentSources).net_cone_rent_source == PUBLISHED
        else f"The rent rests on: {continued(best['rent_origin'])}.",
    )
    hourly = technologies(facts, "new_entrant_rents").having("years")
    if hourly:
        parts = ["ordinary_rent_eur_per_kw_y", "scarcity_rent_eur_per_kw_y", "payback_eur_per_kw_y"]
        has_payback = any(row[parts[2]] for row in hourly.rows)
        word.text(
            "Rent = ordinary rent + scarcity rent − payback. Scarcity rent comes from a few hours "
            "of very high prices, so it is the least certain part.",
            "Payback is what a plant with a capacity contract returns when the electricity price "
            "is above the strike price." * has_payback,
            "A yearly limit, the stop-loss, is counted here."
            if has_payback and facts.study.read(RentRules).caps_have_stop_loss
            else "No yearly limit (stop-loss) is counted here." * has_payback,
        )
        word.result("Rents of new plants", hourly, ["technology", *parts, RENT], note)
        _rents_by_year(word, facts, note)
    else:
        word.result("Income of new plants", table, ["technology", RENT, _ANCILLARY], note)
    _sources_of_rents(word, facts, note)


def _rents_by_year(word: Word, facts: Facts, note: str) -> None:
    years = facts.table("rents_by_year")
    if not (years and years.charts and (is_drawn := years.charts[0].where)):
        return
    years = years.only(row for row in years.rows if is_drawn(facts.study, row)).having(RENT)
    if len(years.rows) < 2:
        return
    name, (low, high) = facts.reference["technology"], years.ends(RENT)
    best = years.where(RENT, high.value).rows[0]
    if best["share_of_rent"] and low.number != high.number:
        share, weight = (years.figure(best, each) for each in ("share_of_rent", "weight"))
        word.text(
            f"The rent of {name} is a mean over {len(years.rows)} years of prices. Its best year, "
            f"{best['year']}, has a weight of {weight} and gives {share} of that rent."
        )
    finding = (
        f"The rent of {name} runs from {low.number} in its worst year to {high.number} in its best"
    )
    if low.number == high.number:
        finding = f"The rent of {name} is {high.number} in every year"
    word.chart("rents_by_year", "Rent, year by year", years, finding, note)


def _sources_of_rents(word: Word, facts: Facts, note: str) -> None:
    table = facts.table("net_cone_by_source").having(NET)
    if len(table.rows) < 2:
        return
    low, high = table.ends(NET)
    name = facts.reference["technology"]
    word.text(
        f"Depending on the source of the rents, the {facts.net_cone} of {name} lies between "
        f"{low.number} and {high}."
    )
    cap = [CAP] * any(facts.is_the_cap(row[CAP]) for row in table.rows)
    labelled = table.labelled(**{RENT: f"Rent of {name}", NET: f"Its {facts.net_cone}"})
    names = ["source", RENT, NET, "best_new_entrant", *cap]
    word.result("Results on each source of rents", labelled, names, note)


def net_cone_and_caps(word: Word, facts: Facts) -> None:
    existing = facts.table("existing_missing_money").having(_MISSING)
    if facts.reference or existing:
        word.heading("Net CONE and price caps")
    if facts.reference:
        _net_cone(word, facts)
    if existing:
        _existing_plants(word, facts, existing)


def _net_cone(word: Word, facts: Facts) -> None:
    best, table = facts.reference, technologies(facts)
    name, net = best["technology"], table.figure(best, NET)
    chosen, given, cap = map(
        facts.headline, ("reference_technology", "best_net_cone", "global_cap")
    )
    assert chosen
    word.text(
        "Net CONE = (gross CONE − rent − ancillary income) ÷ de-rating factor.",
        f"For {name}, this gives {net}.",
        f"The auction uses another net CONE, {given.number}, which is given as an input."
        if given and facts.is_typed("best_net_cone")
        else "",
        f"{name} is the reference technology: {continued(chosen.basis)}",
    )
    if cap and not facts.is_typed("global_cap"):
        word.text(f"The {cap.name} is {cap}: {continued(cap.basis)}")
    _steps_to_net_cone(word, facts, table)

    note = warning(evidence.of_costs(facts) + evidence.of_rents(facts))
    table = table.only(r | {"status": chosen.column.label} if r == best else r for r in table.rows)
    names = ["technology", GROSS, RENT, _ANCILLARY, "derating", NET, "status"]
    word.result("Net CONE of each technology", table, names, note)
    if len((known := table.having(NET)).rows) > 1:
        finding = f"{name} has the lowest {facts.net_cone}, at {net.number}"
        if known.rows[0][NET] < net.value:
            finding = f"{name} is the reference: cheaper options are too small or not eligible"
        word.chart("net_cone", "The technologies compared", known, finding, note)


def _steps_to_net_cone(word: Word, facts: Facts, cones: Result) -> None:
    """From gross CONE on. The steps before it lead through figures that the report never names."""
    best, steps = facts.reference, facts.table("net_cone_bridge")
    start, end = "from_eur_per_kw_y", "to_eur_per_kw_y"
    at_gross = [n for n, row in enumerate(steps.rows[:-1]) if math.isclose(row[end], best[GROSS])]
    if not at_gross:
        return
    *moves, last = steps.rows[at_gross[0] + 1 :]
    gross, net = cones.figure(best, GROSS), cones.figure(best, NET)
    capacity = kw_or_mw(facts.study)
    first = {
        "step": f"{gross.column.label} per {INSTALLED} {capacity}",
        start: 0.0,
        end: gross.value,
    }
    rows = [first, *moves, last | {"step": f"{net.column.label} per {DERATED} {capacity}"}]
    unit = f"{gross.column.unit}; after the de-rating, {net.column.unit}"
    steps = replace(
        steps, rows=rows, columns=steps.columns | {start: replace(net.column, unit=unit)}
    )
    earned = (best[RENT] + (best[_ANCILLARY] or 0)) / gross.value if gross.value else 0
    finding = f"{best['technology']} earns {earned:.0%} of its gross CONE in the markets"
    if earned <= 0:
        finding = f"The markets cover none of the gross CONE of {best['technology']}"
    note = warning(evidence.of_reference(facts))
    word.chart("net_cone_bridge", "From gross CONE to net CONE", steps, finding, note)


def _existing_plants(word: Word, facts: Facts, table: Result) -> None:
    cap, setter = facts.headline("intermediate_cap"), intermediate_cap(facts.study)[1]
    verdict = "No existing plant that may set the cap misses money."
    if cap and facts.is_typed("intermediate_cap"):
        verdict = f"The {cap.name} of {cap} is given as an input, and does not follow from it."
    elif cap and setter:
        verdict = f"That of {setter} sets the {cap.name}, at {cap}."
    word.heading("Existing plants", 2)
    word.text(
        "A plant's missing money is the part of its yearly fixed costs that its rent and ancillary "
        "income do not cover.",
        verdict,
    )
    table = table.only(sorted(table.rows, key=lambda row: -row[_MISSING])[:_MOST_TECHNOLOGIES])
    word.result(
        "Missing money of existing plants, highest first",
        table.labelled(**{_MISSING: "Missing money"}).stressing(setter),
        [
            *("technology", _FIXED),
            *["other_cost_eur_per_kw_y"] * any(r["other_cost_eur_per_kw_y"] for r in table.rows),
            *(RENT, _ANCILLARY, "derating", _MISSING),
            *["status"] * any(r["status"] and r["technology"] != setter for r in table.rows),
        ],
        "Each line is the mean of a technology's units. One unit's surplus does not cover "
        "another's shortfall, so the lines need not add up.",
        warning(evidence.of_existing(facts)),
    )

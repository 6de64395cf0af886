"""Which figures rest on an input whose source calls it illustrative, unverified or the like."""

import re

from pyxl.chapters.auction.point_rules import has_price_rules
from pyxl.chapters.basis.entrants import entrants
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.calibration.earners import PUBLISHED
from pyxl.chapters.market.rent_steps import has_prices
from pyxl.engine.input_groups import groups
from pyxl.engine.places import SOURCE
from pyxl.engine.provenance import is_placeholder
from pyxl.report.facts import Facts

MEANINGS = {
    "illustrative": "Chosen to show the method. It is no estimate for this market.",
    "stand-in": "Taken from another market, because no local figure was at hand.",
    "reconstructed": "Rebuilt from published summaries.",
    "unverified": "Not checked against a legal text or another primary source.",
    "second-hand": "Taken from a document that quotes it, and not from the original.",
}
# What each input is called, and what its source says.
Sources = list[tuple[str, str]]
_MARKET_PRICES = ("fuel_prices", "carbon_price", "market_prices")
_SIMULATION = ("fleet", "zones", "links", "market_weather", "market_rules", "adequate_lole_h")


def marks(sources: Sources) -> dict[str, list[str]]:
    """The inputs that carry each mark."""
    found = {m: [name for name, source in sources if m in source.lower()] for m in MEANINGS}
    return {mark: list(dict.fromkeys(names)) for mark, names in found.items() if names}


def warning(sources: Sources) -> str:
    """A sentence for below a table or a chart, or ""."""
    if not (found := list(marks(sources))):
        return ""
    listed = " or ".join(filter(None, [", ".join(found[:-1]), found[-1]]))
    return f"Rests partly on {listed} inputs."


def sources(facts: Facts, *names: str, **cells: str) -> Sources:
    """Of input groups and single inputs, by name; of a table, only the rows with these cells."""
    inputs, found = facts.study.assumptions, []
    for group in filter(inputs.has, groups()):
        if group.is_table and group.key in names:
            rows = (r for r in inputs.records(group) if cells.items() <= r.items())
            found += [(re.split("[:,]", group.title)[0], row[SOURCE] or "") for row in rows]
        elif not group.is_table and {group.key, *(f.name for f in group.fields)} & set(names):
            found += [
                (
                    group.title if group.key in names else group.field(each["name"]).label,
                    each[SOURCE] or "",
                )
                for each in inputs.records(group)
                if each["value"] is not None and (group.key in names or each["name"] in names)
            ]
    return found


def of_auction(facts: Facts) -> Sources:
    return sources(facts, "auctions", auction=facts.auction.auction)


def of_costs(facts: Facts, **technology: str) -> Sources:
    common = sources(facts, "cost_of_capital", "cone_rate", "price_index", "cost_percentages")
    # Only the check knows which of the blank preset's placeholders are in use.
    if any("placeholder" in check for check in facts.failed_checks):
        common.append(("Placeholders", "illustrative"))
    return common + sources(facts, "technologies", **technology)


def of_rents(facts: Facts, **technology: str) -> Sources:
    if not facts.reference:
        return []
    source = facts.study.read(RentSources).net_cone_rent_source
    own = sources(facts, "technologies", **technology) + sources(facts, "rent_path")
    blank = {each.name for each in entrants(facts.study) if each.row.derating is None}
    if blank & set(technology.values() or blank) and has_prices(facts.study, "simulated"):
        own.append(("Simulated de-rating", "illustrative"))
    return own + _of_prices(facts, source, facts.reference["rent_origin"])


def of_existing(facts: Facts) -> Sources:
    if not (table := facts.table("existing_missing_money")):
        return []
    source = facts.study.read(RentSources).intermediate_cap_rent_source
    own = sources(facts, "existing_technologies", "existing_units", "existing_risk_premium")
    return own + _of_prices(facts, source, table.caption)


def _of_prices(facts: Facts, source: str, origin: str) -> Sources:
    if source == PUBLISHED:
        return []
    simulation = _SIMULATION if source != "imported" else ()
    behind = sources(facts, "auction_rents", *_MARKET_PRICES, *simulation)
    return [("The electricity prices", origin), *behind]


def of_reference(facts: Facts) -> Sources:
    """Behind the net CONE that is calculated for the reference technology."""
    name = facts.reference.get("technology")
    return of_costs(facts, technology=name) + of_rents(facts, technology=name) if name else []


def of_standard(facts: Facts) -> Sources:
    method = ("The method of the reliability standard", facts.table("reliability_standard").caption)
    return [method, *sources(facts, "value_of_lost_load", "prolongations"), *of_costs(facts)]


def of_headline(facts: Facts, name: str) -> Sources:
    if (figure := facts.headline(name)) is None:
        return []
    if facts.is_typed(name):
        return of_auction(facts) + sources(facts, "target_volume_mw") * (name == "target_volume")
    if name == "global_cap":
        rules = sources(facts, "cap_correction_factor", "cap_floor_share")
        if is_placeholder(facts.study.assumptions, "cap_correction_factor"):
            rules.append(("Correction factor", "illustrative"))
        net_cone = of_headline(facts, "best_net_cone")
        return _of_points(facts) + (rules + net_cone) * has_price_rules(facts.study, facts.auction)
    if name == "target_volume":
        lines = ("The lines of the volume", facts.table("auction_volume").caption)
        simulation = sources(facts, *_SIMULATION) if facts.table("simulated_need") else []
        return [("The need for capacity", figure.basis), lines, *of_auction(facts), *simulation]
    if name == "reference_gross_cone":
        return of_costs(facts)
    return of_existing(facts) if name == "intermediate_cap" else of_reference(facts)


def _of_points(facts: Facts) -> Sources:
    return sources(facts, "curve_points", curve=facts.auction.curve)


def of_curve(facts: Facts) -> Sources:
    names = ("best_net_cone", "global_cap", "target_volume")
    return _of_points(facts) + [each for name in names for each in of_headline(facts, name)]


def of_outcome(facts: Facts) -> Sources:
    bids = sources(facts, "bids") + of_existing(facts) + of_rents(facts)
    return of_curve(facts) + of_headline(facts, "intermediate_cap") + bids


def of_draws(facts: Facts) -> Sources:
    return of_costs(facts) + of_rents(facts) + sources(facts, "distributions", "correlations")

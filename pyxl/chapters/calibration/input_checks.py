"""Checks that no figure of ours passes for one of the analyst's."""

from collections.abc import Collection, Iterator, Sequence

from pyxl.chapters.basis.checks import Finding
from pyxl.chapters.basis.entrants import entrants
from pyxl.chapters.basis.existing_inputs import ExistingTechnology, ExistingUnit
from pyxl.chapters.basis.finance import NOMINAL, ConeRate, CostOfCapital
from pyxl.chapters.basis.fuel import emission_factor
from pyxl.chapters.basis.market_prices import RentRules, RentSources
from pyxl.chapters.basis.money import (
    MONEY,
    IndexYear,
    PriceBase,
    cost_year,
    currency,
    income_year,
    money_factor,
)
from pyxl.chapters.basis.technologies import TECHNOLOGIES, Technology
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.earners import PUBLISHED
from pyxl.chapters.market.fleet_inputs import FleetRow
from pyxl.engine.deletions import in_words
from pyxl.engine.input_groups import group_of
from pyxl.engine.provenance import Figure, cells_in_words, is_started_blank, our_figures
from pyxl.engine.study import Study
from pyxl.engine.units import EUR

_OWN_SOURCE = "If one is right for your market, write your own Source beside it."
_PLANTS = (ExistingTechnology, ExistingUnit, FleetRow)
_PERIOD, _INFLATION = "investment_period_years", "price_base_inflation"
_PRICE_YEARS = ("auction_price_year", "cost_price_year", "income_price_year")


def input_findings(study: Study) -> dict[str, Finding]:
    """By the label of each check. As with the other checks, a failure is also a notice."""
    figures = our_figures(study.assumptions)
    findings = {
        "The amounts are in the workbook's currency": _are_in_own_currency(study, figures),
        "Each changed figure has its own source": _have_own_sources(study, figures),
    }
    if is_started_blank(study.assumptions):
        findings["Net CONE rests on no placeholder"] = _rests_on_no_placeholder(study, figures)
    if added := [each for each in figures if each.is_added and each.currencies]:
        sheets = in_words(list(dict.fromkeys(each.group.sheet.name for each in added)))
        study.notice(
            f"Figures that came with an added part are still our defaults, on {sheets}. Their "
            "Source says so. Replace those that matter to you."
        )
    if plants := [each for each in added if each.group.cls in _PLANTS]:
        findings["The existing plants are your market's"] = (
            False,
            (
                "These Belgian plants came with an added part, and results rest on them. "
                f"Replace them: {cells_in_words(study.assumptions, plants)}. {_OWN_SOURCE}"
            ),
        )
    for passes, detail in findings.values():
        if passes is False:
            study.notice(detail)
    return findings


def in_other_currency(study: Study, figures: Sequence[Figure]) -> list[Figure]:
    """The amounts that we shipped in another currency, and that nobody has touched since."""
    return [each for each in _shipped_elsewhere(study, figures) if EUR in each.field.unit]


def _shipped_elsewhere(study: Study, figures: Sequence[Figure]) -> Iterator[Figure]:
    for each in figures:
        is_other = each.currencies and currency(study) not in each.currencies
        if is_other and each.value and not each.group.sheet.is_in_euros:
            yield each


def _are_in_own_currency(study: Study, figures: Sequence[Figure]) -> Finding:
    if any(each.group.cls is IndexYear for each in _shipped_elsewhere(study, figures)):
        study.notice(
            f"The price index on {MONEY.name} still has the inflation of another currency. "
            f"Replace it with that for {currency(study)}, or delete its rows."
        )
    if not (stale := in_other_currency(study, figures)):
        return True, "No amount is left from another currency."
    return False, (
        f"The currency is {currency(study)}, but we shipped these amounts in another one, and "
        f"nothing converts them. Type your own: {cells_in_words(study.assumptions, stale)}. "
        f"{_OWN_SOURCE}"
    )


def _have_own_sources(study: Study, figures: Sequence[Figure]) -> Finding:
    if not (changed := [each for each in figures if each.is_overwritten]):
        return True, "No figure was overwritten while its Source still names ours."
    return False, (
        "These figures were overwritten, but their Source still names ours. Write your own source "
        f"in that cell, or undo the change: {cells_in_words(study.assumptions, changed)}."
    )


def _rests_on_no_placeholder(study: Study, figures: Sequence[Figure]) -> Finding:
    left = {each.field.name: each for each in figures if each.is_placeholder}
    inputs = study.assumptions
    if not inputs.has(Technology) or not inputs.records(group_of(Technology)):
        return None, "No plant is entered yet."
    in_use = set(_in_use(study, left))
    if not (used := [left[name] for name in left if name in in_use]):
        detail = "It uses none of those that are left."
        if factor := left.get("cap_correction_factor"):
            detail += f" A cap that follows it uses one: {cells_in_words(inputs, [factor])}."
        return True, detail
    hint = f" A Hurdle rate on {TECHNOLOGIES.name} takes the place of the cost of capital."
    return False, (
        "The results rest on placeholders, which describe no market. Type your own: "
        f"{cells_in_words(inputs, used)}. {_OWN_SOURCE}"
        + hint
        * any(each.field.name == "risk_free_rate" for each in used)
    )


def _in_use(study: Study, placeholders: Collection[str]) -> Iterator[str]:
    """The names of the scalars that net CONE, the standard or the simulation depends on."""
    plants = entrants(study)
    if any(each.row.hurdle_rate is None for each in plants):
        yield from (f.name for f in group_of(CostOfCapital).fields if f.name != _PERIOD)
    if study.read(ConeRate).cone_level_terms == NOMINAL:
        yield "inflation"
    if any(each.row.own_period_years is None for each in plants):
        yield _PERIOD
    is_hourly = study.read(RentSources).net_cone_rent_source != PUBLISHED
    if is_hourly or study.read(AuctionRules).value_of_lost_load is not None:
        yield from (f"{each.fuel}_price" for each in plants)
        yield from ("co2_price" for each in plants if emission_factor(study, each.fuel))
    if study.has(FleetRow) or (is_hourly and study.read(RentRules).strike_price_basis == "fuel"):
        yield from ("gas_price", "co2_price")
    if is_hourly:
        # Imported history is moved from each hour's own year.
        yield from ["auction_price_year", *[_INFLATION] * (not study.rows(IndexYear))]
    base, indexed = study.read(PriceBase), {row.year for row in study.rows(IndexYear)}
    for own in (each.row.price_year for each in plants):
        for name, year in zip(
            _PRICE_YEARS[1:], (cost_year(study, own), income_year(study, own)), strict=True
        ):
            is_typed = year == own or name not in placeholders
            first, last = sorted((year, base.auction_price_year))
            if first < last and (is_typed or money_factor(study, year) != 1):
                yield from (_PRICE_YEARS[0], *[name] * (not is_typed))
                yield from [_INFLATION] * (not indexed.issuperset(range(first + 1, last + 1)))

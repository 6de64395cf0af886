"""The reliability standard by ACER's method, beside the one in law."""

import math
from collections.abc import Iterator

from pyxl import auction as model
from pyxl.auction import CapacityOption
from pyxl.chapters.auction.auction_inputs import AUCTIONS
from pyxl.chapters.auction.simulated_need import legal_standard_h
from pyxl.chapters.auction.standard_inputs import Prolongation
from pyxl.chapters.auction.terms import AUCTION, has_rows
from pyxl.chapters.basis.checks import Finding, result_check
from pyxl.chapters.basis.finance import AFTER_TAX, ConeRate, wacc
from pyxl.chapters.basis.generators import variable_cost_of
from pyxl.chapters.basis.money import (
    PriceBase,
    currency,
    in_result_money,
    money_factor,
    result_year,
)
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.net_cones import eligible_net_cones
from pyxl.chapters.calibration.new_capacity import needed_mw
from pyxl.chapters.cost_study.investment_inputs import Extension
from pyxl.chapters.cost_study.investment_tables import lifetime_extension
from pyxl.cone import gross_cone
from pyxl.engine.input_groups import group_of
from pyxl.engine.lacking import Awaited
from pyxl.engine.result_tables import Chart, Row, number_column, result_table, text_column
from pyxl.engine.study import Study, step
from pyxl.errors import ModelError

# The value of lost load is seldom known more closely than this, and the hours move with it.
_AGREEING_FACTOR = 2


@step
def capacity_options(study: Study, case: str) -> list[CapacityOption]:
    """The eligible new plants and the life extensions, in the money of the results."""
    new = [
        CapacityOption(
            cone.name,
            cone.derated_gross_eur_per_kw_y,
            variable_cost_of(study, cone.costs.entrant, result_year(study)).total,
            cone.derated_potential_mw,
        )
        for cone in eligible_net_cones(study, case)
    ]
    return new + [_prolonged(study, row, case) for row in study.rows(Prolongation)]


def reliability_standard(
    study: Study, case: str = "base", rules: AuctionRules | None = None
) -> tuple[float, str]:
    """Accepted loss of load [h/y], and the name of the option that sets it."""
    rules = rules or study.read(AuctionRules)
    worth, options = _value_of_lost_load(rules), capacity_options(study, case)
    try:
        hours, option = model.reliability_standard(
            options,
            value_of_lost_load_eur_per_mwh=worth,
            need_mw=needed_mw(study)
            if rules.new_capacity_need_mw is None
            else rules.new_capacity_need_mw,
        )
    except ModelError:
        raise study.error(
            rules,
            "value_of_lost_load",
            "It is not above the variable cost of any eligible technology, so none is worth "
            "running to avoid lost load.",
            "Enter a higher value.",
        ) from None
    return hours, option.name


def has_standard(study: Study) -> bool:
    """Whether there is enough to calculate one."""
    return has_rows(study, Technology) and study.read(AuctionRules).value_of_lost_load is not None


def _value_of_lost_load(rules: AuctionRules) -> float:
    if rules.value_of_lost_load is None:
        group, message = group_of(AuctionRules), "No reliability standard is calculated."
        raise Awaited(
            group, message, f"For one, enter the value of lost load on {group.sheet.name}."
        )
    return rules.value_of_lost_load


def _prolonged(study: Study, row: Prolongation, case: str) -> CapacityOption:
    capex, years = row.capex_eur_per_kw, row.added_years
    if capex is None:
        costs = {each["plant"]: each["cost_eur_per_kw"] for each in study.table(lifetime_extension)}
        capex = costs[row.extension]
    if years is None:
        years = next(e.added_years for e in study.rows(Extension) if e.plant == row.extension)
    rate = wacc(study, case).real
    if study.read(ConeRate).cone_rate_basis != AFTER_TAX:
        rate = wacc(study, case).pre_tax_real + (row.hurdle_premium or 0.0)
        if row.hurdle_premium is None and capex:
            study.notice(
                f"{row.option} has a blank Hurdle premium, so it is calculated with none, which "
                f"may understate its cost. Type one on {study.sheet_name(AUCTIONS)}, and 0 for "
                "none."
            )
    yearly = gross_cone(
        capex_eur_per_kw=capex,
        fixed_om_eur_per_kw_y=row.fixed_om_eur_per_kw_y,
        rate=rate,
        years=years,
    )
    factor = money_factor(study, study.read(PriceBase).cost_price_year)
    return CapacityOption(
        row.option,
        factor * yearly / row.derating,
        factor * (row.variable_eur_per_mwh or 0.0),
        math.inf if row.potential_mw is None else row.potential_mw * row.derating,
    )


def _caption(study: Study) -> str:
    rules = study.read(AuctionRules)
    return (
        f"ACER's method [unverified]: fixed cost over the value of lost load of "
        f"{rules.value_of_lost_load:,.0f} {currency(study)}/MWh less variable cost. The option "
        f"that completes {needed_mw(study):,.0f} MW sets it. {in_result_money(study)}"
    )


@result_table(
    "reliability_standard",
    "Reliability standard",
    sheet=AUCTION,
    order=28,
    caption=_caption,
    columns=[
        text_column("option", "Option", 34),
        number_column("break_even_h", "Break-even lost load", "h/y", 2),
        text_column("status", "Status", 20),
        number_column("fixed_eur_per_kw_y", "De-rated fixed cost", "EUR/kW/y"),
        number_column("variable_eur_per_mwh", "Variable cost", "EUR/MWh", 0),
        number_column("potential_mw", "De-rated potential, if limited", "MW", 0),
    ],
    charts=[Chart("bar", "Break-even lost load, and the law", "option", ["break_even_h"])],
)
def standard_table(study: Study) -> Iterator[Row]:
    standard_h, chosen = reliability_standard(study)
    rows: list[Row] = []
    for option in capacity_options(study, "base"):
        hours = option.hours(_value_of_lost_load(study.read(AuctionRules)))
        status = "Sets the standard" if option.name == chosen else ""
        if hours is None or hours < standard_h:
            status = "Never worth running" if hours is None else "Too little potential"
        rows.append(
            {
                "option": option.name,
                "break_even_h": hours,
                "status": status,
                "fixed_eur_per_kw_y": option.fixed_eur_per_kw_y,
                "variable_eur_per_mwh": option.variable_eur_per_mwh,
                "potential_mw": option.potential_mw,
            }
        )
    if (legal_h := legal_standard_h(study)) is not None:
        rows.append({"option": "Legal standard", "break_even_h": legal_h, "status": "An input"})
    yield from sorted(rows, key=lambda row: (row["break_even_h"] is None, row["break_even_h"] or 0))


@result_check("The legal standard fits the calculated one", table=standard_table, order=40)
def standards_agree(study: Study) -> Finding:
    legal_h, (hours, name) = legal_standard_h(study), reliability_standard(study)
    if legal_h is None:
        return None, f"The calculated standard is {hours:.1f} h/y, and no legal one is entered."
    agrees = max(hours, legal_h) <= _AGREEING_FACTOR * min(hours, legal_h)
    text = (
        f"The legal standard is {legal_h:g} h/y and the calculated one {hours:.1f}: "
        f"{'within' if agrees else 'apart by more than'} a factor of {_AGREEING_FACTOR}."
    )
    if legal_h > 0:
        option = next(each for each in capacity_options(study, "base") if each.name == name)
        implied = option.value_of_lost_load(legal_h)
        text += f" The law implies lost load at {implied:,.0f} {currency(study)}/MWh."
    if not agrees:
        study.notice(text)
    # The law is no mistake of the analyst's, so a difference is told but fails nothing.
    return agrees or None, text

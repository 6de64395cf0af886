"""Costs and missing money of the existing fleet, and the intermediate price cap."""

from collections.abc import Iterator

from pyxl.chapters.basis.cost_inputs import EmissionLimits, Emissions
from pyxl.chapters.basis.existing_inputs import ExistingTechnology
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.calibration.auction_inputs import AuctionRules, PriceBase
from pyxl.chapters.calibration.auction_rents import (
    MISSING_MONEY,
    RENT,
    UNIT,
    existing_rents,
    in_auction_euros,
    origin_of,
    units_with_technology,
)
from pyxl.chapters.cost_study.gross_cone_tables import in_cost_euros, variable_cost_of
from pyxl.cone.emissions import emission_test, specific_emissions
from pyxl.cone.existing import MissingMoney, fixed_om, technology_missing_money, unit_missing_money
from pyxl.engine.result_tables import (
    Chart,
    Row,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study, step

EXISTING_COSTS = Sheet(
    "Existing costs", "Auction", 56, "Fixed and variable cost and emissions of each existing unit."
)
_TECHNOLOGY = text_column("technology", "Technology", 20)
_CAPACITY = number_column("capacity_mw", "Capacity", "MW")
_FIXED_OM = number_column("fixed_om_eur_per_kw_y", "Fixed O&M", "EUR/kW/y")
_DERATED = number_column("derated_missing_money_eur_per_kw_y", "De-rated missing money", "EUR/kW/y")
_MONEY_COLUMNS = (
    _DERATED,
    text_column("status", "Status", 20),
    _FIXED_OM,
    RENT,
    number_column("ancillary_eur_per_kw_y", "Ancillary income", "EUR/kW/y"),
    number_column("missing_money_eur_per_kw_y", "Missing money", "EUR/kW/y"),
    percent_column("derating", "De-rating", 1),
    _CAPACITY,
)


@step
def missing_money_of_units(study: Study) -> tuple[MissingMoney, ...]:
    pairs = zip(units_with_technology(study), existing_rents(study), strict=True)
    base = study.read(PriceBase)
    return tuple(unit_missing_money(unit, kind, rent, base) for (unit, kind), rent in pairs)


@step
def missing_money_of_technologies(study: Study) -> tuple[MissingMoney, ...]:
    """Of the technologies that have units."""
    units: dict[str, list[MissingMoney]] = {}
    for unit in missing_money_of_units(study):
        units.setdefault(unit.technology.technology, []).append(unit)
    return tuple(technology_missing_money(group) for group in units.values())


@step
def intermediate_cap(study: Study) -> tuple[float, str]:
    """The highest de-rated missing money [EUR/kW/y], and the technology or unit that has it."""
    by_unit = study.read(AuctionRules).intermediate_cap_basis == "unit"
    everything = (missing_money_of_units if by_unit else missing_money_of_technologies)(study)
    counted = [each for each in everything if each.technology.may_set_cap]
    if not counted:
        raise study.error(
            everything[0].technology,
            "may_set_cap",
            "No technology with units may set the intermediate cap.",
            "Enter yes for at least one.",
        )
    known = {e.name: e.derated_eur_per_kw_y for e in counted if e.derated_eur_per_kw_y is not None}
    if not known:
        raise study.error(
            study.read(RentSources),
            "intermediate_cap_rent_source",
            "No unit that may set the intermediate cap has a rent from this source.",
            "Choose another source, or enter a published rent on Existing technologies.",
        )
    if without := [each.name for each in counted if each.name not in known]:
        study.notice(f"No rent, so left out of the intermediate cap: {'; '.join(without)}.")
    name = max(sorted(known), key=known.__getitem__)
    return known[name], name if known[name] > 0 else ""


def missing_money_basis(study: Study) -> str:
    return f"{in_auction_euros(study)} {origin_of(existing_rents(study))}"


def _money_row(study: Study, money: MissingMoney, basis: str) -> Row:
    status = ""
    if money.eur_per_kw_y is None:
        status = "No rent"
    elif not money.technology.may_set_cap:
        status = "May not set the cap"
    elif basis == study.read(AuctionRules).intermediate_cap_basis:
        status = "Sets the cap" if money.name == intermediate_cap(study)[1] else ""
    return {
        "technology": money.technology.technology,
        _DERATED.name: money.derated_eur_per_kw_y,
        "status": status,
        _FIXED_OM.name: money.fixed_om_eur_per_kw_y,
        RENT.name: money.rent.eur_per_kw_y,
        "ancillary_eur_per_kw_y": money.ancillary_eur_per_kw_y,
        "missing_money_eur_per_kw_y": money.eur_per_kw_y,
        "derating": money.technology.derating,
        _CAPACITY.name: money.capacity_mw,
    }


@result_table(
    "existing_missing_money",
    "Missing money by technology",
    sheet=MISSING_MONEY,
    order=10,
    caption=lambda study: (
        f"{missing_money_basis(study)} Means of each technology's units, weighted by capacity."
    ),
    columns=[
        _TECHNOLOGY,
        *_MONEY_COLUMNS,
        number_column("installed_mw", "Installed in all", "MW", 0),
    ],
    charts=[
        Chart(
            "bar",
            "De-rated missing money by technology",
            x="technology",
            series=[_DERATED.name],
            where=lambda _, row: row[_DERATED.name] is not None,
        )
    ],
)
def missing_money_by_technology(study: Study) -> Iterator[Row]:
    costed = {each.name: each for each in missing_money_of_technologies(study)}
    for kind in sorted(study.rows(ExistingTechnology), key=lambda k: k.technology not in costed):
        row: Row = {"technology": kind.technology, "status": "No unit is costed"}
        if kind.technology in costed:
            row = _money_row(study, costed[kind.technology], "technology")
        yield row | {"installed_mw": kind.installed_mw}


@result_table(
    "existing_unit_missing_money",
    "Missing money by unit",
    sheet=MISSING_MONEY,
    order=20,
    caption=lambda study: (
        f"{missing_money_basis(study)} Fixed O&M less rent and ancillary income, never below zero."
    ),
    columns=[UNIT, _TECHNOLOGY, *_MONEY_COLUMNS],
    charts=[Chart("bar", "De-rated missing money by unit", x="unit", series=[_DERATED.name])],
)
def missing_money_by_unit(study: Study) -> Iterator[Row]:
    for unit in missing_money_of_units(study):
        yield {"unit": unit.name} | _money_row(study, unit, "unit")


@result_table(
    "existing_costs",
    "Costs of existing units",
    sheet=EXISTING_COSTS,
    caption=lambda study: f"{in_cost_euros(study)} At the prices on the Fuel and CO2 sheets.",
    columns=[
        UNIT,
        _TECHNOLOGY,
        _CAPACITY,
        number_column("fixed_om_keur_per_y", "Fixed O&M", "kEUR/y"),
        _FIXED_OM,
        text_column("fixed_om_basis", "Fixed O&M is"),
        number_column("variable_cost_eur_per_mwh", "Variable cost", "EUR/MWh"),
        number_column("emissions_g_per_kwh", "CO₂ net of heat", "g/kWh", 0),
        text_column("emission_test", "Emission test", 18),
    ],
    charts=[
        Chart("bar", "Fixed O&M", x="unit", series=[_FIXED_OM.name]),
        Chart("bar", "Variable cost", x="unit", series=["variable_cost_eur_per_mwh"]),
    ],
)
def existing_costs(study: Study) -> Iterator[Row]:
    emissions, limits = study.read(Emissions), study.read(EmissionLimits)
    for unit, kind in units_with_technology(study):
        fixed_keur_per_y = fixed_om(unit, kind)
        test = emission_test(specific_emissions(unit, emissions), limits)
        yield {
            "unit": unit.unit,
            "technology": kind.technology,
            _CAPACITY.name: unit.capacity_mw,
            "fixed_om_keur_per_y": fixed_keur_per_y,
            _FIXED_OM.name: fixed_keur_per_y / unit.capacity_mw,
            "fixed_om_basis": "estimated" if unit.fixed_om_keur_per_y is None else "entered",
            "variable_cost_eur_per_mwh": variable_cost_of(study, unit).total,
            "emissions_g_per_kwh": test.g_per_kwh,
            "emission_test": test.verdict,
        }

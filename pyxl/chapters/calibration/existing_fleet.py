"""Missing money of the existing fleet, and the intermediate price cap."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from pyxl.chapters.basis.existing_inputs import ExistingTechnology
from pyxl.chapters.basis.existing_units import UNIT, Incumbent, fixed_om, incumbents
from pyxl.chapters.basis.generators import some_of
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.basis.money import in_result_money, result_year
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.earners import existing_ancillary, existing_earners, staying_cost
from pyxl.chapters.calibration.rent_tables import MISSING_MONEY, RENT, existing_rents, origin_of
from pyxl.cone import missing_money
from pyxl.engine.result_tables import (
    Chart,
    Row,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.study import Study, step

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
_OTHER = number_column("other_cost_eur_per_kw_y", "Investment, tests and premium", "EUR/kW/y")


@dataclass(frozen=True)
class MissingMoney:
    """Of one unit, or of a technology's units together, in the money of the results.

    The other cost is recurring investment, tests and the risk premium.
    """

    name: str
    technology: ExistingTechnology
    capacity_mw: float
    fixed_om_eur_per_kw_y: float
    other_cost_eur_per_kw_y: float
    rent_eur_per_kw_y: float | None
    ancillary_eur_per_kw_y: float
    missing_money_eur_per_kw_y: float | None

    @property
    def derated_eur_per_kw_y(self) -> float | None:
        if self.missing_money_eur_per_kw_y is None or self.technology.derating is None:
            return None
        return self.missing_money_eur_per_kw_y / self.technology.derating


@step
def missing_money_of_units(study: Study) -> tuple[MissingMoney, ...]:
    pairs = zip(incumbents(study), existing_rents(study), strict=True)
    return tuple(_of_unit(study, unit, rent.eur_per_kw_y) for unit, rent in pairs)


@step
def missing_money_of_technologies(study: Study) -> tuple[MissingMoney, ...]:
    """Of the technologies that have units."""
    return _by_technology(missing_money_of_units(study))


def _by_technology(units: Sequence[MissingMoney]) -> tuple[MissingMoney, ...]:
    groups: dict[str, list[MissingMoney]] = {}
    for unit in units:
        groups.setdefault(unit.technology.technology, []).append(unit)
    return tuple(map(_weighted_mean, groups.values()))


def _cap_setters(study: Study, units: Sequence[MissingMoney]) -> list[MissingMoney]:
    by_unit = study.read(AuctionRules).intermediate_cap_basis == "unit"
    return [e for e in (units if by_unit else _by_technology(units)) if e.technology.may_set_cap]


def _of_unit(study: Study, unit: Incumbent, rent: float | None) -> MissingMoney:
    cost, ancillary, missing = staying_cost(study, unit), existing_ancillary(study, unit), None
    fixed = fixed_om(study, unit, result_year(study)) / unit.capacity_mw
    if rent is not None:
        missing = missing_money(
            fixed_cost_eur_per_kw_y=cost, rent_eur_per_kw_y=rent, ancillary_eur_per_kw_y=ancillary
        )
    return MissingMoney(
        unit.name, unit.technology, unit.capacity_mw, fixed, cost - fixed, rent, ancillary, missing
    )


def _weighted_mean(units: Sequence[MissingMoney]) -> MissingMoney:
    """By capacity, of the units with a rent. One unit's surplus pays for no other's shortfall."""
    counted = [unit for unit in units if unit.rent_eur_per_kw_y is not None] or units
    first, weights = counted[0], [unit.capacity_mw for unit in counted]
    means: dict[str, Any] = {
        name: fmean([getattr(unit, name) for unit in counted], weights)
        for name, value in vars(first).items()
        if name.endswith("_eur_per_kw_y") and value is not None
    }
    return replace(first, name=first.technology.technology, capacity_mw=sum(weights), **means)


@step
def intermediate_cap(study: Study) -> tuple[float, str]:
    """The highest de-rated missing money [EUR/kW/y], and the technology or unit that has it."""
    counted = _cap_setters(study, missing_money_of_units(study))
    if not counted:
        raise study.error(
            incumbents(study)[0].technology,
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
            "Choose another source, or enter a published rent on Existing units.",
        )
    if without := [each.name for each in counted if each.name not in known]:
        study.notice(f"No rent, so left out of the intermediate cap: {some_of(without)}.")
    name = max(sorted(known), key=known.__getitem__)
    return float(known[name]), name if known[name] > 0 else ""


def intermediate_cap_on_published_rents(study: Study) -> float | None:
    """A cross-check, since a small change in hourly rents moves this cap a long way."""
    pairs = zip(incumbents(study), existing_earners(study), strict=True)
    units = [_of_unit(study, unit, earner.published_eur_per_kw_y) for unit, earner in pairs]
    caps = [each.derated_eur_per_kw_y for each in _cap_setters(study, units)]
    return max((float(cap) for cap in caps if cap is not None), default=None)


def missing_money_basis(study: Study) -> str:
    return f"{in_result_money(study)} {origin_of(existing_rents(study))}"


def _money_row(study: Study, money: MissingMoney, basis: str) -> Row:
    status = ""
    if money.rent_eur_per_kw_y is None:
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
        RENT.name: money.rent_eur_per_kw_y,
        "ancillary_eur_per_kw_y": money.ancillary_eur_per_kw_y,
        "missing_money_eur_per_kw_y": money.missing_money_eur_per_kw_y,
        _OTHER.name: money.other_cost_eur_per_kw_y,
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
        _OTHER,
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
        f"{missing_money_basis(study)} Costs less rent and ancillary income, never below zero."
    ),
    columns=[UNIT, _TECHNOLOGY, *_MONEY_COLUMNS, _OTHER],
    charts=[Chart("bar", "De-rated missing money by unit", x="unit", series=[_DERATED.name])],
)
def missing_money_by_unit(study: Study) -> Iterator[Row]:
    for unit in missing_money_of_units(study):
        yield {"unit": unit.name} | _money_row(study, unit, "unit")

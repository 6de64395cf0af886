"""What a blank cell on Technologies takes from the nearest plant of its kind."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pyxl.chapters.basis.finance import AFTER_TAX, ConeRate
from pyxl.chapters.basis.generators import CHP, DEMAND_RESPONSE, STORAGE, THERMAL
from pyxl.chapters.basis.market_prices import AUCTION_RULES, RentPathPoint
from pyxl.chapters.basis.money import cost_year, currency, income_year, money_factor, result_year
from pyxl.chapters.basis.row_costs import row_costs
from pyxl.chapters.basis.technologies import EFFICIENCIES, TECHNOLOGIES, Technology
from pyxl.engine.deletions import in_words
from pyxl.engine.fields import choice
from pyxl.engine.input_groups import group_of, scalars
from pyxl.engine.study import Study, step
from pyxl.engine.units import units_of

NEAREST, NOTHING = "nearest plant", "nothing"
RENT_PATH, PRICE_YEAR = "rent_path", "price_year"
RentPath = tuple[tuple[int, float], ...]

_START = "start_eur_per_mw"
_OF_ANY_KIND = (
    "hurdle_rate",
    "hurdle_premium",
    "variable_om_eur_per_mwh",
    "ancillary_eur_per_kw_y",
    RENT_PATH,
    "capacity_mw",
    "construction_months",
)
# A plant that burns fuel can be built without limit, and its availability follows its de-rating.
_WITHOUT_FUEL = ("potential_mw", "availability")
_BY_KIND = {
    THERMAL: ("fuel", "efficiency", _START),
    CHP: ("fuel", "efficiency", _START, "total_efficiency", "boiler_efficiency"),
    STORAGE: ("storage_h", "efficiency", *_WITHOUT_FUEL),
    DEMAND_RESPONSE: _WITHOUT_FUEL,
}
_BOTTOM_UP = (
    "heat_recovery_eur_per_kw",
    "construction_share",
    "land_m2_per_kw",
    "connection_share",
    "tank_filling_share",
    "commissioning_share",
    "spare_parts_share",
    "maintenance_share",
)
FILLABLE = (PRICE_YEAR, *_OF_ANY_KIND, *_BOTTOM_UP)
_MONEY_YEAR = {
    "variable_om_eur_per_mwh": cost_year,
    "heat_recovery_eur_per_kw": cost_year,
    _START: cost_year,
    "ancillary_eur_per_kw_y": income_year,
}
# A blank here moves net CONE, so it is pointed out even if no plant of its kind has a value.
_DECISIVE = ("hurdle_premium", "variable_om_eur_per_mwh", "ancillary_eur_per_kw_y")


@scalars("blank_cells", "Blank cells of new plants", sheet=AUCTION_RULES, rank=40)
class BlankCells:
    blank_cells_take: str = choice(
        "A blank on Technologies takes",
        (NEAREST, NOTHING),
        absent=NOTHING,
        help="nearest plant: a blank premium, variable O&M, rent path and the like take the value "
        "of the plant of the same kind with the nearest costs. Notices lists each. nothing: a "
        "blank means none.",
    )


@dataclass(frozen=True)
class Filled:
    """A row and its rent path with what they took, in the row's own money.

    `taken_from` names the plant that gave each, by column or RENT_PATH.
    """

    row: Technology
    rent_path: RentPath
    taken_from: Mapping[str, str]


@step
def filled_rows(study: Study) -> Mapping[str, Filled]:
    """By name, in the order of the Technologies sheet."""
    rows = {row.technology: row for row in study.rows(Technology)}
    return {name: _filled(study, row, rows) for name, row in rows.items()}


@step
def nearest_first(study: Study, name: str) -> tuple[str, ...]:
    """The other plants of its kind: by fuel, then duration, then costs, and of equals by name."""
    own = next(row for row in study.rows(Technology) if row.technology == name)

    def costs(row: Technology) -> tuple[float, float]:
        # Without interest during construction, so that the WACC has no say in this.
        return row_costs(study, row, result_year(study), real_wacc=0, rate=0, lead_years=0)[:2]

    def distance(row: Technology) -> tuple[bool, float, float, str]:
        has_other_fuel = (row.fuel or "gas") != (own.fuel or "gas")
        return (
            has_other_fuel and own.kind_in_force in (THERMAL, CHP),
            _apart(own.storage_h, row.storage_h or 0.0) if own.storage_h else 0.0,
            # Rounded, so that restating a cost in other money cannot break a tie.
            round(sum(map(_apart, costs(own), costs(row))), 9),
            row.technology,
        )

    return tuple(row.technology for row in sorted(_kin(study, own), key=distance))


def described(study: Study, column: str, value: Any) -> str:
    """A cell with its label and unit, for a notice."""
    if column == RENT_PATH:
        return "Rent path"
    field = units_of(study).field(group_of(Technology).field(column))
    if not field.is_numeric or column == PRICE_YEAR:
        return f"{field.label} {value}"
    # An array of draws has no one value, and its study's notices are not shown.
    shown = field.shown(float(f"{value:.5g}")) if isinstance(value, int | float) else ""
    return f"{field.label} {shown} {field.unit.strip('%')}".strip()


def _apart(one: float, other: float) -> float:
    return abs(one - other) / (one + other) if one != other else 0.0


def _filled(study: Study, row: Technology, rows: Mapping[str, Technology]) -> Filled:
    path, blanks = _typed(study, row, RENT_PATH) or (), list(_blanks(study, row))
    alike = [rows[name] for name in nearest_first(study, row.technology)] if blanks else []
    givers = {column: giver for column in blanks if (giver := _giver(study, alike, column))}
    year = row.price_year
    if dated := _price_year_giver(study, row):
        givers[PRICE_YEAR], year = dated, dated.price_year
    values = {column: _in_own_money(study, year, giver, column) for column, giver in givers.items()}
    to_net = replace(row, fuel=values.get("fuel", row.fuel)).to_net_efficiency
    for column in givers.keys() & EFFICIENCIES:
        # An efficiency is restated on the calorific value of the row that takes it.
        values[column] = values[column] * (givers[column].to_net_efficiency / to_net)
    names = {column: giver.technology for column, giver in givers.items()}
    if RENT_PATH in blanks and RENT_PATH not in givers:
        _notice_level_rent(study, row, alike)
    if study.read(BlankCells).blank_cells_take == NOTHING:
        _notice_not_taken(study, row, values, names)
        return Filled(row, path, {})
    _notice_taken(study, row, values, names)
    if year is None:
        _notice_other_money(study, row)
    if "hurdle_rate" in givers:
        blanks = [column for column in blanks if column != "hurdle_premium"]
    _notice_left(study, row, [column for column in blanks if column not in givers])
    path = values.pop(RENT_PATH, path)
    return Filled(replace(row, **values), path, names)


def _typed(study: Study, row: Technology, column: str) -> Any:
    """None for a blank. The rent path with no technology counts as typed for every plant."""
    if column != RENT_PATH:
        return getattr(row, column)
    points = study.rows(RentPathPoint)
    own = [point for point in points if point.technology == row.technology]
    found = own or [point for point in points if point.technology is None]
    return tuple(sorted((point.year_of_life, point.rent_share) for point in found)) or None


def _blanks(study: Study, row: Technology) -> Iterator[str]:
    """The blank cells that play a part in this row's results."""
    kind = row.kind_in_force
    columns = [*_OF_ANY_KIND, *_BY_KIND.get(kind, _WITHOUT_FUEL)]
    columns += _BOTTOM_UP if row.plant_price_eur_per_kw is not None else ()
    unused = {"efficiency"} if kind == THERMAL and row.fuel == "none" else set()
    if row.efficiency is not None or row.fuel == "none":
        unused.add(_START)
    if row.overnight_eur_per_kw is not None and row.spending_profile:
        unused.add("construction_months")
    # By name, because it belongs to a later chapter. There the market limits storage.
    if kind == STORAGE and study.get("market_equilibrium"):
        unused.add("potential_mw")
    if _has_rate(row):
        unused |= {"hurdle_rate", "hurdle_premium"}
    elif study.read(ConeRate).cone_rate_basis == AFTER_TAX:
        unused.add("hurdle_premium")
    return (each for each in columns if each not in unused and _typed(study, row, each) is None)


def _has_rate(row: Technology) -> bool:
    return row.hurdle_rate is not None or row.hurdle_premium is not None


def _giver(study: Study, alike: Sequence[Technology], column: str) -> Technology | None:
    """The nearest that has the cell typed in its own row."""
    if column in ("hurdle_rate", "hurdle_premium"):
        # The two are one choice, in which a typed rate overrules the premium.
        giver = next(filter(_has_rate, alike), None)
        gives = "hurdle_premium" if giver and giver.hurdle_rate is None else "hurdle_rate"
        return giver if gives == column else None
    if column == RENT_PATH:
        # A plant with a rate of its own and no path has a level rent. Otherwise one path would
        # spread to every plant of the kind.
        giver = next((row for row in alike if _has_rate(row) or _typed(study, row, column)), None)
        return giver if giver and _typed(study, giver, column) else None
    if column == _START:
        # It comes with the efficiency, and a blank stands for the market's start cost. Otherwise a
        # turbine's would spread to every combined cycle.
        giver = _giver(study, alike, "efficiency")
        return giver if giver and _typed(study, giver, column) is not None else None
    if column == "fuel":
        return next((row for row in alike if row.fuel not in (None, "none")), None)
    if column in _MONEY_YEAR:
        # An amount whose money is itself a guess is not passed on.
        alike = [row for row in alike if not _price_year_giver(study, row)]
    return next((row for row in alike if _typed(study, row, column) is not None), None)


def _kin(study: Study, row: Technology) -> list[Technology]:
    others = (each for each in study.rows(Technology) if each.technology != row.technology)
    return [each for each in others if each.kind_in_force == row.kind_in_force]


def _is_sketched(study: Study, row: Technology) -> bool:
    """Whether it lacks a rate or an amount that decides net CONE, and another plant has that."""
    lacking = [column for column in _blanks(study, row) if column in ("hurdle_rate", *_DECISIVE)]
    return any(getattr(each, column) is not None for each in _kin(study, row) for column in lacking)


def _price_year_giver(study: Study, row: Technology) -> Technology | None:
    """The nearest whole row, if it has a price base and this one is sketched without.

    In a whole row a blank stands for the year on Money. Otherwise adding a plant in other money
    would restate the costs of those that were there.
    """
    if row.price_year is not None or not _is_sketched(study, row):
        return None
    whole = {each.technology: each for each in _kin(study, row) if not _is_sketched(study, each)}
    nearest = next(filter(None, map(whole.get, nearest_first(study, row.technology))), None)
    return nearest if nearest and nearest.price_year else None


def _in_own_money(study: Study, year: int | None, giver: Technology, column: str) -> Any:
    """`year` is the price base of the row that takes the value."""
    value = _typed(study, giver, column)
    if year_of := _MONEY_YEAR.get(column):
        return value * money_factor(study, year_of(study, giver.price_year), year_of(study, year))
    return value


def _listed(study: Study, values: Mapping[str, Any], names: Mapping[str, str]) -> str:
    by_giver: dict[str, list[str]] = {}
    for column, value in values.items():
        by_giver.setdefault(names[column], []).append(described(study, column, value))
    return "; ".join(f"from {giver}: {', '.join(cells)}" for giver, cells in by_giver.items())


def _notice_taken(
    study: Study, row: Technology, values: Mapping[str, Any], names: Mapping[str, str]
) -> None:
    if not values:
        return
    text = (
        f"{row.technology} has blanks, which take the values of the nearest plant of its kind, "
        f"{_listed(study, values, names)}. Type its own on {TECHNOLOGIES.name}, and 0 for "
        "none."
    )
    if RENT_PATH in values:
        text += f" For a level rent, give it 100% in year 1 on {study.sheet_name(AUCTION_RULES)}."
    study.notice(text)


def _notice_other_money(study: Study, row: Technology) -> None:
    years = {cost_year(study, each.price_year) for each in _kin(study, row)}
    if years and cost_year(study) not in years:
        study.notice(
            f"{row.technology} has no Price base, so its costs count as {currency(study)} of "
            f"{cost_year(study)}. Those of the other plants of its kind are {currency(study)} of "
            f"{in_words(sorted(map(str, years)))}. Type its year on {TECHNOLOGIES.name}."
        )


def _notice_not_taken(
    study: Study, row: Technology, values: Mapping[str, Any], names: Mapping[str, str]
) -> None:
    def is_as_blank(column: str, value: Any) -> bool:
        blank = {"availability": 1, "capacity_mw": 100, "fuel": "gas"}.get(column, 0)
        return isinstance(value, int | float | str) and value == blank

    if deciding := {column: v for column, v in values.items() if not is_as_blank(column, v)}:
        study.notice(
            f"{row.technology} has blanks that count as none, no limit or a typical value, which "
            f"may misstate its net CONE. Type its own on {TECHNOLOGIES.name}, or set "
            f'blank_cells_take to "{NEAREST}" to take, {_listed(study, deciding, names)}.'
        )


def _notice_level_rent(study: Study, row: Technology, alike: Sequence[Technology]) -> None:
    if sloped := [each.technology for each in alike if _typed(study, each, RENT_PATH)]:
        study.notice(
            f"{row.technology} has no rent path on {study.sheet_name(AUCTION_RULES)}, and nor "
            "has the nearest plant of its kind. So its rent stays level, unlike that of "
            f"{sloped[0]}."
        )


def _notice_left(study: Study, row: Technology, blanks: Sequence[str]) -> None:
    """Of the blanks that no plant of its kind could fill, where other plants do have a value."""
    # A typical activation price stands in, with a notice of its own.
    unused = "variable_om_eur_per_mwh" if row.kind_in_force == DEMAND_RESPONSE else ""
    labels = [
        group_of(Technology).field(column).label
        for column in blanks
        if column in _DECISIVE and column != unused
        if any(getattr(other, column) is not None for other in study.rows(Technology))
    ]
    if labels:
        study.notice(
            f"{row.technology} is calculated with none of these, since they are blank for every "
            f"plant of its kind: {', '.join(labels)}."
        )

"""Each typed amount that the price index moves to another year's money."""

import contextlib
from collections.abc import Iterator

from pyxl.chapters.basis.blanks import filled_rows
from pyxl.chapters.basis.fuel import FuelPrices, market_year
from pyxl.chapters.basis.money import (
    MONEY,
    IndexYear,
    cost_year,
    currency,
    income_year,
    money_factor,
    result_year,
)
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.rent_tables import NET_CONE
from pyxl.engine.deletions import in_words
from pyxl.engine.fields import Field
from pyxl.engine.input_groups import Group, groups
from pyxl.engine.lacking import Lacking
from pyxl.engine.result_tables import (
    Row,
    integer_column,
    number_column,
    result_table,
    text_column,
    unit_column,
)
from pyxl.engine.study import Study, step

# Groups go by their keys, because some belong to later chapters.
_AMOUNT_BY_AMOUNT = (
    *("technologies", "fuel_prices", "carbon_price", "market_prices", "auction_rents"),
    *("existing_technologies", "existing_units", "prolongations", "real_auctions"),
    "cost_percentages",
)
# Amounts that are converted as a whole: their group, what they are, and their price year's name.
_AS_A_WHOLE = (
    ("fleet", "Prices and variable costs of the simulation", "market_price_base_year"),
    ("fleet", "Capital cost and fixed O&M of the fleet", "fleet_cost_price_year"),
    ("imported_data", "Prices without dates, or for a future year", "market_price_base_year"),
    ("extensions", "Costs of lifetime extensions", "cost_price_year"),
    ("assets", "Costs of the assets", "asset_price_year"),
    ("investments", "Costs and rents, where they meet hourly prices", "rents_price_year"),
)
_INCOME = ("ancillary_eur_per_kw_y", "published_rent_eur_per_kw_y")


def price_year_of(study: Study, group: Group, item: object, field: Field) -> int:
    """The year whose money an amount is typed in. `item` is its row, or its group of scalars."""
    own = getattr(item, "price_year", None) or getattr(item, "held_year", None)
    if isinstance(item, Technology):
        own = own or filled_rows(study)[item.technology].row.price_year
    if group.key in ("fuel_prices", "carbon_price"):
        return cost_year(study, study.read(FuelPrices).fuel_price_year)
    if group.key in ("market_prices", "auction_rents"):
        return market_year(study)
    return income_year(study, own) if field.name in _INCOME else cost_year(study, own)


@step
def _conversions(study: Study) -> list[Row]:
    by_key, rows = {group.key: group for group in groups()}, []
    for group in map(by_key.__getitem__, _AMOUNT_BY_AMOUNT):
        for item in _items(study, group):
            name = getattr(item, group.unique[0]) if group.unique else None
            for field in group.fields:
                if "EUR" in field.unit and (typed := getattr(item, field.name)):
                    year = price_year_of(study, group, item, field)
                    row = _row(study, group, ", ".join(filter(None, (name, field.label))), year)
                    converted = typed * row["factor"]
                    rows.append(row | {"typed": typed, "converted": converted, "unit": field.unit})
    for key, label, year_name in _AS_A_WHOLE:
        if _items(study, by_key[key]) and (year := study.get(year_name)):
            rows.append(_row(study, by_key[key], label, year))
    return [row for row in rows if row["factor"] != 1]


def _items(study: Study, group: Group) -> tuple[object, ...]:
    with contextlib.suppress(Lacking):
        if study.has(group.cls):
            return study.rows(group.cls) if group.is_table else (study.read(group.cls),)
    return ()


def _row(study: Study, group: Group, amount: str, year: int) -> Row:
    factor = money_factor(study, year)
    return {"amount": amount, "price_year": year, "factor": factor, "sheet": group.sheet.name}


@result_table(
    "money_conversions",
    "Amounts converted from another year's money",
    sheet=NET_CONE,
    order=50,
    caption=lambda study: (
        f"To {currency(study)} of {result_year(study)}, by the price index on {MONEY.name}. "
        "Imported history is converted from each hour's own year. The value of lost load, bids "
        f"and typed auction prices are not converted: they count as {currency(study)} of "
        f"{result_year(study)}."
    ),
    columns=[
        text_column("amount", "Amount", 34),
        number_column("typed", "As typed", "", 2),
        number_column("converted", "Converted", "", 2),
        unit_column(),
        integer_column("price_year", "Price base"),
        number_column("factor", "Factor", "", 4),
        text_column("sheet", "Typed on"),
    ],
)
def money_conversions(study: Study) -> Iterator[Row]:
    yield from _conversions(study)


def notice_conversions(study: Study) -> None:
    """One line for all of them, which also reaches a workbook that lacks the table."""
    sheets: dict[int, set[str]] = {}
    for row in _conversions(study):
        sheets.setdefault(row["price_year"], set()).add(row["sheet"])
    indexed = {row.year for row in study.rows(IndexYear)}
    between = set(range(min(indexed, default=0), max(indexed, default=0)))
    if gaps := sorted(between - indexed):
        study.notice(
            f"The price index on {MONEY.name} lacks {in_words(list(map(str, gaps)))}, so "
            "price_base_inflation counts there. If that is not meant, add the outturn."
        )
    if sheets:
        listed = "; ".join(
            f"× {money_factor(study, year):.4f} from {year} ({', '.join(sorted(sheets[year]))})"
            for year in sorted(sheets)
        )
        where = f" The sheet {NET_CONE.name} lists each." * study.has(money_conversions)
        study.notice(
            f"Amounts are converted to {currency(study)} of {result_year(study)}: {listed}.{where}"
        )

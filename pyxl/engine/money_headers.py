"""Refuses a header or an address that names other money than the workbook's settings do."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from pyxl.engine.edits import resolve
from pyxl.engine.fields import Field
from pyxl.engine.grid import folded, is_blank, value_at
from pyxl.engine.input_groups import Group, groups
from pyxl.engine.places import Cell, Table
from pyxl.engine.price_units import KW_YEAR, price_unit_in
from pyxl.engine.units import EUR, currency_in, currency_in_name, units_of
from pyxl.errors import InputError, Problem

if TYPE_CHECKING:
    from pyxl.engine.assumptions import Assumptions


def money_in_another_unit(group: Group, inputs: "Assumptions") -> Iterator[Problem]:
    """Neither a header nor the unit of typed prices converts anything."""
    for table, field, code, header in _filled_columns(group, inputs):
        units = units_of(inputs).on(group.sheet)
        wanted = units.field_name(field) if table.home == "file" else units.field(field).header
        remedy = f'Convert them if need be and head the column "{wanted}", or change that setting.'
        if field.is_capacity_price and not units.is_read_as_typed(field, header.value):
            message = "The prices below it are not in the unit that typed_price_unit names."
            yield header.problem(message, remedy)
        # A file may always use the declared name, which has "eur" in it.
        is_declared = table.home == "file" and code == EUR
        is_other = code not in ("", units.currency) and not is_declared
        if is_other and (group.sheet.is_in_euros or code != _usual_currency(inputs, table)):
            message = f"The figures below it are in {code}, but the currency is {units.currency}."
            yield header.problem(message, remedy)


def address_in_another_unit(name: str, inputs: "Assumptions") -> Iterator[Problem]:
    """The declared name, which is per kW-year, is the address whatever the unit."""
    if (named := price_unit_in(name)) == KW_YEAR or not resolve(name).field.is_capacity_price:
        return
    if named != (typed := inputs.units(resolve(name).group.sheet).typed):
        message = f"That name is {named.label}, but typed_price_unit is {typed.label}."
        yield Problem(
            name, "", None, message, f"Convert the price, and end the name in {typed.suffix}."
        )


def prices_read_as_typed(inputs: "Assumptions") -> Iterator[Problem]:
    """A remark on each column that is read in another unit than its name suggests."""
    for group in (g for g in groups() if any(f.name_fits_any_unit for f in g.fields)):
        with suppress(InputError):
            for _, field, _, header in _filled_columns(group, inputs):
                units = inputs.units(group.sheet)
                is_a_name = folded(header.value).endswith(KW_YEAR.suffix)
                if field.name_fits_any_unit and is_a_name and units.typed != KW_YEAR:
                    message = f"Its prices are read {units.typed.label}, as typed_price_unit says."
                    remedy = f'The header "{units.field_name(field)}" ends this notice.'
                    yield header.problem(message, remedy)


def _filled_columns(
    group: Group, inputs: "Assumptions"
) -> Iterator[tuple[Table, Field, str, Cell]]:
    """Those of money, each with its currency and header. Rows that were replaced do not count."""
    table = inputs.inventory.in_source(group) if group.is_table else None
    if not isinstance(table, Table) or group.key in inputs.inventory.changes:
        return
    for field, code in _currencies(group, table).items():
        column = table.columns[field.name]
        if not all(is_blank(value_at(table.grid, row, column)) for row in table.rows):
            yield table, field, code, table.cell(table.header_row, column)


def _currencies(group: Group, table: Table) -> dict[Field, str]:
    """The currency that the header of each column of money names."""
    fields = [f for f in group.fixed_fields if EUR in f.unit and f.name in table.columns]
    headers = {
        f: str(value_at(table.grid, table.header_row, table.columns[f.name])) for f in fields
    }
    if table.home == "file":
        return {field: currency_in_name(header, field) for field, header in headers.items()}
    return {field: currency_in(header) for field, header in headers.items()}


def _usual_currency(inputs: "Assumptions", like: Table) -> str:
    """That of most headers. After a change of currency they keep the old one until recalculated."""
    codes: Counter[str] = Counter()
    for group in (each for each in groups() if each.is_table and not each.sheet.is_in_euros):
        with suppress(InputError):
            table = inputs.inventory.in_source(group)
            if isinstance(table, Table) and table.home == like.home:
                codes.update(filter(None, _currencies(group, table).values()))
    return codes.most_common(1)[0][0]

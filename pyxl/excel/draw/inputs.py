"""Draws the assumption sheets."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from pyxl.engine.fields import Field
from pyxl.engine.grid import Area, Grid, value_at
from pyxl.engine.input_groups import Group, column_reference, group_of
from pyxl.engine.layout import FIRST_ROW, PASTE_HINT, SCALAR_HEADERS, Page
from pyxl.engine.places import SOURCE, Scalars, Table
from pyxl.engine.result_tables import number_format
from pyxl.engine.sheet_source import paste_name
from pyxl.excel.draw.canvas import AMBER, Canvas, header_height, header_width, put
from pyxl.excel.draw.printing import print_nothing, print_on_request
from pyxl.excel.text_size import LINE_POINTS, line_count

_SCALAR_WIDTHS = (36, 15, 14, 27, 56, 42)
# Above a wide table, whose figures share these columns.
_NARROW_SCALAR_WIDTHS = (34, 14, 12, 26, 34, 30)
_SOURCE_WIDTH = 160
_WIDEST_TEXT = 44
_VALIDATED_SPARE_ROWS = 200
_ROWS_ON_A_SCREEN = 20


def draw_input_sheet(canvas: Canvas, laid_out: Page) -> None:
    page, grid = canvas.page(laid_out.sheet, AMBER), laid_out.grid
    if not laid_out.places:
        _draw_pasted(canvas, page, grid)
        canvas.name(paste_name(laid_out.sheet), page, 0, 0, hidden=True)
        print_nothing(page)
        return
    tables = [places for places in laid_out.places.values() if isinstance(places, Table)]
    has_scalars = len(tables) < len(laid_out.places)
    last_columns = [len(grid[table.header_row]) - 1 for table in tables]
    usual = _NARROW_SCALAR_WIDTHS if max(last_columns, default=0) > 8 else _SCALAR_WIDTHS
    widths: dict[int, float] = dict(enumerate(usual)) if has_scalars else {}
    for column, header in enumerate(SCALAR_HEADERS if has_scalars else ()):
        style = canvas.style("header", align="right" if column == 1 else "left", indent=1)
        page.write_string(FIRST_ROW, column, header, style)
    for group, places in laid_out.places.items():
        if isinstance(places, Table):
            _draw_table(canvas, page, group, places, widths)
        else:
            _draw_scalars(canvas, page, group, places, grid)
    unwrapped: set[tuple[int, int]] = set()
    for table in sorted(tables, key=lambda table: -table.columns.get(SOURCE, 0)):
        unwrapped |= _draw_sources(canvas, page, table, widths)
    print_on_request(page, widths.values())
    for column, width in widths.items():
        page.set_column(column, column, width)
    is_one_table = len(tables) == 1 and not has_scalars
    _fit_rows(page, grid, widths, unwrapped, tables[0].rows if is_one_table else ())
    for table in tables:
        headers = enumerate(grid[table.header_row])
        page.set_row(table.header_row, header_height([(text, widths[c]) for c, text in headers]))
    if not has_scalars:
        # The first header also stays above any further table, which only a long one is worth.
        keeps_header = is_one_table or len(tables[0].rows) > _ROWS_ON_A_SCREEN
        page.freeze_panes(FIRST_ROW + 1 if keeps_header else 0, 1)
    elif not tables:
        page.freeze_panes(FIRST_ROW + 1, 0)


def names_list(canvas: Canvas, rows: type) -> str | None:
    """A defined name for a table's first column, because a drop-down cannot name a table."""
    group = group_of(rows)
    if group not in canvas.groups:
        return None
    name = f"list_{group.key}"
    if all(defined[0] != name for defined in canvas.workbook.defined_names):
        canvas.define(name, column_reference(rows, group.fields[0].name))
    return "=" + name


def _fit_rows(
    page: Any,
    grid: Grid,
    widths: dict[int, float],
    unwrapped: set[tuple[int, int]],
    even_rows: Sequence[int],
) -> None:
    lines = {}
    for index, row in enumerate(grid):
        is_heading = sum(cell is not None for cell in row) == 1
        if index > FIRST_ROW and not is_heading:
            wrapped = (pair for pair in enumerate(row) if (index, pair[0]) not in unwrapped)
            counts = (line_count(cell, widths[c] * 1.1) for c, cell in wrapped)
            lines[index] = max(counts, default=1)
    most = max((lines.get(row, 1) for row in even_rows), default=1)
    for index, count in (lines | dict.fromkeys(even_rows, most)).items():
        page.set_row(index, 3 + LINE_POINTS * count)


def _draw_pasted(canvas: Canvas, page: Any, grid: Grid) -> None:
    page.hide_gridlines(0)
    page.set_column(0, 30, 22)
    page.write_string(FIRST_ROW - 1, 0, PASTE_HINT, canvas.style("band"))
    for row in range(FIRST_ROW, len(grid)):
        for column, value in enumerate(grid[row]):
            put(page, row, column, value)


def _draw_scalars(canvas: Canvas, page: Any, group: Group, cells: Scalars, grid: Grid) -> None:
    rows = {name: cell.row or 0 for name, cell in cells.items()}
    for column in range(len(SCALAR_HEADERS)):
        title = group.title if column == 0 else None
        put(page, min(rows.values()) - 1, column, title, canvas.style("band"))
    for name, row in rows.items():
        field = group.field(name)
        label, value, *notes = grid[row]
        put(page, row, 0, label, canvas.style("cell", text_wrap=True, indent=1))
        put(page, row, 1, value, _input_style(canvas, field, [value], align="right"))
        for column, note in enumerate(notes, 2):
            put(page, row, column, note, canvas.style("note", indent=1))
        canvas.name(field.name, page, row, 1)
        page.data_validation(row, 1, row, 1, _validation(canvas, field, prompt=False))


def _draw_table(
    canvas: Canvas,
    page: Any,
    group: Group,
    places: Table,
    widths: dict[int, float],
) -> None:
    grid = places.grid
    top, headers = places.header_row, grid[places.header_row]
    rows = places.rows or [top + 1]
    fields = {places.columns[f.name]: f for f in group.fixed_fields if f.name in places.columns}
    fields |= {column: Field(name, "any") for name, column in places.own_columns.items()}
    page.write_string(top - 1, 0, group.title, canvas.style("heading"))
    page.set_row(top - 1, 22)
    marked = []
    for column, header in enumerate(headers):
        values = [value_at(grid, row, column) for row in rows]
        longest = max(len(value) if isinstance(value, str) else 0 for value in values)
        field = (
            None if column == places.columns.get(SOURCE) else fields.get(column, group.open_field)
        )
        if field:
            style = _input_style(canvas, field, values)
            width = max(header_width(header), min(longest + 4, _WIDEST_TEXT), 11 if column else 22)
            last = rows[-1] + _VALIDATED_SPARE_ROWS if places.end is None else places.end - 1
            page.data_validation(top + 1, column, last, column, _validation(canvas, field))
            widths[column] = max(widths.get(column, 0), width)
            for row, value in zip(rows, values, strict=True):
                put(page, row, column, value, style)
        marked.append((header, bool(field and field.is_numeric)))
    canvas.table(
        page, Area(page.name, top, 0, rows[-1], len(headers) - 1), group.excel_name, marked
    )


def _draw_sources(
    canvas: Canvas, page: Any, table: Table, widths: dict[int, float]
) -> set[tuple[int, int]]:
    """Returns the cells that run on to the right instead of wrapping.

    They do so where a wide column of sources would stretch the figures above or below it.
    """
    if (column := table.columns.get(SOURCE)) is None:
        return set()
    rows = table.rows or [table.header_row + 1]
    sources = [value_at(table.grid, row, column) for row in rows]
    longest = max(len(source or "") for source in sources)
    is_last_of_its_table = column == len(table.grid[table.header_row]) - 1
    room = sum(width for each, width in widths.items() if each >= column)
    runs_on = is_last_of_its_table and column in widths and longest <= room * 1.1
    if not runs_on:
        widest = _WIDEST_TEXT if column in widths else _SOURCE_WIDTH
        widths[column] = max(widths.get(column, 0), min(max(longest + 2, 24), widest))
    for row, source in zip(rows, sources, strict=True):
        put(page, row, column, source, canvas.style("note", text_wrap=not runs_on))
    return {(row, column) for row in rows if runs_on}


def _input_style(canvas: Canvas, field: Field, values: Iterable[Any], align: str = "left") -> Any:
    if not field.is_numeric:
        # The prefix keeps a name such as =1+1 text when its cell is edited.
        is_risky = any(isinstance(value, str) and value[:1] in "=+-@" for value in values)
        return canvas.style("input", align=align, indent=1, text_wrap=True, quote_prefix=is_risky)
    shown = number_format(field.decimals or 0, percent=field.kind == "fraction")
    is_year = field.kind == "integer" and (field.high or 0) < 10_000
    return canvas.style("input", num_format="0" if is_year else shown, align="right", indent=1)


def _validation(canvas: Canvas, field: Field, *, prompt: bool = True) -> dict[str, Any]:
    rule: dict[str, Any] = {"validate": "any"}
    if field.is_numeric:
        kind = "integer" if field.kind == "integer" else "decimal"
        rule = {
            "validate": kind,
            "criteria": "between",
            "minimum": field.low,
            "maximum": field.high,
        }
    elif field.refers_to:
        # A list cannot hold both a table's names and further options; then it only suggests.
        if source := names_list(canvas, field.refers_to):
            rule = {"validate": "list", "source": source, "show_error": not field.options}
    elif field.options or field.kind == "flag":
        rule = {"validate": "list", "source": list(field.options) or ["yes", "no"]}
    elif field.kind == "text":
        rule = {"validate": "length", "criteria": "<=", "value": 2000}
    wanted = "a name from the list" if field.refers_to else field.without_money().allowed
    rule |= {"error_title": field.label[:32], "error_message": f"Enter {wanted}."[:255]}
    if field != field.without_money():
        # These bounds are for euros. A recalculation applies those of the workbook's currency.
        message = f"Enter {wanted}. More may be right in a currency such as yen."
        rule |= {"error_type": "warning", "error_message": message}
    if prompt:
        hint = f"{field.help} Enter {wanted}.".strip()
        hint = (
            hint if len(hint) <= 255 else textwrap.shorten(field.help or hint, 255, placeholder="…")
        )
        rule |= {"input_title": field.label[:32], "input_message": hint}
    return rule

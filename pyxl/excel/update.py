"""Plans a recalculation of an existing workbook: which cells to write, which tables to resize.

Nothing is written until the whole plan stands, so a problem leaves the workbook as it was.
"""

from dataclasses import replace
from itertools import groupby, pairwise

from pyxl.chapters.overview import headline_table
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.book import named_area
from pyxl.engine.grid import Area, Block, folded, value_at
from pyxl.engine.input_groups import column_reference, groups
from pyxl.engine.own_columns import last_adjoining
from pyxl.engine.places import Table
from pyxl.engine.result_tables import ResultTable, result_tables
from pyxl.engine.sheet_source import SheetSource
from pyxl.engine.study import Study, plain
from pyxl.errors import CrmError, InputError, Problem
from pyxl.excel.book import REBUILD, EvenRows, Resize, Update
from pyxl.excel.chart_data import AXIS_TITLES_ABOVE, drawn_chart
from pyxl.excel.contents import CALCULATED_WITH, PROGRAM, Contents, calculate_contents
from pyxl.excel.examples import plan_examples, plan_help
from pyxl.excel.excerpts import plan_excerpts
from pyxl.excel.file.workbook import FileBook
from pyxl.excel.formulas import Vocabulary
from pyxl.excel.lambdas import has_lambdas, lambda_names
from pyxl.excel.merged import merged_areas
from pyxl.excel.own_cells import OwnCells
from pyxl.excel.plan import Plan
from pyxl.excel.print_areas import plan_print_areas
from pyxl.excel.snapshot_update import LastCalculation
from pyxl.excel.typed_text import TypedCells
from pyxl.excel.unit_update import plan_units

_NO_CHART = "No longer calculated in this workbook"
_FIRST_FORMAT_WITH_EVEN_ROWS = 3


def plan_update(study: Study) -> Update:
    """Calculate a study whose assumptions came from a workbook, and plan what to write there."""
    source = study.assumptions.source
    assert isinstance(source, SheetSource)
    if not source.has_results:
        raise CrmError(
            "This workbook holds assumptions only. Calculate one from it: crm-cone build --from."
        )
    plan = Plan(source)
    last = LastCalculation(plan)
    stamp = named_area(plan.book, CALCULATED_WITH)
    is_same_program = stamp and plan.value(stamp.sheet, stamp.top, stamp.left) == PROGRAM
    kept = [t for t in result_tables() if t.constant and is_same_program and not last.is_edited(t)]
    contents = calculate_contents(study, without=kept)

    _plan_inputs(plan, contents)
    vocabulary = _vocabulary(plan, study.assumptions)
    for table in result_tables():
        area = source.table_area(table)
        if area and table is headline_table:
            _plan_headlines(plan, area, contents)
        elif area and table in contents.tables:
            _plan_table(plan, table, area, contents, vocabulary, last)
    _plan_charts(plan, contents, kept)
    plan_excerpts(plan, contents)
    for name, value in contents.cells.items():
        # An analyst may delete a caption; that is no reason to refuse.
        if cell := named_area(plan.book, name):
            plan.write(Block(cell.sheet, cell.top, cell.left, [[value or None]]))
    plan_help(contents.study, plan)
    if isinstance(plan.book, FileBook):
        # A running Excel calculates the examples itself.
        plan_examples(contents.study, plan.book, plan.update)
        if has_lambdas(plan.book.names):
            plan.update.names = lambda_names(contents.study, vocabulary)
    plan.require_no_merged_cells()
    if plan.problems:
        raise InputError(plan.problems)
    plan_print_areas(plan)
    last.renew(contents)
    return plan.update


def _plan_inputs(plan: Plan, contents: Contents) -> None:
    """Edits made on the way (an import, say), units, and input tables stretched over new rows."""
    assumptions = contents.study.assumptions
    edits = [block for block in assumptions.inventory.blocks if block.values]
    plan.update.blocks += edits
    plan_units(plan, contents)
    plan.problems += assumptions.inventory.homeless
    for group in groups():
        places = assumptions.inventory.places(group)
        if not isinstance(places, Table) or places.home != "sheet":
            continue
        top, bottom = places.header_row, max([places.header_row + 1, *places.rows])
        if places.end is not None and bottom >= places.end:
            message = f'The table "{group.title}" above it has to grow to row {bottom + 1}.'
            remedy = f"Insert {bottom + 2 - places.end} rows above this one."
            plan.stop_at(places.sheet, places.end, min(places.columns.values()), message, remedy)
        old = plan.source.table_area(group)
        if old is None or old.top != top:
            continue
        right = max([old.right, *places.columns.values(), *places.open_columns.values()])
        # Inside the table, the analyst's columns stay with their rows when it is sorted.
        right = last_adjoining(places, right)
        edited = {b.row for b in edits if b.sheet == old.sheet and b.row in (top, top + 1)}
        new = replace(old, bottom=bottom if edited else max(bottom, old.bottom), right=right)
        # A table also keeps its headers as column names, which resizing renews.
        if new != old or top in edited or plan.has_renamed(group.excel_name):
            plan.update.resizes.append(Resize(group.excel_name, old, new))


def _vocabulary(plan: Plan, assumptions: Assumptions) -> Vocabulary:
    headers = {}
    for group in groups():
        places = assumptions.inventory.places(group)
        if isinstance(places, Table) and plan.source.table_area(group):
            row, columns = places.header_row, places.columns.items()
            headers[group.excel_name] = {
                name: plan.header(places.sheet, row, c) or value_at(places.grid, row, c)
                for name, c in columns
            }
    for table in result_tables():
        if area := plan.book.tables.get(table.excel_name):
            columns = plan.source.result_columns(table, area).items()
            headers[table.excel_name] = {
                n: plan.header(area.sheet, area.top, c) for n, c in columns
            }
    known = [name for name in plan.book.names if not plan.source.predates(name)]
    pickers = [table.picker.name for table in result_tables() if table.picker]
    names = {name for name in [*known, *pickers] if named_area(plan.book, name)}
    return Vocabulary(assumptions, names, headers, _typed_text(plan, assumptions))


def _typed_text(plan: Plan, assumptions: Assumptions) -> dict[str, TypedCells]:
    found = {}
    resized = {each.table: each.new for each in plan.update.resizes}
    for group in groups():
        places = assumptions.inventory.places(group)
        if not isinstance(places, Table):
            for name, cell in (places or {}).items():
                found[name] = TypedCells(group.field(name), [cell.value])
        elif area := resized.get(group.excel_name) or plan.source.table_area(group):
            rows = range(area.top + 1, area.bottom + 1)
            for field in (each for each in group.fixed_fields if each.name in places.columns):
                cells = [value_at(places.grid, row, places.columns[field.name]) for row in rows]
                found[column_reference(group.cls, field.name)] = TypedCells(field, cells)
    return {name: typed for name, typed in found.items() if str in map(type, typed.cells)}


def _plan_table(
    plan: Plan,
    table: ResultTable,
    old: Area,
    contents: Contents,
    vocabulary: Vocabulary,
    last: LastCalculation,
) -> None:
    columns = plan.source.result_columns(table, old)
    if not columns:
        message = f"The table at {old.ref} has lost its headers."
        plan.problems.append(Problem(old.sheet, "", None, message, REBUILD))
        return
    _require_known_headers(plan, table, old, columns)
    own = OwnCells(plan, table, old, columns, contents.tables[table])
    own.require_no_own_rows(last.rows_written(table))
    own.follow_rows()
    rows = vocabulary.placed(contents.tables[table], old.top + 1, columns)
    new = plan.fill_table(table.excel_name, old, columns, [list(row.values()) for row in rows])
    _plan_text(plan, table, new, columns, contents)
    last.note(table, columns, rows)
    first = next(iter(columns))
    if plan.column(old, columns[first]) != [plain(row[first]) for row in rows]:
        _plan_row_formats(plan, table, old, columns, contents.row_formats(table))


def _plan_text(
    plan: Plan, table: ResultTable, new: Area, columns: dict[str, int], contents: Contents
) -> None:
    """Room for the table's new rows and text."""
    is_even = plan.source.version >= _FIRST_FORMAT_WITH_EVEN_ROWS
    for name, column in columns.items():
        cells = [plain(row[name]) for row in contents.tables[table]]
        old, wraps = plan.column(new, column), not table.column(name).format
        if not is_even and wraps and old[: len(cells)] != cells:
            plan.update.wrapped.append(replace(new, top=new.top + 1, left=column, right=column))
        elif is_even and (texts := [c for c in set(cells) - set(old) if isinstance(c, str)]):
            even = _even_rows(plan, new)
            even.texts[column] = texts
            even.unwrapped |= set() if wraps else {column}
    if is_even and new.bottom > plan.book.tables.get(table.excel_name, new).bottom:
        _even_rows(plan, new)
    caption, cell = contents.cells[table.caption_name], named_area(plan.book, table.caption_name)
    if is_even and cell and len(caption) > len(str(plan.value(cell.sheet, cell.top, cell.left))):
        _even_rows(plan, new).captions[next(iter(merged_areas(plan.book, cell)), cell)] = caption


def _even_rows(plan: Plan, new: Area) -> EvenRows:
    """The record of that table's sheet, with the table's rows among those shared."""
    tables = (area for name, area in plan.book.tables.items() if name.startswith("out_"))
    bottom = max((area.bottom for area in tables if area.sheet == new.sheet), default=new.bottom)
    even = plan.update.even_rows.setdefault(
        new.sheet, EvenRows(range(new.top + 1, bottom + 1), bottom)
    )
    even.rows = range(even.rows.start, max(even.rows.stop, new.bottom + 1))
    return even


def _plan_row_formats(
    plan: Plan, table: ResultTable, area: Area, columns: dict[str, int], formats: list[str]
) -> None:
    for name, column in columns.items():
        if usual := table.column(name).format:
            row = area.top + 1
            for shown, run in groupby(each or usual for each in formats):
                top, row = row, row + len(list(run))
                cells = Area(area.sheet, top, column, row - 1, column)
                plan.update.number_formats.append((cells, shown))


def _plan_headlines(plan: Plan, area: Area, contents: Contents) -> None:
    """Each stays in the row that it has, since the analyst's formulas may point there."""
    columns = plan.source.result_columns(headline_table, area)
    labels = plan.column(area, columns["result"]) if "result" in columns else []
    rows_by_label = {folded(label): row for row, label in enumerate(labels, area.top + 1)}
    figures = {each.name: row for each, row in contents.headlines.items()}
    gone = {"value": "none", "basis": "Its table is no longer in this workbook."}
    cells = {column: plan.column(area, column) for column in columns.values()}
    for name, label in plan.source.format.headlines.items():
        named = named_area(plan.book, name)
        is_inside = named and named.sheet == area.sheet and area.top < named.top <= area.bottom
        row = named.top if named and is_inside else rows_by_label.get(folded(label))
        for key, value in figures.get(name, gone).items():
            if row is not None and key in columns:
                cells[columns[key]][row - area.top - 1] = value
    formulas = plan.book.formulas(replace(area, top=area.top + 1))
    for column, values in cells.items():
        # In runs, around any row of the analyst's that holds a formula.
        own = [r - area.top - 1 for r, c in formulas if c == column]
        for before, after in pairwise([-1, *sorted(own), len(values)]):
            run = [[value] for value in values[before + 1 : after]]
            plan.write(Block(area.sheet, area.top + 2 + before, column, run))
        for index in own:
            if values[index] != plan.value(area.sheet, area.top + 1 + index, column):
                message, remedy = "It stands in the place of a result.", "Move it beside the table."
                plan.stop_at(area.sheet, area.top + 1 + index, column, message, remedy)


def _plan_charts(plan: Plan, contents: Contents, kept: list[ResultTable]) -> None:
    shapes = plan.source.format.charts
    unchanged = {table.key for table in kept}
    for name, shape in shapes.items():
        area = plan.book.tables.get(name)
        if area is None or shape["table"] in unchanged:
            continue
        data = drawn_chart(contents.study, name, shapes)
        if area.top < 2 or (data and len(data.names) != area.right - area.left):
            message = f"The points of a chart at {area.ref} have been rearranged."
            plan.problems.append(Problem(area.sheet, "", None, message, REBUILD))
            continue
        columns = dict(enumerate(range(area.left, area.right + 1)))
        plan.fill_table(name, area, columns, data.rows if data else [])
        plan.write(
            Block(area.sheet, area.top - 2, area.left, [[data.title if data else _NO_CHART]])
        )
        plan.write(Block(area.sheet, area.top - 1, area.left + 1, [data.names if data else []]))
        if data and plan.source.version > 1 and area.top >= AXIS_TITLES_ABOVE:
            titles = [title or None for title in data.axis_titles]
            plan.write(Block(area.sheet, area.top - AXIS_TITLES_ABOVE, area.left, [titles]))
        plan.update.chart_titles.append(replace(area, top=area.top - 2, bottom=area.top - 2))


def _require_known_headers(
    plan: Plan, table: ResultTable, area: Area, columns: dict[str, int]
) -> None:
    """A column of ours under another header would be taken for the analyst's, and grow stale."""
    built = plan.source.format.headers.get(table.excel_name, {})
    column = area.left - 1
    for name, header in built.items():
        if name in columns:
            column = columns[name]
        elif column < area.right and column + 1 not in columns.values():
            column += 1
            cells = Area(area.sheet, area.top + 1, column, area.bottom, column)
            is_numbers = all(type(cell) is float for cell in plan.column(area, column))
            is_declared = any(each.name == name for each in table.columns)
            if is_declared and is_numbers and not plan.book.formulas(cells):
                message = f'It stands in the place of "{header}", and cannot be refreshed.'
                remedy = "Give it that header again, or move it to the table's right."
                plan.stop_at(area.sheet, area.top, column, message, remedy)

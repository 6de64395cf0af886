"""The annex: every input with its unit and its source, sheet by sheet."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.csv_files import csv_text
from pyxl.engine.fields import Field
from pyxl.engine.input_groups import Group, groups, paste_sheets
from pyxl.engine.layout import Content, cell_value
from pyxl.engine.places import SOURCE, Record
from pyxl.report.tables import Cells
from pyxl.report.word import Word
from pyxl.report.wording import counted, input_label, spelt, typed_value

# A longer table, such as a register of units or hourly values, is summarised and saved as a file.
_MOST_ROWS, _MOST_SOURCES = 200, 20
# With so few rows, a wide table reads better with its rows as columns.
_MOST_ROWS_TO_TURN = 6
# These columns name another input by its address.
_ADDRESSES = ("assumption", "first", "second")
_VALUES_OF_AN_ADDRESS = ("value", "low", "high", "most_likely")
_NO_SOURCE = "No source is given."


def annex(word: Word, inputs: Assumptions) -> None:
    word.annex("Annex: the inputs and their sources")
    word.text(
        "The inputs stand as they were typed, each in the money of its own year, under the name of "
        "their sheet. A plant's costs and income are per installed capacity, and the prices of "
        "auctions and bids per de-rated capacity. A dash is a cell that was left blank. Empty "
        "tables and columns are left out. In a source, [read] means that the original was read."
    )
    for sheet, on_sheet in groupby(filter(inputs.has, groups()), lambda group: group.sheet):
        contents = {g: content for g in on_sheet if (content := inputs.content(g)).records}
        if contents:
            word.heading(sheet.name, 2)
        if scalars := {group: each for group, each in contents.items() if not group.is_table}:
            _scalars(word, f"{sheet.name}: single values", scalars)
        for group in contents:
            if group.is_table:
                _table(word, inputs, group, contents[group])
    for sheet in paste_sheets():
        if pasted := inputs.pasted(sheet):
            word.heading(sheet.name, 2)
            word.text(f"The workbook holds {counted(len(pasted), 'row')} on this sheet.")


def file_name(group: Group) -> str:
    """Unlike that in an exported folder, which a report must never replace or remove."""
    return f"annex-{group.key}.csv"


def _scalars(word: Word, caption: str, contents: dict[Group, Content]) -> None:
    rows, titles = [["Input", "Value", "Unit", "Source"]], []
    for group, content in contents.items():
        titles.append(len(rows))
        rows.append([group.title, "", "", ""])
        for record in content.records:
            field = content.units.field(group.field(record["name"]))
            source = record[SOURCE] or _NO_SOURCE * (record["value"] is not None)
            rows.append([field.label, _shown(field, record["value"]), spelt(field.unit), source])
    word.table(caption, rows, [1], titles)


def _table(word: Word, inputs: Assumptions, group: Group, content: Content) -> None:
    records, fields = content.records, list(_filled_fields(group, content))
    sources = Counter(record[SOURCE] or _NO_SOURCE for record in records if group.has_source)
    if len(records) > _MOST_ROWS:
        _summary(word, group, content, fields, sources)
        return

    def cell(field: Field, record: Record) -> str:
        value = record.get(field.name)
        if field.name in _ADDRESSES and isinstance(value, str):
            return input_label(inputs, value)
        if field.name in _VALUES_OF_AN_ADDRESS and value is not None and "assumption" in record:
            return typed_value(record["assumption"], value)
        return _shown(field, value)

    columns = [[_header(field), *(cell(field, record) for record in records)] for field in fields]
    keys = max(len(group.unique), 1)
    is_number = [field.is_numeric for field in fields]
    own = ["Source", *(record[SOURCE] or _NO_SOURCE for record in records)]
    numbered = {source: f"[{number}]" for number, source in enumerate(sources, 1)}
    if sources:
        # Beside a few columns there is room for the sources themselves.
        if len(columns) <= 5 and (len(sources) == len(records) or max(map(len, sources)) < 100):
            numbered = {}
        columns.append([numbered.get(source, source) for source in own])
        is_number.append(False)
        if len(records) > _MOST_ROWS_TO_TURN and not word.fits(_rows(columns)):
            # At the end, it might be left alone in a part of its own.
            columns.insert(keys, columns.pop())
            is_number.insert(keys, is_number.pop())
    if len(records) <= _MOST_ROWS_TO_TURN and not word.fits(_rows(columns)):
        turned = [[" (".join(c[0].split("\n")) + ")" * ("\n" in c[0]), *c[1:]] for c in columns]
        word.table(group.title, turned, range(1, len(records) + 1))
    else:
        parts = _parts(word, columns, keys)
        for number, part in enumerate(parts, 1):
            caption = group.title + f", part {number} of {len(parts)}" * (len(parts) > 1)
            numbers = [place for place, index in enumerate(part) if is_number[index]]
            word.table(caption, _rows([columns[index] for index in part]), numbers)
    for source, number_text in numbered.items():
        word.text(number_text, source, style="Source")


def _parts(word: Word, columns: Cells, keys: int) -> list[list[int]]:
    """The columns that fit a page together. Each part repeats the `keys` that name a row."""
    parts = [list(range(min(keys, len(columns))))]
    for index in range(keys, len(columns)):
        if not word.fits(_rows([columns[each] for each in (*parts[-1], index)])):
            parts.append(list(range(keys)))
        parts[-1].append(index)
    return parts


def _summary(
    word: Word, group: Group, content: Content, fields: Sequence[Field], sources: Counter[str]
) -> None:
    records, name = content.records, file_name(group)
    keys = [field.name for field in fields] + [SOURCE] * group.has_source
    headers = [field.header for field in fields] + ["Source"] * group.has_source
    lines = ([cell_value(record.get(key)) for key in keys] for record in records)
    word.files[name] = csv_text([headers, *lines])
    rows = [["Column", "Unit", "Cells filled", "Lowest", "Highest"]]
    for field in fields:
        values = [r[field.name] for r in records if r.get(field.name) is not None]
        ends = [_shown(field, pick(values) if field.is_numeric else None) for pick in (min, max)]
        rows.append([field.label, spelt(field.unit), f"{len(values):,}", *ends])
    word.table(f"{group.title}: a summary of {len(records):,} rows", rows, [2, 3, 4])
    word.text(f"Every row is in the file {name}, which comes with this report.", style="Source")
    for source, count in sources.most_common(_MOST_SOURCES):
        word.text(f"Source of {counted(count, 'row')}: {source}", style="Source")
    if len(sources) > _MOST_SOURCES:
        word.text("The file has the sources of the other rows.", style="Source")


def _filled_fields(group: Group, content: Content) -> Iterator[Field]:
    """As their sheet shows them. A column with the analyst's own header is a field too.

    The further columns of a pasted list are no inputs, and may be confidential, so they stay out.
    """
    fixed = {field.name: field for field in group.fixed_fields}
    names = [*content.fields, *(name for record in content.records for name in record)]
    for name in dict.fromkeys(names):
        field = None if name == SOURCE else fixed.get(name) or group.open_field
        if field and any(record.get(name) is not None for record in content.records):
            field = field if name in fixed else replace(field, name=name, label=name)
            yield content.units.field(field)


def _header(field: Field) -> str:
    return f"{field.label}\n{spelt(field.unit)}".strip()


def _shown(field: Field, value: Any) -> str:
    if value is None:
        return "–"
    if value in field.options:
        return value.replace("_", " ")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(cell_value(value))
    if field.kind == "fraction":
        # Its unit is the per cent sign.
        value *= 100
    is_like_a_year = field.kind != "number" and abs(value) < 10_000
    return f"{value:{',' * (not is_like_a_year)}.8g}".replace("-", "−")


def _rows(columns: Cells) -> Cells:
    return list(zip(*columns, strict=True))

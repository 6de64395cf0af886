"""What takes the place of an input that a workbook lacks, and the error if nothing can."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace

from pyxl.engine.defaults import default_content
from pyxl.engine.deletions import in_words
from pyxl.engine.fields import Field
from pyxl.engine.grid import folded
from pyxl.engine.input_groups import Group
from pyxl.engine.layout import Content, add_table, cell_value
from pyxl.engine.places import OUR_DEFAULT, SOURCE, Cell, Places, Record, Scalars, Table
from pyxl.engine.source import Source
from pyxl.errors import InputError, NotYet, Problem

# The names that a field may hold, or None if it may hold any.
Options = Callable[[Field], Sequence[str] | None]

_AS_BEFORE = "Not in the earlier assumptions: this value leaves their results as they were"
_DELETED = "Blank, because its row had been deleted"


class Lacking(InputError):
    """An input is missing, or a table has no rows. That matters only to what reads it."""

    def __init__(
        self,
        group: Group,
        problems: Iterable[Problem],
        *,
        is_empty: bool = False,
        needed_by: Sequence[str] = (),
    ) -> None:
        self.group, self.is_empty, self.needed_by = group, is_empty, needed_by
        self.causes = tuple(problems)
        said = f" It is needed by {_listed(needed_by)}." if needed_by else ""
        super().__init__(replace(each, message=each.message + said) for each in self.causes)

    @property
    def reason(self) -> str:
        """Why a result is left empty."""
        sheet, title = self.causes[0].sheet, self.group.title
        # The reason is shown in a workbook, even if the table came from a file.
        sheet = self.group.sheet.name if sheet.endswith(".csv") else sheet
        return f'The table "{title}" on {sheet} has no rows, so what needs it is empty.'

    def needed_for(self, names: Sequence[str]) -> "Lacking":
        """The same error, naming the result sheets that need the input."""
        return Lacking(self.group, self.causes, is_empty=self.is_empty, needed_by=names)


class Awaited(Lacking, NotYet):
    """A cell is still blank, as it may be. What needs it is left empty, as for an empty table."""

    def __init__(self, group: Group, message: str, remedy: str) -> None:
        super().__init__(
            group, [Problem(group.sheet.name, "", None, message, remedy)], is_empty=True
        )

    @property
    def reason(self) -> str:
        return f"{self.causes[0].message} {self.causes[0].remedy}"

    def needed_for(self, names: Sequence[str]) -> "Lacking":
        return self


def completed_scalars(
    group: Group,
    found: Scalars,
    deleted: Collection[str],
    is_new: Callable[[str], bool],
    options: Options,
) -> Scalars:
    """The scalars with a stand-in for each that has one. A new one may take its default.

    One that was deleted has none: it is blank if it may be, and else it stays missing.
    """
    is_all_new = not found and group.is_required and all(is_new(f.name) for f in group.fields)
    all_defaults = is_all_new or (not found and group.absent == "defaults")
    cells = {}
    for field in group.fields:
        may_default = group.absent == "defaults" or is_new(field.name)
        if field.name in found:
            cells[field.name] = found[field.name]
        elif field.name in deleted:
            if field.optional:
                cells[field.name] = Cell(group.sheet.name, field.name, None, _DELETED)
        elif field.absent is not None or (field.optional and not all_defaults):
            value = cell_value(field.absent)
            cells[field.name] = Cell(group.sheet.name, field.name, value, _AS_BEFORE)
        elif may_default:
            cells[field.name] = _default_cell(group, field, options(field))
    return cells


def keeps_stand_in(source: Source, group: Group, field: Field) -> bool:
    """Up to format 2 a deleted scalar took its stand-in, and such a workbook has to open.

    Only where that is the shipped value, as for the price of coal. Another stand-in would bring
    back an earlier method, which nobody asks for by deleting a row.
    """
    if source.version > 2 or group.is_table or field.absent is None:
        return False
    shipped = {record["name"]: record["value"] for record in default_content(group).records}
    return bool(shipped[field.name] == field.absent)


def stand_in_table(group: Group, is_new: bool, options: Options) -> Table | None:
    if group.absent is None and not is_new:
        return None
    fields = [field.name for field in group.fixed_fields]
    records = [] if group.absent == "empty" else _default_rows(group, options)
    table = add_table([], group, Content(fields, records))
    return replace(table, sheet=f"{group.title} (not in this workbook)", home="nowhere")


def added_places(
    group: Group, is_wanted: Callable[[str], bool], options: Options, *, is_empty: bool
) -> Places:
    """The shipped values of a group that comes with an added part. Each Source says so."""

    def marked(source: str | None) -> str | None:
        # A study on its own inputs makes no claim about the analyst's market.
        return OUR_DEFAULT + source if source and not group.sheet.is_in_euros else source

    fields = [field for field in group.fixed_fields if is_wanted(field.name)]
    if group.is_table:
        rows = [] if is_empty else _default_rows(group, options)
        records = [{**row, SOURCE: marked(row.get(SOURCE))} for row in rows]
        table = add_table([], group, Content([field.name for field in fields], records))
        return replace(table, home="nowhere")
    cells = {field.name: _default_cell(group, field, options(field)) for field in fields}
    return completed_scalars(
        group,
        {
            n: c if c.value is None else replace(c, source=marked(c.source))
            for n, c in cells.items()
        },
        (),
        lambda _: False,
        options,
    )


def _default_rows(group: Group, options: Options) -> Sequence[Record]:
    records = default_content(group).records
    for field in group.fixed_fields:
        # A default row may be about a technology, say, that this workbook does not have.
        names = options(field) if records else None
        records = [record for record in records if _is_among(record.get(field.name), names)]
    return records


def _default_cell(group: Group, field: Field, names: Sequence[str] | None) -> Cell:
    [record] = (each for each in default_content(group).records if each["name"] == field.name)
    value = record["value"]
    if names is not None and not _is_among(value, names):
        value = None if field.optional else next(iter(names), None)
    return Cell(group.sheet.name, field.name, value, record[SOURCE])


def _is_among(value: object, names: Sequence[str] | None) -> bool:
    return value is None or names is None or folded(value) in map(folded, names)


def _listed(names: Sequence[str]) -> str:
    return f"the sheet{'s' * (len(names) > 1)} {in_words(names)}"

"""Decorators that put a class of fields on a sheet, and the register of what they declared."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeVar, dataclass_transform

from pyxl.engine.fields import Field
from pyxl.engine.grid import folded, table_column
from pyxl.engine.sheets import Sheet
from pyxl.errors import Problem
from pyxl.resources import import_modules

if TYPE_CHECKING:
    from pyxl.engine.assumptions import Assumptions

T = TypeVar("T")
Check = Callable[["Assumptions"], Iterable[Problem]]
InForce = Callable[..., Any]

MAX_ROWS = 200


@dataclass(frozen=True, eq=False)
class Group:
    """Scalars under one heading, or the columns of one table."""

    key: str
    title: str
    sheet: Sheet
    cls: type
    fields: tuple[Field, ...]
    is_table: bool = False
    rank: int = 0
    unique: tuple[str, ...] = ()
    min_rows: int = 0
    max_rows: int = MAX_ROWS
    has_source: bool = True
    keeps_own_columns: bool = False
    absent: Literal["empty", "defaults"] | None = None
    former_rows: Mapping[str, str] = dataclasses.field(default_factory=dict)
    checks: list[Check] = dataclasses.field(default_factory=list)
    in_force: dict[str, InForce] = dataclasses.field(default_factory=dict)

    def field(self, name: str) -> Field:
        return self._by_name[name]

    def row_meant(self, typed: str, rows: Iterable[str]) -> str:
        """The typed name of a row or, for a shipped row that has been renamed, its name today."""
        names, today = set(map(folded, rows)), {folded(k): v for k, v in self.former_rows.items()}
        renamed = today.get(folded(typed), typed)
        return renamed if folded(typed) not in names and folded(renamed) in names else typed

    @cached_property
    def _by_name(self) -> dict[str, Field]:
        return {field.name: field for field in self.fields}

    @property
    def is_required(self) -> bool:
        """Whether nothing can take its place in a workbook that lacks it."""
        return self.absent is None and (self.is_table or any(f.is_required for f in self.fields))

    @property
    def fixed_fields(self) -> tuple[Field, ...]:
        return tuple(field for field in self.fields if not field.is_open)

    @property
    def open_field(self) -> Field | None:
        return next((field for field in self.fields if field.is_open), None)

    @property
    def excel_name(self) -> str:
        return f"in_{self.key}"


@dataclass(frozen=True)
class Picker:
    """A drop-down on a result sheet that picks one row of an input table.

    A `live` one drives formulas alone, so picking needs no recalculation.
    """

    name: str
    label: str
    sheet: Sheet
    rows: type
    live: bool = False


_GROUPS: dict[type, Group] = {}
_PASTE_SHEETS: list[Sheet] = []


def _register(cls: type[T], key: str, title: str, sheet: Sheet, **options: object) -> type[T]:
    cls = dataclass(frozen=True, kw_only=True)(cls)
    fields = tuple(
        dataclasses.replace(item.metadata["field"], name=item.name)
        for item in dataclasses.fields(cls)  # type: ignore[arg-type]
    )
    _GROUPS[cls] = Group(key, title, sheet, cls, fields, **options)  # type: ignore[arg-type]
    return cls


@dataclass_transform(frozen_default=True, kw_only_default=True)
def scalars(
    key: str, title: str, *, sheet: Sheet, rank: int = 50, absent: Literal["defaults"] | None = None
) -> Callable[[type[T]], type[T]]:
    """Declare a group of scalars. Each field's name is a defined name; a low `rank` comes first.

    With `absent="defaults"`, a workbook that lacks them takes the shipped values.
    """
    return lambda cls: _register(cls, key, title, sheet, rank=rank, absent=absent)


@dataclass_transform(frozen_default=True, kw_only_default=True)
def table(
    key: str,
    title: str,
    *,
    sheet: Sheet,
    unique: tuple[str, ...] = (),
    min_rows: int = 1,
    max_rows: int = MAX_ROWS,
    has_source: bool = True,
    keeps_own_columns: bool = False,
    rank: int = 50,
    absent: Literal["empty", "defaults"] | None = None,
    former_rows: Mapping[str, str] | None = None,
) -> Callable[[type[T]], type[T]]:
    """Declare a table by its row. The `unique` fields together name a row.

    `absent` says which rows a workbook that lacks the table takes: none, or the shipped ones.
    Tables on one sheet stand below one another by `rank`. One that the program itself fills
    belongs last, where it has room to grow. `former_rows` gives today's name of each row that a
    release shipped under another, so that its addresses keep working. A list that is pasted
    `keeps_own_columns`: see own_columns.py.
    """
    options: dict[str, Any] = {
        "min_rows": min_rows,
        "max_rows": max_rows,
        "rank": rank,
        "absent": absent,
        "keeps_own_columns": keeps_own_columns,
    }
    options["former_rows"] = former_rows or {}
    return lambda cls: _register(
        cls, key, title, sheet, is_table=True, unique=unique, has_source=has_source, **options
    )


def check(cls: type) -> Callable[[Check], Check]:
    """Declare a rule across cells. It runs before anything gets to read `cls`."""

    def register(rule: Check) -> Check:
        _GROUPS[cls].checks.append(rule)
        return rule

    return register


def in_force(cls: type, name: str, rule: InForce) -> None:
    """Declare what `Assumptions.get` gives for an override that is left blank.

    The rule takes the assumptions, and for a table also the name of the row.
    """
    _GROUPS[cls].in_force[name] = rule


def paste_sheet(sheet: Sheet) -> Sheet:
    """Declare a sheet with no layout, which an analyst pastes a download into."""
    _PASTE_SHEETS.append(sheet)
    return sheet


def group_of(cls: type) -> Group:
    return _GROUPS[cls]


def groups(sheet: Sheet | None = None) -> list[Group]:
    """Every group, or those on one sheet, in the order of the workbook."""
    import_modules("pyxl.chapters")
    found = [group for group in _GROUPS.values() if sheet in (None, group.sheet)]
    return sorted(found, key=lambda g: (g.sheet.position, g.is_table, g.rank, g.key))


def paste_sheets() -> list[Sheet]:
    import_modules("pyxl.chapters")
    return list(_PASTE_SHEETS)


def input_sheets() -> list[Sheet]:
    sheets = {group.sheet for group in groups()} | set(paste_sheets())
    return sorted(sheets, key=lambda sheet: sheet.position)


def column_reference(cls: type, field: str) -> str:
    """A structured reference to one column of an input table, for use in a formula."""
    group = group_of(cls)
    return table_column(group.excel_name, group.field(field).header)

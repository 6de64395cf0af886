"""Where assumptions come from: a workbook's sheets, a folder of CSV files, or the defaults."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from pyxl.engine.formats import FORMAT_VERSION
from pyxl.engine.grid import Grid
from pyxl.engine.input_groups import Group, Picker
from pyxl.engine.outline import Outline
from pyxl.engine.parts import how_to_add
from pyxl.engine.places import Scalars, Table
from pyxl.engine.result_tables import Headline, ResultTable
from pyxl.engine.sheets import Sheet
from pyxl.errors import Problem


class Source(ABC):
    """It says what it holds and where. What it lacks is for `Assumptions` to judge."""

    title: str
    version = FORMAT_VERSION
    # Whether it is known what it once held, so that what it lacks has been deleted.
    is_strict = True
    remedy_for_a_deletion = "If that is not meant, undo the change or copy from a fresh build."

    @abstractmethod
    def scalars(self, group: Group) -> Scalars:
        """Those of a group's scalars that are here."""

    @abstractmethod
    def table(self, group: Group) -> Table | None: ...

    @abstractmethod
    def pasted(self, sheet: Sheet) -> tuple[str, Grid] | None:
        """A paste sheet's name here, and its cells."""

    def picked(self, picker: Picker) -> Any:
        return None

    def outline(self) -> Outline:
        """What a workbook that is built from here is to have."""
        return Outline()

    def reading(self, outline: Outline) -> "Source":
        """The same, but giving whatever it holds of a wider outline than its own."""
        return self

    @property
    def has_results(self) -> bool:
        return False

    def holds(self, item: ResultTable | Headline) -> bool:
        return False

    def sheet_of(self, item: ResultTable | Sheet) -> str:
        return (item if isinstance(item, Sheet) else item.sheet).name

    def predates(self, name: str) -> bool:
        """Whether this was made before there was a scalar or Excel table of that name."""
        return False

    def had(self, group: Group, field: str | None = None) -> bool:
        """Whether it was made with a group, or with that field of it."""
        return False

    def home_of(self, group: Group) -> str:
        """The sheet or file that a group was put on."""
        return group.sheet.name

    def remarks(self, is_here: Callable[[Group], bool]) -> list[Problem]:
        """What there is to say about whole sheets or files."""
        return []

    def is_untold(self, problem: Problem) -> bool:
        """Whether a remark would reach nobody, unless it were an error."""
        return False

    def lacking(self, group: Group) -> Problem:
        """What to say of a group of which nothing is here."""
        message = f'"{group.title}" is left out.'
        return Problem(group.sheet.name, "", None, message, how_to_add(group))

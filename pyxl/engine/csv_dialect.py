"""How the CSV files of a folder are written: their encoding, delimiter and decimal mark."""

import codecs
import csv
import io
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pyxl.engine.cells import NUMBER_IN_DOUBT, BadCell
from pyxl.engine.grid import folded
from pyxl.engine.places import SOURCE
from pyxl.errors import InputError, Problem

DELIMITERS = ",;\t"
_LARGEST_MB = 100
# Numbers with that decimal mark, or with the other mark twice.
_SHOWS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d[\d\s'{other}]*)?[{mark}]\d+(?:[eE][+-]?\d+)?"
        rf"|[1-9]\d{{0,2}}(?:[{other}]\d{{3}}){{2,}})\s*%?"
    )
    for mark, other in ((".", ","), (",", "."))
}


@dataclass(frozen=True)
class CsvFile:
    name: str
    rows: list[list[str]]
    delimiter: str
    is_unicode: bool
    folder: "CsvFolder"

    def settled(self, text: str) -> str:
        """A number such as 44.000 or 4,319 written so that it leaves no doubt; else the text."""
        if not (match := NUMBER_IN_DOUBT.fullmatch(text.strip())):
            return text
        whole, decimal = match[0].replace(match[1], ""), match[0].replace(",", ".")
        if self._decimal_mark is None:
            raise BadCell(
                f"That could be {whole} or {float(decimal):g}, and the other numbers do not tell.",
                f"Write {whole}, or {match[0]}0 for the smaller one.",
            )
        return decimal if match[1] == self._decimal_mark else whole

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks of the numbers that can be read in one way only."""
        header = next(filter(any, self.rows), [])
        notes = {column for column, name in enumerate(header) if folded(name) == SOURCE}
        cells = {text.strip() for row in self.rows for c, text in enumerate(row) if c not in notes}
        sure = [text for text in cells if not NUMBER_IN_DOUBT.fullmatch(text)]
        return {mark for mark, pattern in _SHOWS.items() if any(map(pattern.fullmatch, sure))}

    @cached_property
    def _decimal_mark(self) -> str | None:
        if self.delimiter != ",":
            shown = self.marks or self.folder.marks(self.delimiter)
            return next(iter(shown)) if len(shown) == 1 else None
        # Such a file has points, as we write it, unless the whole folder has commas.
        if "." in self.marks:
            return "."
        return "," if self.folder.marks(",") == {","} else None if self.marks else "."


class CsvFolder:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._in_code_page: set[str] = set()

    def file(self, path: Path, delimiters: str = DELIMITERS) -> CsvFile:
        file = self._read(path, delimiters)
        if not file.is_unicode:
            self._in_code_page.add(file.name)
        return file

    def marks(self, delimiter: str) -> set[str]:
        """The decimal marks in the files with that delimiter, which one program will have saved."""
        return self._marks.get(delimiter, set())

    def remarks(self) -> list[Problem]:
        message = "Not in UTF-8, so read as Windows-1252."
        remedy = 'If a name looks wrong, save as "CSV UTF-8".'
        names = ", ".join(sorted(self._in_code_page))
        return [Problem(names, "", None, message, remedy)] if names else []

    @cached_property
    def _marks(self) -> dict[str, set[str]]:
        marks: dict[str, set[str]] = {}
        for path in self._path.glob("*.csv"):
            with suppress(InputError):
                file = self._read(path, DELIMITERS)
                marks.setdefault(file.delimiter, set()).update(file.marks)
        return marks

    def _read(self, path: Path, delimiters: str) -> CsvFile:
        def refusal(message: str, remedy: str) -> InputError:
            return InputError([Problem(path.name, "", None, message, remedy)])

        try:
            if path.stat().st_size > _LARGEST_MB * 1e6:
                raise refusal("This file is too large.", f"Keep it to {_LARGEST_MB} MB.")
            text, is_unicode = _decoded(path.read_bytes())
            # A spreadsheet in a country with a decimal comma saves with semicolons.
            first = next(filter(str.strip, text.splitlines()), "")
            delimiter = max(delimiters, key=re.sub('"[^"]*"', "", first).count)
            lines = io.StringIO(text, newline="")
            rows = list(csv.reader(lines, delimiter=delimiter, strict=True))
        except OSError as error:
            raise refusal(f"It cannot be read ({error.strerror}).", "Is it locked?") from None
        except UnicodeError:
            raise refusal("It is not in UTF-8.", 'Save it as "CSV UTF-8".') from None
        except csv.Error as error:
            raise refusal(f"It is not a CSV file: {error}.", "Check its quotation marks.") from None
        rows = [[], *rows[1:]] if first.lower().startswith("sep=") else rows
        return CsvFile(path.name, rows, delimiter, is_unicode, self)


def _decoded(data: bytes) -> tuple[str, bool]:
    """The text, and whether it was Unicode. Excel's plain "CSV" is Windows-1252 in the West."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16"), True
    if b"\0" in data[:2]:
        raise UnicodeError
    try:
        return data.decode("utf-8-sig"), True
    except UnicodeDecodeError:
        if data.startswith(codecs.BOM_UTF8):
            raise
        return data.decode("cp1252"), False

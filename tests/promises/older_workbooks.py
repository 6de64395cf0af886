"""Workbooks that a release built, and in which an analyst then worked."""

import math
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from tests.excel.workbooks import add_technology
from tests.promises.releases import Release, of_release

_LIGHT = {
    1: ["weather_years=4", "paths=2000"],
    2: ["weather_years=4", "paths=1000", "draw_count=200"],
}
# By release and origin. "1 defaults" is as built, and "1 imported" is that one with an analyst's
# edits and imported prices. All of release 2 have such edits, and "2 gb" has the prices too.
NAMES = ("1 defaults", "1 imported", "2 defaults", "2 belgium", "2 gb", "2 pjm")
_WITH_PRICES = ("imported", "gb")
_WITHOUT_MARKET = ("gb", "pjm")


def named(*names):
    """Parameters for the fixture `old`."""
    return [of_release(int(name.split()[0]), name, id=name) for name in names]


@dataclass(frozen=True)
class OldWorkbook:
    """`results` is the folder of the CSV files that the release wrote for it."""

    name: str
    release: Release
    path: Path
    results: Path


@dataclass(frozen=True)
class Shelf:
    """Makes each workbook once, when it is first asked for."""

    folder: Path
    release: Callable
    libreoffice: Callable

    def workbook(self, name):
        number, origin = name.split()
        folder = self.folder / name
        path = folder / ("cone.xlsx" if origin == "defaults" else "mine.xlsm")
        old = OldWorkbook(name, self.release(int(number)), path, folder / "csv")
        if not (done := folder / "done").exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            self._make(old, origin, folder)
            done.touch()
        return old

    def _make(self, old, origin, folder):
        command, number = old.release.command, old.release.number
        light = [] if origin in _WITHOUT_MARKET else _LIGHT[number]
        build = ["build", "-o", folder, *(word for each in light for word in ("--set", each))]
        if old.name == "1 defaults":
            command(*build, "--csv", old.results)
            return
        if origin == "defaults":
            # LibreOffice takes too long over the full workbook, so the edits go into the file.
            command(*build, "--set", "gas_price=31.5", "--set", "gearing=50%")
            add_technology(old.path, "Mine")
        else:
            if origin == "imported":
                folder = self.workbook(f"{number} defaults").path.parent
            else:
                command(*build, "--preset", origin)
            with self.libreoffice().open(folder / "cone.xlsm") as book:
                _work_in(book)
                book.save_as(old.path)
        prices = ["--prices", price_file(old.path.parent)] if origin in _WITH_PRICES else []
        rate = ["--eur-rate", "0.87"] if origin == "gb" else []
        command("recalc", old.path, "--csv", old.results, *prices, *rate)


def _work_in(book):
    """Other inputs, a technology, a note and a sheet of the analyst's own."""
    book["gas_price"], book["gearing"] = 31.5, "50 %"
    rows = book["in_technologies"]
    top = [row[0] for row in book.grid("Technologies")].index(rows[0][0])
    book[f"Technologies!A{top + len(rows) + 1}"] = [["Mine", *rows[min(2, len(rows) - 1)][1:]]]
    book["Finance!H7"] = "Ask the regulator"
    book.do("add_sheet", "My sheet")
    book["My sheet!A1"] = [["Margin", 1.25]]
    book.set_formula("My sheet!B2", "=B1*best_net_cone")


def price_file(folder):
    lines = ["Time (UTC),Price (EUR/MWh)"]
    for hour in range(8760):
        time, price = datetime(2023, 1, 1) + timedelta(hours=hour), 90 + 80 * math.sin(hour / 4)
        lines.append(f"{time:%Y-%m-%d %H:%M},{price + 600 * (hour % 500 == 0):.2f}")
    (folder / "prices.csv").write_text("\n".join(lines))
    return folder / "prices.csv"

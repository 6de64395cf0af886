"""Times builds, recalculations and reports against Python's own start-up, with caches of their own.

Run from the checkout: python -m benchmarks.workbook [ROUNDS]
With "units" in place of ROUNDS, it sets a register of 3,000 existing units against one of 300.
"""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from pyxl.chapters.auction.auction_inputs import PointRule
from pyxl.chapters.basis.existing_inputs import ExistingUnit
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.market.store_series import import_series
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.export import export_assumptions
from pyxl.excel.book import Update, book_assumptions
from pyxl.excel.read import open_book
from pyxl.excel.refresh import apply_update

ROOT = Path(__file__).resolve().parents[1]
ROUNDS = 3
REGISTERS = (300, 3000)
BASELINE = "import pandas, numba, openpyxl"
FIRST, WARM = "first build, compiling the kernels", "build, with an empty cache"
REPORT = "report of {}, less a recalc (target 10)"
# The workbook, what is edited, and the target as a multiple of the baseline.
EDITS = [
    ("belgium", "a rate", 2),
    ("belgium", "a cost", 2),
    ("belgium", "the gas price", 9),
    ("full", "a rate", 3),
    ("full", "a cost", 3),
    ("full", "the gas price", 14),
]


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mb: float


def measure(arguments: list[str]) -> Run:
    """A fresh Python."""
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    process = subprocess.Popen([sys.executable, *arguments], cwd=ROOT, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{arguments} failed")
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Run(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_mb)


def report_beyond_recalc(path: Path) -> Run:
    """How much longer a report takes than a recalculation, when both find the same cache."""
    recalc = measure(["-m", "pyxl", "recalc", str(path)])
    report = measure(["-m", "pyxl", "report", str(path), "-o", str(path.with_suffix(".docx"))])
    return Run(report[0] - recalc[0], report[1] - recalc[1], report.peak_mb)


def main(rounds: int) -> None:
    # As pip and crm-cone setup do; a checkout may have no bytecode yet.
    compileall.compile_dir(ROOT / "pyxl", quiet=1)
    runs: dict[str, list[Run]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as name:
        folder, build = Path(name), ["-m", "pyxl", "build", "-o"]
        os.environ["NUMBA_CACHE_DIR"] = str(folder / "kernels")
        os.environ["CRM_CONE_CACHE"] = str(folder / "steps")
        runs[BASELINE].append(measure(["-c", BASELINE]))
        runs[FIRST].append(measure([*build, str(folder / "first")]))
        shutil.rmtree(folder / "steps")
        runs[WARM].append(measure([*build, str(folder / "full")]))
        runs["build --preset belgium"].append(
            measure([*build, str(folder / "belgium"), "--preset", "belgium"])
        )
        for _ in range(rounds):
            for book, what, target in EDITS:
                path = folder / book / "cone.xlsm"
                # In another process, since a child's peak memory starts from its parent's.
                with ProcessPoolExecutor(1) as elsewhere:
                    elsewhere.submit(_edit, path, what).result()
                label = f"recalc {book}, after {what} (target {target})"
                runs[label].append(measure(["-m", "pyxl", "recalc", str(path)]))
                if what == "a cost":
                    runs[BASELINE].append(measure(["-c", BASELINE]))
            for book in ("belgium", "full"):
                runs[REPORT.format(book)].append(report_beyond_recalc(folder / book / "cone.xlsm"))
        path = folder / "belgium" / "cone.xlsm"
        with ProcessPoolExecutor(1) as elsewhere:
            elsewhere.submit(_edit, path, "the gas price", 1.3).result()
        search = ["-m", "pyxl", "recalc", str(path), "--search-fleet"]
        runs["Search fleet, belgium, dearer gas (target 150)"].append(measure(search))
    typical = {label: Run(*map(median, zip(*each, strict=True))) for label, each in runs.items()}
    first, warm, base = typical[FIRST], typical[WARM], typical[BASELINE]
    typical["compilation alone"] = Run(first[0] - warm[0], first[1] - warm[1], first.peak_mb)
    print(f"{f'Median of {rounds}; each build once':46} seconds  ratio  CPU ratio  peak MB")
    for label, run in typical.items():
        ratios = f"{run.seconds / base.seconds:6.1f} {run.cpu_seconds / base.cpu_seconds:10.1f}"
        print(f"{label:46} {run.seconds:7.2f} {ratios} {run.peak_mb:8.0f}")


def registers() -> None:
    """With Audit, cases, the tornado, draws, and an auction in which every unit bids."""
    runs: dict[str, list[Run]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as name:
        base = _without_simulation(Path(name) / "base")
        for count in REGISTERS:
            inputs, out = Path(name) / f"inputs {count}", Path(name) / f"built {count}"
            os.environ["CRM_CONE_CACHE"] = str(Path(name) / f"steps {count}")
            export_assumptions(_with_register(base, count), inputs)
            build = ["-m", "pyxl", "build", "--from", str(inputs), "-o", str(out)]
            runs[WARM].append(measure(build))
            for what in ("a cost", "the gas price"):
                with ProcessPoolExecutor(1) as elsewhere:
                    elsewhere.submit(_edit, out / "cone.xlsm", what).result()
                recalc = ["-m", "pyxl", "recalc", str(out / "cone.xlsm")]
                runs[f"recalc, after {what}"].append(measure(recalc))
    print(f"{f'{REGISTERS[0]} and {REGISTERS[1]} units':30}  CPU seconds ratio    peak MB ratio")
    for label, (few, many) in runs.items():
        before, after = few.cpu_seconds, many.cpu_seconds
        cpu = f"{before:6.1f}{after:6.1f}{after / before:6.1f}"
        memory = f"{few.peak_mb:5.0f}{many.peak_mb:6.0f}{many.peak_mb / few.peak_mb:6.1f}"
        print(f"{label:30} {cpu} {memory}")


def _without_simulation(folder: Path) -> Assumptions:
    """The defaults on five years of random prices, so that the units' work is not drowned."""
    folder.mkdir()
    chapters = ("Calibration", "Auction", "Market", "Cost study", "Cases", "Uncertainty", "Checks")
    lacking = ("validation", "validation_summary", "validation_evidence")
    rows = ["action,name", "start from,defaults", *(f"include,{each}" for each in chapters)]
    rows += [f"leave out,out_{each}" for each in lacking]
    (folder / "contents.csv").write_text("\n".join(rows), encoding="utf-8")
    hours = np.arange("2019-01-01T00", "2024-01-01T00", dtype="datetime64[h]")
    prices = np.random.default_rng(1).lognormal(4.3, 0.5, hours.size)
    lines = (f"{hour}:00+01:00,{price:.2f}" for hour, price in zip(hours, prices, strict=True))
    path = folder.with_name("prices.csv")
    path.write_text("\n".join(["time,Price [EUR/MWh]", *lines]), encoding="utf-8")
    typed = {"target_volume_mw": 7000, "technologies[Battery (4 h)].derating": 0.8}
    sources = dict.fromkeys(["net_cone_rent_source", "intermediate_cap_rent_source"], "imported")
    inputs = Assumptions.from_folder(folder).with_values(typed | sources)
    # The first point's volume would need the simulation.
    first, *others = inputs.rows(PointRule)
    first = replace(first, volume_rule="share of target", volume_figure=0.9)
    return import_series(inputs.with_rows(PointRule, [first, *others]), [path])


def _with_register(inputs: Assumptions, count: int) -> Assumptions:
    """Made-up small units beside the shipped ones, with 50 efficiencies for each of those."""
    own = inputs.rows(ExistingUnit)
    added = [
        replace(
            (unit := own[n % len(own)]),
            unit=f"Unit {n}",
            capacity_mw=(size_mw := (2 + n % 7) * 300 / count),
            fixed_om_keur_per_y=size_mw * (15 + n % 41),
            efficiency=unit.efficiency - n // len(own) % 50 / 1000,
        )
        for n in range(count - len(own))
    ]
    return inputs.with_rows(ExistingUnit, [*own, *added])


def _edit(path: Path, what: str, factor: float = 1.01) -> None:
    """Each edit adds to the earlier ones, so that no run finds its own results in the cache."""
    book = open_book(path)
    inputs = book_assumptions(book)
    name = {"a rate": "cost_of_debt", "the gas price": "gas_price"}.get(what) or _cost_cell(inputs)
    edited = inputs.with_values({name: factor * inputs.get(name)})
    apply_update(book, Update(list(edited.inventory.blocks)))
    path.write_bytes(book.package.to_bytes())


def _cost_cell(inputs: Assumptions) -> str:
    row = next(row for row in inputs.rows(Technology) if row.technology.startswith("OCGT"))
    column = "plant_price_eur_per_kw" if row.capex_eur_per_kw is None else "capex_eur_per_kw"
    return f"technologies[{row.technology}].{column}"


if __name__ == "__main__":
    if sys.argv[1:] == ["units"]:
        registers()
    else:
        main(int(sys.argv[1]) if sys.argv[1:] else ROUNDS)

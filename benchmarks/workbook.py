"""Times a recalculation and a build of the default workbook against Python's own start-up.

Run from the checkout: python -m benchmarks.workbook
"""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from pyxl.excel.book import Update, book_assumptions
from pyxl.excel.read import open_book
from pyxl.excel.refresh import apply_update

ROOT = Path(__file__).resolve().parents[1]
ROUNDS = 7
BASELINE = "import pandas, numba, openpyxl"


def measure(arguments: list[str]) -> tuple[float, float]:
    """Seconds and peak memory [MB] of a fresh Python."""
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    process = subprocess.Popen([sys.executable, *arguments], cwd=ROOT, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{arguments} failed")
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return time.perf_counter() - start, usage.ru_maxrss * bytes_per_unit / 1e6


def main() -> None:
    # As pip and crm-cone setup do; a checkout may have no bytecode yet.
    compileall.compile_dir(ROOT / "pyxl", quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        build = ["-m", "pyxl", "build", "-o"]
        # Another gas price than the stored one, so that most results have to be written.
        edited = Path(folder, "edited.xlsm")
        measure([*build, folder])
        edited.write_bytes(_with_dearer_gas(Path(folder, "cone.xlsm")))
        jobs = {
            BASELINE: ["-c", BASELINE],
            "recalc (target: 5)": ["-m", "pyxl", "recalc", str(Path(folder, "mine.xlsm"))],
            "build (target: 8)": [*build, folder],
        }
        runs: dict[str, list[tuple[float, float]]] = {name: [] for name in jobs}
        for _ in range(ROUNDS):
            Path(folder, "mine.xlsm").write_bytes(edited.read_bytes())
            for name, arguments in jobs.items():
                runs[name].append(measure(arguments))
    baseline = median(seconds for seconds, _ in runs[BASELINE])
    print(f"{f'Median of {ROUNDS}, warm caches':34} seconds  ratio  peak MB")
    for name, results in runs.items():
        seconds, peak_mb = median(s for s, _ in results), max(mb for _, mb in results)
        print(f"{name:34} {seconds:7.2f} {seconds / baseline:6.1f} {peak_mb:8.0f}")


def _with_dearer_gas(path: Path) -> bytes:
    book = open_book(path)
    inputs = book_assumptions(book)
    dearer = {"gas_price": 1.1 * inputs.get("gas_price")}
    apply_update(book, Update(list(inputs.with_values(dearer).inventory.blocks)))
    return book.package.to_bytes()


if __name__ == "__main__":
    main()

"""Times the default 10,000 draws, and the cash flows, against the rest of a recalculation.

Run from the checkout: python -m benchmarks.uncertainty

Start-up and reading and writing the file are left out of the rest, so the shares of a whole
recalculation are smaller. Times are processor seconds, which other programs hardly disturb.
"""

import time
from collections import Counter

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.sheets import SUMMARY
from pyxl.engine.study import Study

ROUNDS = 3
REST = "The rest"
TIMED = {"Uncertainty": "target: 0.25", "Cash flows": "no target"}


def seconds_by_part() -> Counter[str]:
    """The timed chapters go last, so that they are charged with their own steps only."""
    study, seconds = Study(Assumptions.defaults(), cache=False), Counter[str]()
    tables = [t for t in study.result_tables() if t.sheet.chapter != SUMMARY.chapter]
    for table in sorted(tables, key=lambda table: table.sheet.chapter in TIMED):
        if not table.constant:
            start, chapter = time.process_time(), table.sheet.chapter
            study.table(table)
            seconds[chapter if chapter in TIMED else REST] += time.process_time() - start
    return seconds


def main() -> None:
    rounds = [seconds_by_part() for _ in range(ROUNDS)]
    best = {part: min(each[part] for each in rounds) for part in (REST, *TIMED)}
    print(f"{f'Best of {ROUNDS}':14} seconds  share")
    for part, seconds in best.items():
        print(f"{part:14} {seconds:7.2f} {seconds / best[REST]:6.2f}  {TIMED.get(part, '')}")


if __name__ == "__main__":
    main()

"""Search the fleets for the default assumptions, and store the steps as the new defaults.

python -m pyxl.tools.search_default_fleets
"""

import csv
from dataclasses import astuple, fields

from pyxl.chapters.market.fleet_inputs import FleetStep
from pyxl.chapters.market.fleet_search import search_fleets
from pyxl.engine.study import Study
from pyxl.resources import DEFAULTS


def main() -> None:
    steps = search_fleets(Study(progress=print)).rows(FleetStep)
    with (DEFAULTS / "fleet_steps.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(field.name for field in fields(FleetStep))
        writer.writerows(map(astuple, steps))
    print("Now run: python -m pyxl.excel.template")


if __name__ == "__main__":
    main()

"""Search the fleets for the default assumptions, and store the steps as the new defaults.

python -m pyxl.tools.search_default_fleets [--preset NAME]
"""

import argparse
import csv
from dataclasses import astuple, fields

from pyxl.chapters.calibration.entry_search import search_fleets
from pyxl.chapters.market.fleet_inputs import FleetStep
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.resources import DEFAULTS, PRESETS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = sorted(path.parent.name for path in PRESETS.glob("*/fleet_steps.csv"))
    parser.add_argument("--preset", choices=names, help="search and store this preset's instead")
    preset = parser.parse_args().preset
    inputs = Assumptions.preset(preset) if preset else Assumptions.defaults()
    steps = search_fleets(Study(inputs, progress=print)).rows(FleetStep)
    folder = PRESETS / preset if preset else DEFAULTS
    with (folder / "fleet_steps.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(field.name for field in fields(FleetStep))
        writer.writerows(map(astuple, steps))
    if not preset:
        print("Now run: python -m pyxl.excel.template")


if __name__ == "__main__":
    main()

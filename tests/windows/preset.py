"""The build that Windows is compared on. `python -m tests.windows.preset FOLDER` makes it here."""

import sys

from pyxl.cli import main

# The search for a fleet is cut short for the test of its button.
LIGHT = {"weather_years": 4, "paths": 1000, "draw_count": 200, "search_max_steps": 2}


def build_words(folder):
    changes = [f"--set={name}={value}" for name, value in LIGHT.items()]
    return ["build", "--preset", "belgium", *changes, "-o", str(folder), "--csv", f"{folder}/csv"]


if __name__ == "__main__":
    sys.exit(main(build_words(sys.argv[1])))

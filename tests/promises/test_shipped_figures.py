"""What an earlier release shipped is not taken for a figure that the analyst overwrote."""

import pytest

from pyxl.chapters.calibration.input_checks import input_findings
from pyxl.engine.study import Study
from pyxl.excel.read import read_assumptions
from tests.promises.releases import of_release

TEMPLATE = "assumptions.xlsx"
PRESETS = [f"presets/{name}" for name in ("belgium", "gb", "pjm")]


@pytest.mark.parametrize(
    ("number", "name"),
    [
        of_release(number, number, name, id=f"{number} {name}")
        for number, name in [(1, TEMPLATE), (2, TEMPLATE), *((2, each) for each in PRESETS)]
    ],
)
def test_a_releases_own_figures_fail_no_check(release, number, name):
    inputs = read_assumptions(release(number).folder / "templates" / name)
    for each in (inputs, inputs.carried_over()):
        findings = input_findings(Study(each)).values()
        assert [detail for passes, detail in findings if not passes] == []

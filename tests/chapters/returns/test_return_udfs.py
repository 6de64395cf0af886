import subprocess
import sys

import pytest

from pyxl.chapters.returns import return_udfs as hurdle
from pyxl.engine.study import Study
from pyxl.errors import CrmError


def test_rates_and_payments_are_those_of_the_papers(study):
    assert hurdle.pretax_wacc(study) == pytest.approx(0.0489, abs=5e-5)
    assert hurdle.pretax_wacc(study, "Contract", True) == pytest.approx(0.061167, abs=1e-6)
    assert hurdle.hurdle_rate(study, " new ocgt") == pytest.approx(0.114, abs=5e-4)
    assert hurdle.hurdle_rate(study, "New OCGT", "no contract") == pytest.approx(0.107, abs=5e-4)
    assert hurdle.hurdle_rate(study, "New OCGT", "contract", True) == pytest.approx(0.109, abs=5e-4)
    assert hurdle.remuneration(study, "New OCGT") == pytest.approx(52.09, abs=0.01)
    assert hurdle.remuneration(study, "New OCGT", rent=500) == 0
    assert hurdle.missing_money(study, "DSM 300", 1) == pytest.approx(31 * 1.027)


def test_spilled_statistics_equal_the_sheet(study):
    spilled = dict(hurdle.return_statistics(study, "Old CCGT", "hedged 50%"))
    rows = {(row["scenario"], row["technology"]): row for row in study.table("scenario_returns")}
    row = rows["Hedged 50%", "Old CCGT"]
    assert (spilled["Mean return"], spilled["Expected shortfall"]) == (row["mean"], row["es"])


def test_hourly_rents_are_taken_as_last_calculated(defaults):
    stored = [{"technology": "New OCGT", "rent_eur_per_kw_y": 4.319}]
    study = Study(
        defaults.with_values({"contract_rent_source": "simulated"}), stored=lambda _: stored
    )
    assert hurdle.remuneration(study, "New OCGT") == pytest.approx(52.09, abs=0.01)
    with pytest.raises(CrmError, match="Recalculate"):
        hurdle.remuneration(study, "PSP")


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        (hurdle.hurdle_rate, ["New CCG"], 'Did you mean "New CCGT"'),
        (hurdle.hurdle_rate, ["PSP", "auction"], "energy only"),
        (hurdle.remuneration, ["PSP"], "No rents"),
        (hurdle.missing_money, ["DSM 300", 4], "years 1 to 3"),
        (hurdle.return_statistics, ["PSP", "Adequate"], "No rents"),
    ],
)
def test_bad_arguments_are_explained(study, function, arguments, words):
    with pytest.raises(CrmError, match=words):
        function(study, *arguments)


def test_scalar_functions_do_not_load_numba():
    code = (
        "import sys; from pyxl.engine.study import Study;"
        "from pyxl.chapters.returns.return_udfs import remuneration;"
        "remuneration(Study(), 'New CCGT'); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

import re

import pytest

from pyxl.chapters.basis.fuel import CarbonPrice, FuelPrices
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study, step
from pyxl.errors import CrmError


def test_a_step_runs_again_only_when_something_that_it_read_has_changed(defaults):
    runs = []

    @step
    def gas(study):
        runs.append("gas")
        study.notice("Gas was read.")
        return study.read(FuelPrices).gas_price

    @step
    def total(study):
        runs.append("total")
        return gas(study) + study.read(CarbonPrice).co2_price

    study = Study(defaults.with_values({"gas_price": 1, "co2_price": 2}))
    cases = [
        study.derive(study.assumptions.with_values(values))
        for values in ({"gearing": 0.3}, {"co2_price": 5}, {"gas_price": 10})
    ]
    assert [total(each) for each in (study, study, *cases)] == [3, 3, 3, 6, 12]
    assert runs == ["total", "gas", "total", "gas", "total"]
    assert [each.notices for each in cases] == [["Gas was read."]] * 3


def test_a_table_is_a_data_frame_too(study):
    frame = study.frame("gross_cone")
    assert list(frame["technology"]) == [row["technology"] for row in study.table("gross_cone")]


def test_an_unknown_table_lists_the_known_ones(study):
    with pytest.raises(CrmError, match="gross_cone"):
        study.table("gros_cone")


def test_changing_a_row_changes_no_later_result(study):
    before = study.frame("gross_cone")
    rows = study.table("gross_cone")
    rows[0]["technology"] = "Mine"
    rows.pop()
    assert study.frame("gross_cone").equals(before)


def test_a_study_and_its_assumptions_say_what_they_hold():
    study = Study(Assumptions.defaults().with_values({"gas_price": 30}))
    assert repr(study).startswith("Study of the defaults, with gas_price = 30")
    assert "net_cone" in repr(study)
    assert re.search(r"technologies\[\d+ rows\]", repr(study.assumptions))

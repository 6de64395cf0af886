"""The mark on inputs that a workbook does not use."""

from pyxl.engine.grid import cell_ref
from pyxl.engine.study import Study
from pyxl.excel.read import open_book, read_assumptions

OTHER_VALUES = {
    "risk_aversion": 9,
    "yearly_emission_limit": 1,
    "diesel_emission_factor": 900,
    "coal_emission_factor": 900,
    "chp_credit": "consistent",
}


def test_no_result_rests_on_a_marked_input(compact):
    marked = {name for name in open_book(compact / "cone.xlsx").names if "unused_" in name}
    values = OTHER_VALUES | {"investment_period_years": 7}
    assert marked == {f"unused_{name}" for name in [*values, "in_depreciation_schedules"]}
    study = Study(read_assumptions(compact / "cone.xlsx"))
    other = study.derive(study.assumptions.with_values(values))
    for table in study.result_tables():
        assert other.table(table.key) == study.table(table.key), table.key


def test_the_mark_goes_with_the_edit_that_brings_an_input_into_use(compact, libreoffice):
    with libreoffice.open(compact / "cone.xlsx") as book:
        names = ["diesel_emission_factor", "investment_period_years", "in_depreciation_schedules"]
        for row, name in enumerate(names, 1):
            book.set_formula(f"Notices!Z{row}", f"=IF(unused_{name};1;0)")
        assert book["Notices!Z1:Z3"] == [[1], [1], [1]]
        sheet, (top, *_) = book.locate("in_technologies")
        headers = book["in_technologies"][0]
        for header, value in (("Fuel", "diesel"), ("Own investment period (y)", None)):
            book[f"{sheet}!{cell_ref(top, headers.index(header))}"] = value
        book["depreciation_method"] = "MACRS 5"
        assert book["Notices!Z1:Z3"] == [[0], [0], [0]]

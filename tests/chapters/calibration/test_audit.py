"""LibreOffice calculates the Audit sheet's formulas, with macros off."""

import pytest

from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.audit import AGREES, DIFFERS, PICKER, audit
from pyxl.chapters.calibration.audit_lines import LINES, NO_RENT
from pyxl.engine.input_groups import group_of
from pyxl.engine.study import Study, plain
from tests.cone.cases import BATTERY, CCGT, CHP, OCGT, with_rows

EDITS = {
    "risk_free_rate": 0.031,
    "equity_risk_premium": 0.055,
    "asset_beta": 0.8,
    "gearing": 0.6,
    "cost_of_debt": 0.047,
    "tax_rate": 0.3,
    "inflation": 0.022,
    "investment_period_years": 25,
    "engineering_share": 0.07,
    "land_price": 40,
    "contingency_share": 0.081,
    "financing_fee_share": 0.032,
    "construction_insurance_share": 0.013,
    "development_share": 0.064,
    "miscellaneous_share": 0.011,
    "operating_insurance_share": 0.008,
    "auction_price_year": 2026,
    "cost_price_year": 2020,
    "income_price_year": 2013,
}
FREE_CAPITAL = {"risk_free_rate": 0.02, "asset_beta": 0, "gearing": 0, "inflation": 0.02}


@pytest.fixture
def book(libreoffice, built):
    with libreoffice.open(built / "cone.xlsx") as opened:
        yield opened


def shown(book, name=None):
    """The live, Python and check columns."""
    if name:
        book[PICKER.name] = name
    book.recalculate()
    return list(zip(*book[audit.excel_name][1:], strict=True))[2:5]


def expected(study, name):
    """Python's figures: with no pick the Audit table shows the first technology."""
    first = with_rows(study, sorted(study.rows(Technology), key=lambda row: row.technology != name))
    return pytest.approx([plain(row["live"]) for row in first.table(audit)][1:], abs=1e-9)


def names(study):
    return [row.technology for row in study.rows(Technology)]


def set_cell(book, row, field, value):
    sheet, (top, left, _, _) = book.locate(group_of(Technology).excel_name)
    column = left + [each.name for each in group_of(Technology).fields].index(field)
    book.do("write", sheet, [top + 1 + row, column] * 2, [[value]])


def test_every_technology_agrees_with_python(study, book):
    compared = sum(not callable(line.python) for line in LINES)
    for name in names(study):
        live, _, checks = shown(book, name)
        assert list(live[1:]) == expected(study, name)
        assert [check for check in checks if check] == [AGREES] * compared


@pytest.mark.parametrize(
    "edits",
    [
        EDITS,
        EDITS | {"net_cone_rent_source": "published", "price_base_inflation": 0.04},
        FREE_CAPITAL | {"cone_rate_basis": "after-tax WACC"},
    ],
    ids=["simulated", "published", "zero WACC"],
)
def test_the_formulas_follow_the_assumptions(study, changed, book, edits):
    for name, value in edits.items():
        book[name] = value
    # The sheet keeps the rents of its last calculation, as a worksheet function does.
    study = Study(changed(edits).assumptions, stored=study.table)
    for name in names(study):
        live, _, checks = shown(book, name)
        assert list(live[1:]) == expected(study, name)
        assert DIFFERS in checks


def test_the_formulas_follow_a_technologys_own_cells(study, changed, book):
    cells = {"construction_months": 0, "own_period_years": 8, "price_scope": "equipment"}
    cells |= {"price_year": 2023, "hurdle_rate": 0.07, "fixed_om_eur_per_kw_y": 30}
    for name in (CCGT, BATTERY):
        for field, value in cells.items():
            set_cell(book, names(study).index(name), field, value)
        edited = changed({f"technologies[{name}].{field}": value for field, value in cells.items()})
        edited = Study(edited.assumptions, stored=study.table)
        assert list(shown(book, name)[0][1:]) == expected(edited, name)


def test_no_rent_gives_no_net_cone(book):
    book["net_cone_rent_source"] = "published"
    assert shown(book, CHP)[0][-1] == NO_RENT


def test_deleting_or_renaming_a_technology_leaves_no_error(study, book):
    sheet, (top, *_) = book.locate(group_of(Technology).excel_name)
    book[PICKER.name] = names(study)[0]
    book.delete_rows(sheet, top + 1)
    assert list(shown(book)[0][1:]) == expected(study, OCGT)
    set_cell(book, 2, "technology", "OCGT*")
    live, _, checks = shown(book, "OCGT*")
    assert live[:2] == (3, "OCGT*")
    assert DIFFERS in checks
    assert not any(str(cell).startswith("#") for row in book.grid("Audit") for cell in row)

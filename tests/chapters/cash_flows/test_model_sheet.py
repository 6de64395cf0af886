"""LibreOffice calculates the live cash flows and Audit's conventions, with macros off."""

import pytest

from pyxl.chapters.calibration.audit import PICKER as AUDIT_PICKER
from pyxl.chapters.calibration.audit import audit
from pyxl.chapters.calibration.live_formulas import AGREES, DIFFERS
from pyxl.chapters.cash_flows.model_sheet import PICKER, model_returns, model_terms, model_years
from pyxl.engine.study import plain
from pyxl.excel.build import build_workbooks
from tests.chapters.plants import edited, plant, typed
from tests.cone.cases import with_rows

PLANTS = [
    plant("A", construction_months=31, own_period_years=12.5, hurdle_premium=0.02),
    plant("B*", depreciation="MACRS 20", construction_months=5, ancillary_eur_per_kw_y=9.0),
    plant("C", depreciation="MACRS 5", hurdle_rate=0.07, published_rent_eur_per_kw_y=300.0),
    plant("D", published_rent_eur_per_kw_y=None),
]
PJM = {
    "cone_rate_basis": "after-tax WACC, tax paid",
    "cone_level_terms": "nominal",
    "cone_timing": "mid-year",
    "loan_sizing": "cover ratio",
    "longest_contract_years": 8,
}
LIVE_EDITS = {"loan_sizing": "gearing", "loan_gearing": 0.7, "tax_losses": "used at once"}


@pytest.fixture(scope="module")
def compact(study, tmp_path_factory):
    """With no chapter but the calibration, its checks and the two that rest on it alone."""
    folder = tmp_path_factory.mktemp("compact")
    study = typed(study, *PLANTS, **PJM)
    inputs = study.assumptions
    for table in study.result_tables():
        if (
            table.sheet.chapter not in ("Overview", "Calibration", "Cash flows")
            and table is not audit
        ):
            inputs = inputs.without_result(table)
    build_workbooks(study.derive(inputs), folder)
    return study, folder / "cone.xlsx"


@pytest.fixture
def book(libreoffice, compact):
    with libreoffice.open(compact[1]) as opened:
        yield opened


def picked(study, name):
    """With no pick, a table shows the first technology."""
    return with_rows(study, sorted(PLANTS, key=lambda row: row.technology != name))


def cells(book, table):
    return [cell for row in book[table.excel_name][1:] for cell in row]


def expected(study, table):
    return [plain(cell) for row in study.table(table) for cell in row.values()]


def test_every_technology_agrees_with_python(study, libreoffice, built):
    with libreoffice.open(built / "cone.xlsx") as book:
        for row in study.table("net_cone"):
            book[PICKER.name] = row["technology"]
            book.recalculate()
            checks = [
                row[-1] for t in (model_returns, model_years) for row in book[t.excel_name][1:]
            ]
            assert set(checks) == {AGREES}


def test_every_cell_is_pythons_under_another_convention(compact, book):
    for row in PLANTS:
        book[PICKER.name] = row.technology
        book.recalculate()
        study = picked(compact[0], row.technology)
        for table in (model_returns, model_years):
            assert cells(book, table) == pytest.approx(expected(study, table), abs=1e-6)
        terms = [plain(row["value"]) for row in study.table(model_terms)]
        assert [row[1] for row in book[model_terms.excel_name][2:]] == pytest.approx(terms[1:])


def test_tax_and_debt_follow_the_inputs_at_once(compact, book):
    for name, value in LIVE_EDITS.items():
        book[name] = value
    book.recalculate()
    live = [plain(row["live"]) for row in edited(compact[0], LIVE_EDITS).table(model_returns)]
    shown = book[model_returns.excel_name][1:]
    assert [row[1] for row in shown] == pytest.approx(live, abs=1e-6)
    assert shown[2][-1] == DIFFERS


@pytest.mark.parametrize(
    "edits",
    [
        {},
        {"cone_level_terms": "real", "depreciation_years": 7.5},
        {"cone_timing": "year-end", "depreciation_method": "MACRS 15"},
        {"cone_rate_basis": "hurdle rate", "depreciation_years": 30},
    ],
)
def test_audit_agrees_under_each_convention(compact, book, edits):
    for name, value in edits.items():
        book[name] = value
    for row in PLANTS:
        book[AUDIT_PICKER.name] = row.technology
        book.recalculate()
        python = edited(picked(compact[0], row.technology), edits).table(audit)
        live = [row[2] for row in book[audit.excel_name][2:]]
        assert live == pytest.approx([plain(row["live"]) for row in python[1:]], abs=1e-9)

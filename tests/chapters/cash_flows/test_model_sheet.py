"""LibreOffice calculates the live cash flows, with macros off."""

import pytest

from pyxl.chapters.basis.market_prices import RentPathPoint
from pyxl.chapters.calibration.live_formulas import AGREES, DIFFERS
from pyxl.chapters.cash_flows.model_formulas import YEAR_FORMULAS
from pyxl.chapters.cash_flows.model_sheet import PICKER, model_returns, model_terms, model_years
from pyxl.engine.study import Study, plain
from pyxl.excel.build import build_workbooks
from tests.chapters.plants import compact_study, edited, plant, typed
from tests.cone.cases import with_rows
from tests.excel.workbooks import as_text_everywhere, run

PLANTS = [
    plant("A", construction_months=31, own_period_years=12.5, hurdle_premium=0.02),
    plant("B*", depreciation="MACRS 20", construction_months=5, ancillary_eur_per_kw_y=9.0),
    plant("C", depreciation="MACRS 5", hurdle_rate=0.07, published_rent_eur_per_kw_y=300.0),
    plant("D", published_rent_eur_per_kw_y=None),
]
PJM = {
    "cone_rate_basis": "WACC plus tax",
    "cone_level_terms": "nominal",
    "cone_timing": "mid-year",
    "loan_sizing": "cover ratio",
    "longest_contract_years": 8,
}
LIVE_EDITS = (
    {"risky_cover_ratio": 4, "loan_years": 10},
    {"loan_sizing": "gearing", "loan_gearing": 0.7, "tax_losses": "used at once"},
)


@pytest.fixture(scope="module")
def compact(tmp_path_factory):
    """With no cost study, no simulation and none of the other studies."""
    folder = tmp_path_factory.mktemp("compact")
    study = typed(compact_study(folder, "Cash flows", "Uncertainty"), *PLANTS, **PJM)
    build_workbooks(study, folder)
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
    """The stored figures, which agree with the models'."""
    assert {plain(row["check"]) for row in study.table(table)} == {AGREES}
    found = [plain(cell) for row in study.table(table) for cell in row.values()]
    return [None if cell == "" else cell for cell in found]


def test_every_cell_is_pythons(compact, book):
    book.recalculate()
    for row in PLANTS:
        book[PICKER.name] = row.technology
        study = picked(compact[0], row.technology)
        for table in (model_returns, model_years):
            assert cells(book, table) == pytest.approx(expected(study, table), abs=1e-6)
        # Picking in Python sorts the rows, so their numbers differ.
        terms = {row["term"]: plain(row["value"]) for row in study.table(model_terms)}
        for term, value, *_ in book[model_terms.excel_name][1:]:
            assert term.startswith("Row ") or value == pytest.approx(terms[term])


def test_tax_and_debt_follow_the_inputs_at_once(compact, book):
    study = compact[0]
    for edits in LIVE_EDITS:
        for name, value in edits.items():
            book[name] = value
        study = edited(study, edits)
        live = [plain(row["live"]) for row in study.table(model_returns)]
        shown = book[model_returns.excel_name][1:]
        assert [row[1] for row in shown] == pytest.approx(live, abs=1e-6)
        assert shown[2][3] == DIFFERS


def test_the_usual_convention_agrees_too_with_numbers_typed_as_text(libreoffice, tmp_path):
    study = typed(compact_study(tmp_path, "Cash flows"), *PLANTS)
    study = with_rows(study, [RentPathPoint(year_of_life=9, rent_share=0.6)])
    build_workbooks(study, tmp_path)
    as_text_everywhere(tmp_path / "cone.xlsx")
    assert run("recalc", tmp_path / "cone.xlsx") == 0
    with libreoffice.open(tmp_path / "cone.xlsx") as book:
        book.recalculate()
        assert cells(book, model_years) == pytest.approx(expected(study, model_years), abs=1e-6)
        assert {row[3] for row in book[model_returns.excel_name][1:]} == {AGREES}


def test_a_blank_construction_period_is_that_of_the_nearest_plant(compact):
    study = with_rows(compact[0], [plant("Unit #2"), PLANTS[0]])
    terms = {row["term"]: plain(row["value"]) for row in study.table(model_terms)}
    assert terms["Construction period"] == 31
    assert {plain(row["check"]) for row in study.table(model_years)} == {AGREES}


def test_a_wrong_formula_shows_in_the_stored_verdicts(compact, monkeypatch):
    monkeypatch.setitem(YEAR_FORMULAS, "taxable", "@profit")
    study = Study(compact[0].assumptions, cache=False)
    assert DIFFERS in {plain(row["check"]) for row in study.table(model_years)}
    checks = [plain(row["check"]) for row in study.table(model_returns)]
    assert checks == [AGREES, AGREES, DIFFERS, DIFFERS, AGREES]

"""LibreOffice calculates the Audit sheet's formulas, with macros off."""

from dataclasses import replace
from itertools import groupby

import pytest

from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.audit import PICKER, audit
from pyxl.chapters.calibration.audit_lines import LINES
from pyxl.chapters.calibration.live_formulas import AGREES, DIFFERS, NONE
from pyxl.engine.input_groups import group_of
from pyxl.engine.study import Study, plain
from pyxl.excel.build import build_workbooks
from tests.chapters.own_prices import imported
from tests.chapters.plants import compact_study, edited, plant, typed
from tests.cone.cases import BATTERY, CCGT, CHP, technology, with_rows
from tests.excel.workbooks import as_text_everywhere, run, shown_rows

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


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("audit")


@pytest.fixture(scope="module")
def study(folder):
    """Small, because LibreOffice is slow: three technologies on one imported year."""
    study = compact_study(folder, "Cost study", "Market", "Checks")
    study = with_rows(study, [technology(study, name) for name in (BATTERY, CCGT, CHP)])
    inputs = imported(study.assumptions, folder, days=365)
    study = study.derive(inputs.with_values({"net_cone_rent_source": "imported"}))
    build_workbooks(study, folder)
    return study


@pytest.fixture
def book(libreoffice, study, folder):
    with libreoffice.open(folder / "cone.xlsx") as opened:
        yield opened


def shown(book, name=None):
    """The live, Python and check columns. An edit recalculates what rests on it."""
    if name:
        book[PICKER.name] = name
    return list(zip(*book[audit.excel_name][1:], strict=True))[2:5]


def expected(study, name):
    """The stored figures, which agree with the models'. With no pick they are the first row's."""
    first = with_rows(study, sorted(study.rows(Technology), key=lambda row: row.technology != name))
    assert verdicts(first) == {AGREES}
    assert not any("live formula" in notice for notice in first.notices)
    return pytest.approx([plain(row["live"]) for row in first.table(audit)][1:], abs=1e-9)


def verdicts(study):
    return {plain(row["check"]) for row in study.table(audit)} - {None}


def names(study):
    return [row.technology for row in study.rows(Technology)]


def enter(book, values):
    """Neighbouring cells are written as one block, because each write recalculates."""
    cells = sorted((*book.locate(name), value) for name, value in values.items())
    for _, part in groupby(enumerate(cells), lambda each: (each[1][0], each[1][1][0] - each[0])):
        sheets, areas, typed = zip(*(cell for _, cell in part), strict=True)
        book.do("write", sheets[0], [*areas[0][:2], *areas[-1][2:]], [[each] for each in typed])


def set_cell(book, row, field, value):
    sheet, (top, left, _, _) = book.locate(group_of(Technology).excel_name)
    column = left + [each.name for each in group_of(Technology).fields].index(field)
    book.do("write", sheet, [top + 1 + row, column] * 2, [[value]])


def test_every_technology_agrees_with_python(study, book):
    book.recalculate()
    compared = sum(line.python is not None for line in LINES)
    for name in names(study):
        live, _, checks = shown(book, name)
        assert list(live[1:]) == expected(study, name)
        assert [check for check in checks if check] == [AGREES] * compared


def test_the_formulas_follow_the_assumptions_and_each_convention(study, book):
    for edits in (
        EDITS | {"net_cone_rent_source": "published", "price_base_inflation": 0.04},
        {"cone_rate_basis": "WACC plus tax", "depreciation_years": 7.5},
        {"cone_level_terms": "nominal", "depreciation_method": "MACRS 20"},
        {"cone_timing": "mid-year"},
        {"cone_rate_basis": "after-tax WACC", "depreciation_method": "straight line"},
        {"cone_level_terms": "real", "depreciation_years": 30, **FREE_CAPITAL},
    ):
        enter(book, edits)
        study = edited(study, edits)
        for name in (BATTERY, CCGT):
            live, _, checks = shown(book, name)
            assert list(live[1:]) == expected(study, name)
            assert DIFFERS in checks
    assert shown(book, CHP)[0][-1] == NONE


def test_the_formulas_follow_a_technologys_own_cells(study, book):
    edits = {"net_cone_rent_source": "published", "cone_rate_basis": "WACC plus tax"}
    enter(book, edits)
    cells = {"construction_months": 0, "own_period_years": 8.5, "price_scope": "equipment"}
    for field, value in (cells | {"depreciation": "MACRS 15"}).items():
        set_cell(book, names(study).index(CCGT), field, value)
        edits[f"technologies[{CCGT}].{field}"] = value
    assert list(shown(book, CCGT)[0][1:]) == expected(edited(study, edits), CCGT)


def test_a_workbook_without_the_optional_columns_agrees(libreoffice, tmp_path):
    columns = ["hurdle_rate", "hurdle_premium", "depreciation", "own_period_years"]
    study = compact_study(tmp_path, "Checks", without=[f"in_technologies.{c}" for c in columns])
    build_workbooks(typed(study, cone_rate_basis="WACC plus tax"), tmp_path)
    with libreoffice.open(tmp_path / "cone.xlsx") as book:
        book.recalculate()
        assert {check for check in shown(book)[2] if check} == {AGREES}


def test_deleting_or_renaming_a_technology_leaves_no_error(study, book):
    sheet, (top, *_) = book.locate(group_of(Technology).excel_name)
    book[PICKER.name] = names(study)[0]
    book.delete_rows(sheet, top + 1)
    assert list(shown(book)[0][1:]) == expected(study, CCGT)
    set_cell(book, 1, "technology", "OCGT*")
    live, _, checks = shown(book, "OCGT*")
    assert live[:2] == (2, "OCGT*")
    assert DIFFERS in checks
    assert not any(str(cell).startswith("#") for row in book.grid("Audit") for cell in row)


@pytest.mark.parametrize("wrong", ["<capital>*<annuity>*1.000001", "<capital>/0", "NOPE(1)", "1+"])
def test_a_wrong_formula_shows_in_the_stored_verdict(monkeypatch, tmp_path, wrong):
    planted = [replace(n, formula=wrong) if n.key == "annualised" else n for n in LINES]
    monkeypatch.setattr("pyxl.chapters.calibration.audit.LINES", planted)
    study = Study(compact_study(tmp_path, "Cost study", "Checks").assumptions, cache=False)
    differing = [row["step"] for row in study.table(audit) if plain(row["check"]) == DIFFERS]
    assert differing == [line.label for line in LINES if line.key in ("annualised", "gross")]
    assert any(f'in the row "{differing[0]}"' in notice for notice in study.notices)


def test_a_line_that_no_table_shows_is_checked_too(monkeypatch, tmp_path):
    planted = [replace(n, formula="0.05") if n.key == "real" else n for n in LINES]
    monkeypatch.setattr("pyxl.chapters.calibration.audit.LINES", planted)
    study = Study(typed(compact_study(tmp_path, "Checks")).assumptions, cache=False)
    assert verdicts(study) == {AGREES}
    assert any('in the row "Real WACC"' in notice for notice in study.notices)
    assert not any("Fichtner" in (row["rule"] or "") for row in study.table(audit))


def test_numbers_typed_as_text_are_read_as_python_reads_them(libreoffice, tmp_path):
    study = compact_study(tmp_path, "Cost study", "Checks")
    study = with_rows(study, [technology(study, name) for name in (BATTERY, CCGT)])
    values = {"cone_rate_basis": "WACC plus tax", "depreciation_years": 7.5}
    study = edited(study, values | {f"technologies[{BATTERY}].depreciation": "MACRS 15"})
    build_workbooks(study, tmp_path)
    as_text_everywhere(path := tmp_path / "cone.xlsx")
    assert run("recalc", path) == 0
    assert {row["Check"] for row in shown_rows(path, audit.excel_name)} == {AGREES, None}
    with libreoffice.open(path) as book:
        book.recalculate()
        for name in names(study):
            live, _, checks = shown(book, name)
            assert list(live[1:]) == expected(study, name)
            assert set(checks) == {AGREES, None}
        book["cost_of_debt"] = 0.06
        assert list(shown(book, CCGT)[0][1:]) == expected(edited(study, cost_of_debt=0.06), CCGT)


TAKER = 'New "{live:0}" <row> #1'
TAKEN = dict.fromkeys(["hurdle_premium", "ancillary_eur_per_kw_y"])


@pytest.mark.parametrize("covers", ["costs and income", "costs only"])
@pytest.mark.parametrize("takes", ["nearest plant", "nothing"])
@pytest.mark.parametrize("rate", [None, 0.09])
def test_blanks_and_a_rows_price_base_agree(study, covers, takes, rate):
    giver = replace(technology(study, CCGT), price_year=2019, hurdle_rate=rate, hurdle_premium=0.03)
    giver = replace(giver, ancillary_eur_per_kw_y=9.0, published_rent_eur_per_kw_y=40.0)
    blank = dict.fromkeys(["heat_recovery_eur_per_kw", "construction_months", "spare_parts_share"])
    taker = replace(giver, technology=TAKER, price_year=2023, hurdle_rate=None, **blank, **TAKEN)
    for rows in ([taker, giver], [giver, taker]):
        changed = typed(study, *rows, row_price_base_covers=covers, blank_cells_take=takes)
        assert verdicts(changed) == {AGREES}
        assert len(changed.table(audit)) == len(LINES) + 2 + 5 * (takes == "nearest plant")


def test_a_blank_follows_the_cell_that_it_takes(libreoffice, tmp_path):
    giver = plant("Old", price_year=2019, hurdle_premium=0.02, ancillary_eur_per_kw_y=9.0)
    study = typed(compact_study(tmp_path, "Checks"), plant(TAKER, **TAKEN), giver)
    build_workbooks(study, tmp_path)
    with libreoffice.open(tmp_path / "cone.xlsx") as book:
        book.recalculate()
        assert set(shown(book)[2]) == {AGREES, None}
        set_cell(book, 1, "hurdle_premium", 0.05)
        study = edited(study, {"technologies[Old].hurdle_premium": 0.05})
        assert list(shown(book)[0][1:]) == expected(study, TAKER)


@pytest.mark.parametrize("own_income", [None, 4.0])
def test_a_taken_price_base_agrees(study, own_income):
    giver = plant("Old", price_year=2021, hurdle_premium=0.02, ancillary_eur_per_kw_y=9.0)
    taker = plant(TAKER, **TAKEN | {"price_year": None, "ancillary_eur_per_kw_y": own_income})
    other = replace(taker, technology="Other", price_year=2023, ancillary_eur_per_kw_y=None)
    changed = typed(study, taker, giver, other)
    assert verdicts(changed) == {AGREES}
    assert "Row that gives: Price base" in [row["step"] for row in changed.table(audit)]
    converted = {row["amount"]: row["price_year"] for row in changed.table("money_conversions")}
    assert converted[f"{TAKER}, All-in cost"] == 2021

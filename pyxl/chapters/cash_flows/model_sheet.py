"""One technology's cash flows in ordinary Excel formulas, beside Python's figures.

Like those on Audit, the formulas repeat pyxl.cone on purpose. The years cover every technology,
so that the sheet follows its picker with macros off.
"""

import re

import numpy as np

from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.live_formulas import (
    NONE,
    agreement,
    lookup,
    picked_row,
    result_column,
    technology_cell,
)
from pyxl.chapters.calibration.live_values import calculated, live
from pyxl.chapters.cash_flows.flow_tables import (
    RETURN_COLUMNS,
    YEAR_COLUMNS,
    amount_column,
    project_returns,
)
from pyxl.chapters.cash_flows.model_formulas import YEAR_FORMULAS, Term, terms, year_formulas
from pyxl.chapters.cash_flows.plant_flows import plant_flows
from pyxl.engine.grid import Formula
from pyxl.engine.input_groups import Picker
from pyxl.engine.result_tables import (
    Column,
    Row,
    number_column,
    number_format,
    percent_column,
    result_table,
    text_column,
    unit_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study, step

MODEL = Sheet(
    "Cash flow model",
    "Cash flows",
    52,
    "Pick a technology and trace its tax, debt and returns in live formulas.",
)
PICKER = Picker("cash_flow_technology", "Technology to trace", MODEL, Technology, live=True)
# Excel stops looking for an IRR once it is within 1E-7.
_TOLERANCE = "1E-6"
# Not inside a text, which may be the name of a plant.
_TERM = re.compile(r'#(\w+)(?=[^"]*+(?:"[^"]*+"[^"]*+)*+$)')
_CELLS = re.compile(r"@(\w+)(?:\.(before|earlier|so_far|all))?")
_CHECK = text_column("check", "Check", 21)
_COLUMNS = YEAR_COLUMNS | {
    "time": number_column("time_y", "Since commissioning", "y"),
    "spent": percent_column("spent", "Share of spending", 1),
    "profit": amount_column("profit", "Profit before interest"),
    "contracted": percent_column("contracted", "Contracted share of income", 0),
    "shape": number_column("shape", "Shape of debt service", "", 1),
    "discount": number_column("discount", "Discount at the cost of debt", "", 3),
    "taxable": amount_column("taxable", "Profit after interest"),
    "real_equity": amount_column("real_equity", "Equity, real"),
    "python": amount_column("python_equity", "Equity in Python"),
}
# For each rate of return, in the order of RETURN_COLUMNS, the flows that it is taken of.
_IRR_OF = ("real_pre_tax", "after_tax", "equity", "real_equity")


@step
def _terms(study: Study) -> dict[str, Term]:
    name = technology_cell(study, "technology", "#row")
    found = [
        Term("row", "Row in the table of technologies", "", picked_row(PICKER), "As picked"),
        Term("name", "Technology", "", f"TRIM({name})", ""),
        *terms(study),
    ]
    return {term.key: term for term in found}


def _with_terms(study: Study, formula: str) -> str:
    """For a formula outside the table of terms, which finds each one by its label."""
    labels, values = (result_column(model_terms, name) for name in ("term", "value"))
    known = _terms(study)
    return _TERM.sub(lambda m: f'INDEX({values},MATCH("{known[m[1]].label}",{labels},0))', formula)


@result_table(
    "cash_flow_model_returns",
    "Returns",
    sheet=MODEL,
    order=10,
    heavy=True,
    picker=PICKER,
    caption="The formulas follow the picker and the tax and debt inputs at once, also with macros "
    "off. Costs, rents, net CONE and Python's figures are those of the last recalculation.",
    columns=[
        text_column("result", "Result", 34),
        Column("live", "Live formula", format=number_format(2, percent=True), width=14),
        Column("python", "Python", format=number_format(2, percent=True), width=14),
        _CHECK,
        text_column("note", "Note", 56),
    ],
)
def model_returns(study: Study) -> list[Row]:
    def column(key: str) -> str:
        return result_column(model_years, _COLUMNS[key].name)

    spending = f"SUM({column('construction')})"

    def row(index: int, result: Column) -> Row:
        python = f"{{python:{index}}}"
        if index < len(_IRR_OF):
            # Python's rate is only where Excel starts its search.
            figure = f"IRR({column(_IRR_OF[index])},IF(ISNUMBER({python}),{python},0.1))"
        else:
            figure = f"-SUM({column('drawn')})/{spending}"
        return {
            "result": result.label,
            "note": None if index else _note(study),
            "live": live(f'IF({spending}=0,"{NONE}",IFERROR({figure},"{NONE}"))'),
            "python": live(
                _with_terms(study, lookup(study, project_returns, result.name, "#name"))
            ),
            "check": live(agreement(f"{{live:{index}}}", python, _TOLERANCE)),
        }

    return calculated(study, model_returns, (row(*each) for each in enumerate(RETURN_COLUMNS)))


def _note(study: Study) -> Formula:
    """The picked technology's note on Cash flows, with the reason for a blank or second rate."""
    names, notes = (result_column(project_returns, key) for key in ("technology", "note"))
    # MATCH would take a * or ? in a name for a wildcard.
    row = f"SUMPRODUCT(--({names}=#name),ROW({names})-MIN(ROW({names}))+1)"
    note = f'IF({row}=0,"",T(INDEX({notes},{row})))'
    # XlsxWriter stores no value for a formula that gives empty text.
    return live(_with_terms(study, f'IF({note}="","{NONE}",{note})'))


def _term_formats(study: Study) -> list[str]:
    return [
        "0" if unit in ("", "year", "months") else number_format(2, percent=unit == "%")
        for unit in (term.unit for term in _terms(study).values())
    ]


@result_table(
    "cash_flow_model_terms",
    "Terms",
    sheet=MODEL,
    order=20,
    heavy=True,
    caption="Per installed kW, but for net CONE. Audit traces what comes from the Net CONE sheet.",
    columns=[
        text_column("term", "Term", 32),
        Column("value", "Value", format=number_format(2), width=30),
        unit_column(11),
        text_column("rule", "Where it comes from", 54),
    ],
    row_formats=_term_formats,
)
def model_terms(study: Study) -> list[Row]:
    keys = list(_terms(study))

    def row(term: Term) -> Row:
        formula = _TERM.sub(lambda match: f"{{value:{keys.index(match[1])}}}", term.formula)
        return {"term": term.label, "value": live(formula), "unit": term.unit, "rule": term.rule}

    return calculated(study, model_terms, map(row, _terms(study).values()))


def _in_row(formula: str, row: int, last: int) -> Formula:
    def cells(match: re.Match[str]) -> str:
        name = _COLUMNS[match[1]].name
        top, bottom = {
            None: (row, row),
            "before": (row - 1, row - 1),
            "earlier": (0, row - 1),
            "so_far": (0, row),
            "all": (0, last),
        }[match[2]]
        corners = dict.fromkeys(f"{{{name}:{each}}}" for each in (top, bottom))
        return "0" if bottom < 0 else ":".join(corners)

    return live(_CELLS.sub(cells, formula))


@result_table(
    "cash_flow_model_years",
    "Year by year",
    sheet=MODEL,
    order=30,
    heavy=True,
    caption="Per installed kW, in money of the day unless real. What the plant pays is negative. "
    "Spending is scaled so that it grows to the all-in cost at the real discount rate.",
    columns=[*(_COLUMNS[key] for key in ("year", *YEAR_FORMULAS)), _CHECK],
)
def model_years(study: Study) -> list[Row]:
    years = np.unique(np.concatenate([each.flows.project.year for each in plant_flows(study)]))
    formulas = {
        _COLUMNS[key].name: _with_terms(study, text) for key, text in year_formulas(study).items()
    }
    formulas["check"] = agreement("@equity", "@python", _TOLERANCE)
    rows = (
        {"year": round(year)}
        | {name: _in_row(formula, row, len(years) - 1) for name, formula in formulas.items()}
        for row, year in enumerate(years)
    )
    return calculated(study, model_years, rows)

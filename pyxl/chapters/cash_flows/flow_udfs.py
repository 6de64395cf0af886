"""Worksheet functions that try other debt on a plant's cash flows."""

import math

from pyxl.chapters.basis.entrants import entrant_position, entrants
from pyxl.chapters.calibration.stored_results import stored
from pyxl.chapters.cash_flows.flow_tables import (
    CASH_FLOWS,
    GEARINGS,
    YEAR_COLUMNS,
    cash_flow_table,
    project_of,
    project_returns,
    return_notes,
    returns_of,
    supported_gearing,
)
from pyxl.chapters.cash_flows.loan_inputs import LoanTerms
from pyxl.chapters.cash_flows.plant_flows import loan, with_tax_and_debt
from pyxl.cone.cash_flows import Financed
from pyxl.engine.grid import folded
from pyxl.engine.lambdas import UNKNOWN, Twin
from pyxl.engine.study import Study
from pyxl.engine.udf_arguments import overridden
from pyxl.engine.udfs import udf
from pyxl.errors import CrmError, ModelError

_TECHNOLOGY = "A name on the Technologies sheet."
_STORED = "Its flows before tax and debt are those of the last recalculation."
_SEVERAL = "Of several rates it gives the one nearest 10%."
_EXAMPLE = {"technology": "OCGT large (200 MW)"}


def _stored_return(study: Study, column: str) -> str:
    return stored(study, project_returns, column, technology="<technology>")


def _equity_formula(study: Study) -> str:
    real, nominal = (_stored_return(study, name) for name in ("real_equity_irr", "equity_irr"))
    return f"IF(<real>,{real},{nominal})"


def _gearing_formula(study: Study) -> str:
    formula = UNKNOWN
    for years, column in GEARINGS.items():
        gearing = stored(study, supported_gearing, column.name, technology="<technology>")
        formula = f"IF(<contract_years>={years},{gearing},{formula})"
    return formula


@udf(
    "CRM_PROJECT_IRR",
    f"Nominal return after tax, with no debt, of a plant that is paid its net CONE. {_SEVERAL} "
    f"{_STORED}",
    args={"technology": _TECHNOLOGY},
    example=_EXAMPLE,
    twin=Twin(lambda study: _stored_return(study, "after_tax_irr"), is_stored=True),
)
def crm_project_irr(study: Study, technology: str) -> float:
    return _rate(_flows(study, technology), "after_tax_irr")


@udf(
    "CRM_EQUITY_IRR",
    f"Nominal return on equity, after tax, of a plant that is paid its net CONE. {_SEVERAL} "
    f"{_STORED}",
    args={
        "technology": _TECHNOLOGY,
        "gearing": "Your own share of debt, such as 75%. Leave it out for the debt on Finance.",
        "contract_years": "Instead of a gearing: size the debt to the cover under this contract.",
        "real": "TRUE for the real rate.",
    },
    example=_EXAMPLE | {"gearing": 0.75},
    twin=Twin(
        _equity_formula, limits="#N/A for a gearing or contract of your own.", is_stored=True
    ),
)
def crm_equity_irr(
    study: Study,
    technology: str,
    gearing: float | None = None,
    contract_years: int | None = None,
    real: bool = False,
) -> float:
    if gearing is not None and contract_years is not None:
        raise CrmError("give either a gearing or contract_years.")
    # Called for the bounds of the cell that this argument stands in for.
    overridden(study.read(LoanTerms), loan_gearing=gearing)
    flows = _flows(study, technology, gearing, contract_years)
    return _rate(flows, "real_equity_irr" if real else "equity_irr")


@udf(
    "CRM_SUPPORTED_GEARING",
    f"The share of debt that a capacity contract supports, at the cover on Finance. {_STORED}",
    args={"technology": _TECHNOLOGY, "contract_years": "The length of the contract; 0 for none."},
    example=_EXAMPLE | {"contract_years": 8},
    twin=Twin(
        _gearing_formula,
        refuses=["<contract_years><0"],
        limits=f"For contracts of {', '.join(map(str, GEARINGS))} years; otherwise #N/A.",
        is_stored=True,
    ),
)
def crm_supported_gearing(study: Study, technology: str, contract_years: int) -> float:
    return _flows(study, technology, contract_years=contract_years).debt.gearing


def _flows(
    study: Study, technology: str, gearing: float | None = None, contract_years: int | None = None
) -> Financed:
    if contract_years is not None and contract_years < 0:
        raise ModelError(f"contract_years is {contract_years}. Enter 0 or more.")
    name = entrants(study)[entrant_position(study, technology)].name
    rows = [r for r in study.table(cash_flow_table) if folded(r["technology"]) == folded(name)]
    # The table is read from its sheet, where it may have been sorted or typed over.
    cells = [row[column.name] for row in rows for column in YEAR_COLUMNS.values()]
    if not cells or not all(isinstance(cell, int | float) for cell in cells):
        raise CrmError(
            f"{name} has no flows on the sheet {CASH_FLOWS.name}. See that it has a net CONE, and "
            "press Recalculate CONE."
        )
    project = project_of(sorted(rows, key=lambda row: row["year"]))
    terms = loan(study, gearing=gearing, contract_years=contract_years)
    return with_tax_and_debt(study, project, terms)


def _rate(flows: Financed, name: str) -> float:
    if math.isnan(rate := returns_of(flows)[name]):
        raise ModelError(f"these cash flows have no rate of return. {return_notes(flows)[name]}.")
    return rate

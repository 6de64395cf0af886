"""Investment in existing capacity and the contracts that it earns (Fichtner 2020, section 5)."""

from collections.abc import Iterator
from typing import Any

from pyxl.chapters.basis.row_costs import COST_STUDY_INPUTS
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import flag, fraction, number, text
from pyxl.engine.input_groups import check, scalars, table
from pyxl.errors import Problem


def _cost(label: str, help: str, *, optional: bool = False) -> Any:
    return number(label, "EUR/kW", high=100_000, decimals=0, optional=optional, help=help)


def _hours(label: str, help: str, *, low: float = 1) -> Any:
    return number(label, "EOH", low=low, high=10_000_000, decimals=0, help=help)


@scalars(
    "contract_thresholds", "Investment thresholds (illustrative)", sheet=COST_STUDY_INPUTS, rank=10
)
class ContractThresholds:
    threshold_3_years: float = _cost(
        "Threshold for 3 years", "Eligible cost per installed kW, in the price base of the costs."
    )
    threshold_8_years: float = _cost("Threshold for 8 years", "At least that for 3 years.")
    threshold_15_years: float = _cost("Threshold for 15 years", "At least that for 8 years.")


@scalars("maintenance_intervals", "Maintenance", sheet=COST_STUDY_INPUTS, rank=20)
class MaintenanceIntervals:
    inspection_interval_eoh: float = _hours(
        "Regular inspection every", "EOH are equivalent operating hours, which count starts too."
    )
    overhaul_interval_eoh: float = _hours(
        "Major overhaul every", "Recurring, so it earns no multi-year contract."
    )
    lifetime_eoh: float = _hours(
        "Lifetime extension after", "Without it the plant closes, so its cost is eligible."
    )


@table("measures", "Measures", sheet=COST_STUDY_INPUTS, unique=("measure",), min_rows=0)
class Measure:
    measure: str = text("Measure", help="Work on an existing plant.")
    adds_capacity: bool = flag("Adds capacity", help="It raises the installed capacity.")
    extends_life: bool = flag("Extends life", help="It keeps the plant from closing.")
    cost_eur_per_kw: float | None = _cost(
        "Planned cost", "Fill in the measures of one project to see its contract.", optional=True
    )


@table("extensions", "Lifetime extensions", sheet=COST_STUDY_INPUTS, unique=("plant",), min_rows=0)
class Extension:
    plant: str = text("Plant", help="A technology or a single unit.")
    initial_capex_eur_per_kw: float = _cost("Initial CAPEX", "Of such a plant when new.")
    refurbishment_share: float = fraction(
        "Refurbishment share", decimals=0, help="Of the initial CAPEX; the first estimate."
    )
    case_studies_eur_per_kw: float | None = _cost(
        "Case studies", "A second estimate, from the literature.", optional=True
    )
    projects_eur_per_kw: float | None = _cost(
        "Reviewed projects", "A third estimate. The cost is the mean of them.", optional=True
    )
    quoted_eur_per_kw: float | None = _cost(
        "Quoted cost", "If given, it replaces the mean of the estimates.", optional=True
    )
    eligible_share: float = fraction(
        "Eligible share", decimals=0, help="Procurement, construction and connection in the cost."
    )
    added_years: float = number(
        "Added life", "y", low=1, high=100, decimals=0, help="The cost is annualised over this."
    )
    eoh: float = _hours("Run so far", "Equivalent operating hours; they set the category.", low=0)
    adds_capacity_or_compliance: bool = flag(
        "Adds capacity or compliance",
        help="yes if it raises capacity or brings the plant under the emission limits. It is "
        "then eligible at any age.",
    )


@check(ContractThresholds)
def _thresholds_rise(inputs: Assumptions) -> Iterator[Problem]:
    limits = inputs.read(ContractThresholds)
    for field, value, shorter in (
        ("threshold_8_years", limits.threshold_8_years, limits.threshold_3_years),
        ("threshold_15_years", limits.threshold_15_years, limits.threshold_8_years),
    ):
        if value < shorter:
            message = "A longer contract cannot need less investment than a shorter one."
            yield inputs.problem(limits, field, message, f"Enter {shorter:g} or more.")

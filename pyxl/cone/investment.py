"""Maintenance, lifetime extension and contract length (Fichtner 2020, section 5)."""

import math
from dataclasses import dataclass
from statistics import fmean

from pyxl.finance import annuity_factor

INSPECTION = "Regular inspection"
OVERHAUL = "Major overhaul"
EXTENSION = "Lifetime extension"


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """The eligible cost [EUR/kW] that earns a contract of each length."""

    threshold_3_years: float
    threshold_8_years: float
    threshold_15_years: float


@dataclass(frozen=True, kw_only=True)
class Intervals:
    """Equivalent operating hours between services."""

    inspection_interval_eoh: float
    overhaul_interval_eoh: float
    lifetime_eoh: float


@dataclass(frozen=True, kw_only=True)
class Refurbishment:
    """A lifetime extension with the estimates of its cost, on a plant that has run `eoh`."""

    initial_capex_eur_per_kw: float
    refurbishment_share: float
    case_studies_eur_per_kw: float | None = None
    projects_eur_per_kw: float | None = None
    quoted_eur_per_kw: float | None = None
    eligible_share: float
    added_years: float
    eoh: float
    adds_capacity_or_compliance: bool = False


@dataclass(frozen=True)
class Service:
    """A maintenance category and the equivalent operating hours at which it falls due."""

    category: str
    due_at_eoh: float


@dataclass(frozen=True)
class ExtensionCost:
    """One lifetime extension (Tables 20 and 21) and the contract that it earns."""

    from_capex_eur_per_kw: float
    cost_eur_per_kw: float
    annual_eur_per_kw_y: float
    eligible_eur_per_kw: float
    next_service: Service
    contract_years: int


def contract_years(eligible_eur_per_kw: float, thresholds: Thresholds) -> int:
    """The longest contract [y] whose investment threshold is reached."""
    for years, threshold in (
        (15, thresholds.threshold_15_years),
        (8, thresholds.threshold_8_years),
        (3, thresholds.threshold_3_years),
    ):
        if eligible_eur_per_kw >= threshold and eligible_eur_per_kw > 0:
            return years
    return 1


def next_service(eoh: float, intervals: Intervals) -> Service:
    """The first service due at or after `eoh` equivalent operating hours (Table 18).

    Where two fall together the larger one counts. An overdue lifetime extension stays due.
    """

    def next_multiple(interval: float) -> float:
        return max(math.ceil(eoh / interval), 1) * interval

    largest_first = (
        Service(EXTENSION, intervals.lifetime_eoh),
        Service(OVERHAUL, next_multiple(intervals.overhaul_interval_eoh)),
        Service(INSPECTION, next_multiple(intervals.inspection_interval_eoh)),
    )
    return min(largest_first, key=lambda service: service.due_at_eoh)


def extension_cost(
    extension: Refurbishment,
    intervals: Intervals,
    thresholds: Thresholds,
    *,
    real_wacc: float,
) -> ExtensionCost:
    """The mean of the estimates at hand, unless there is a quote, and its annuity.

    The cost is eligible only if the plant would otherwise close before its next inspection, gains
    capacity, or is brought under the emission limits (section 5.2).
    """
    from_capex = extension.initial_capex_eur_per_kw * extension.refurbishment_share
    estimates = (from_capex, extension.case_studies_eur_per_kw, extension.projects_eur_per_kw)
    cost = extension.quoted_eur_per_kw
    if cost is None:
        cost = fmean(estimate for estimate in estimates if estimate is not None)
    service = next_service(extension.eoh, intervals)
    entitled = service.category == EXTENSION or extension.adds_capacity_or_compliance
    eligible = cost * extension.eligible_share if entitled else 0.0
    return ExtensionCost(
        from_capex_eur_per_kw=from_capex,
        cost_eur_per_kw=cost,
        annual_eur_per_kw_y=cost * annuity_factor(rate=real_wacc, years=extension.added_years),
        eligible_eur_per_kw=eligible,
        next_service=service,
        contract_years=contract_years(eligible, thresholds),
    )

"""The net-present-value method and the two annuity methods (Fraunhofer ISE 2024, appendix)."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pyxl.errors import ModelError
from pyxl.finance.discounting import annuity_factor
from pyxl.lcoe import flows
from pyxl.lcoe.project import HOURS_PER_YEAR, Project
from pyxl.lcoe.year_paths import Floats, require_installation_year

METHODS = ("npv", "annuity", "simple annuity")
LONGEST_LIFETIME_Y = 200
CT_PER_KWH = 0.1  # one EUR/MWh, in ct/kWh
_HOURS_IN_A_LEAP_YEAR = HOURS_PER_YEAR + 24


class Components(NamedTuple):
    """The parts of the LCOE [ct/kWh], each with one value per installation year."""

    capital: Floats
    fixed_om: Floats
    variable_om: Floats
    fuel: Floats
    co2: Floats
    heat_credit: Floats
    end_of_life: Floats

    @property
    def total(self) -> Floats:
        return self.capital + self.operating + self.end_of_life

    @property
    def operating(self) -> Floats:
        """What is left to pay once the plant stands."""
        return self.fixed_om + self.variable_om + self.fuel + self.co2 + self.heat_credit


def levelise(project: Project, years: Sequence[int], method: str = "npv") -> Components:
    """LCOE [ct/kWh] of the project when installed in each of `years`.

    - npv: discounted costs over discounted output.
    - annuity: the annuity of the discounted costs over the mean yearly output.
    - simple annuity: the annuity of the investment plus the first year's costs, over the first
      year's output.

    The annuity methods put every flow at year end, as their annuity factor does. A last part
    year counts in proportion.
    """
    return _levelise(project, years, method)


def lcoe_ct_per_kwh(project: Project, year: int, method: str = "npv") -> float:
    """LCOE [ct/kWh] of the project when installed in `year`."""
    return float(levelise(project, (year,), method).total[0])


def lcoe_by_hours(
    project: Project, year: int, hours: Sequence[float], method: str = "npv"
) -> Floats:
    """LCOE [ct/kWh] for each of `hours` [h/y], held constant in place of the project's own."""
    return _levelise(project, [year] * len(hours), method, hours).total


def marginal_cost_ct_per_kwh(project: Project, year: int) -> float:
    """Variable O&M, fuel and CO₂ less the heat credit [ct/kWh], at one year's prices."""
    now = np.array([float(year)])
    costs = flows.firing_costs(project.firing, now, now[:, None]) if project.firing else ()
    return (project.variable_om_eur_per_mwh + sum(cost.item() for cost in costs)) * CT_PER_KWH


def _levelise(
    project: Project, years: Sequence[int], method: str, level_hours: Sequence[float] | None = None
) -> Components:
    _require_answer(project, years, method)
    weights = _weights(project.lifetime_y, project.wacc, project.flows_at_start, method)
    installed = np.array(years, dtype=float)
    calendar = installed[:, None] + weights.elapsed
    if level_hours is None:
        hours = flows.full_load_hours(project, installed, calendar)
    else:
        hours = np.outer(level_hours, np.ones(len(weights.age)))
    output = flows.output_mwh_per_kw(project, hours, weights.age)
    delivered = output.dot(weights.output)
    if 0 in delivered.tolist():
        raise ModelError("A plant that delivers nothing has no LCOE. Give it hours above zero.")

    scale = CT_PER_KWH / delivered
    fuel = co2 = heat_credit = np.zeros(len(installed))
    if project.firing:
        fuel, co2, heat_credit = (
            (cost * output).dot(weights.costs) * scale
            for cost in flows.firing_costs(project.firing, installed, calendar)
        )
    capex = project.capex_eur_per_kw.at(installed)
    end_of_life = project.end_of_life_eur_per_kw * (1 + project.wacc) ** -project.lifetime_y
    return Components(
        capital=flows.investment_eur_per_kw(project, installed, capex) * weights.once * scale,
        fixed_om=flows.fixed_om_eur_per_kw_y(project, installed, capex) * weights.level * scale,
        variable_om=project.variable_om_eur_per_mwh * output.dot(weights.costs) * scale,
        fuel=fuel,
        co2=co2,
        heat_credit=heat_credit,
        end_of_life=end_of_life * weights.once * scale,
    )


class _Weights(NamedTuple):
    """All three methods divide weighted costs by weighted output. These are a method's weights."""

    elapsed: Floats  # for each year of operation, the whole years since installation
    age: Floats  # the plant's age when that year's flows fall: its start or its end
    once: float  # the weight of a present value, such as the investment
    costs: Floats  # the weight of each year's costs
    level: float  # their sum, which weighs a cost that is the same every year
    output: Floats  # the weight of each year's output


@lru_cache(maxsize=512)
def _weights(lifetime_y: float, wacc: float, flows_at_start: bool, method: str) -> _Weights:
    elapsed = np.arange(math.ceil(lifetime_y), dtype=float)
    age = elapsed if flows_at_start and method == "npv" else elapsed + 1
    part = np.minimum(lifetime_y - elapsed, 1)
    costs = output = part * (1 + wacc) ** -age
    once = 1.0 if method == "npv" else annuity_factor(rate=wacc, years=lifetime_y)
    if method == "annuity":
        costs, output = once * costs, part / lifetime_y
    elif method == "simple annuity":
        costs = output = (elapsed == 0).astype(float)
    return _Weights(elapsed, age, once, costs, float(costs.sum()), output)


def _require_answer(project: Project, years: Sequence[int], method: str) -> None:
    for year in years:
        require_installation_year(year)
    if method not in METHODS:
        raise ModelError(f'The method must be one of {", ".join(METHODS)}, not "{method}".')
    if not 0 < project.lifetime_y <= LONGEST_LIFETIME_Y:
        raise ModelError(
            f"The lifetime must be above 0 and at most {LONGEST_LIFETIME_Y} years, "
            f"not {project.lifetime_y:g}."
        )
    if not -0.5 <= project.wacc <= 1:
        raise ModelError(
            f"The WACC must lie between −50 % and 100 %, not {project.wacc:.0%}. Write 5 % as 0.05."
        )
    if not 0 <= project.degradation < 1:
        raise ModelError(
            f"Degradation must be at least 0 and below 100 % a year, not {project.degradation:.2%}."
        )
    if min(project.hours.values) < 0 or max(project.hours.values) > _HOURS_IN_A_LEAP_YEAR:
        raise ModelError(
            f"Full-load hours must lie between 0 and {HOURS_PER_YEAR:,} a year, or "
            f"{_HOURS_IN_A_LEAP_YEAR:,} in a leap year."
        )

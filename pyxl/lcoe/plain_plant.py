"""The levelised cost of a plant that a few numbers describe."""

import math

import numpy as np

from pyxl.finance.elementwise import Values, elementwise
from pyxl.lcoe.levelise import CT_PER_KWH, lcoe_ct_per_kwh
from pyxl.lcoe.project import Project
from pyxl.lcoe.year_paths import FIRST_YEAR, YearPath


@elementwise
def levelised_cost(
    *,
    capex_eur_per_kw: Values,
    full_load_h: Values,
    lifetime_y: Values,
    rate: Values,
    fixed_om_eur_per_kw_y: Values = 0.0,
    variable_cost_eur_per_mwh: Values = 0.0,
    degradation: Values = 0.0,
    end_of_life_eur_per_kw: Values = 0.0,
    method: str = "npv",
    flows_at_start: bool = False,
) -> Values:
    """The constant real price at which a plant's output earns exactly its discount rate.

    Parameters
    ----------
    capex_eur_per_kw : number, array or Series
        The investment, paid at t = 0. [EUR/kW]
    full_load_h : number, array or Series
        Yearly output over capacity, above zero; for storage, what it discharges. [h/y]
    lifetime_y : number, array or Series
        Years of operation, up to 200. A last part year counts in proportion. [y]
    rate : number, array or Series
        Real discount rate: a WACC or a hurdle rate. [1/y]
    fixed_om_eur_per_kw_y : number, array or Series
        Fixed operating cost. [EUR/kW/y]
    variable_cost_eur_per_mwh : number, array or Series
        Fuel, CO₂ and variable O&M; for storage also the electricity to charge it. [EUR/MWh]
    degradation : number, array or Series
        The share of output lost with each year of age. [1/y]
    end_of_life_eur_per_kw : number, array or Series
        Decommissioning less residual value, paid at the end of the lifetime. [EUR/kW]
    method : "npv", "annuity" or "simple annuity"
        Discounted costs over discounted output, or one of the study's two approximations.
    flows_at_start : bool
        Whether "npv" puts each year's costs and output at its start, instead of its end.

    Returns
    -------
    float, array or Series
        Levelised cost of electricity; NaN where an input is NaN. [EUR/MWh]

    References
    ----------
    Fraunhofer ISE (2024), Levelized Cost of Electricity, appendix.

    Examples
    --------
    >>> wind = {"capex_eur_per_kw": 2200, "lifetime_y": 25, "fixed_om_eur_per_kw_y": 39}
    >>> round(levelised_cost(**wind, full_load_h=4500, rate=0.06, variable_cost_eur_per_mwh=8), 1)
    54.9
    >>> levelised_cost(**wind, full_load_h=[3200, 4500], rate=0.06).round(1).tolist()
    [66.0, 46.9]
    """

    def of_one(*numbers: float) -> float:
        if any(map(math.isnan, numbers)):
            return math.nan
        capex, hours, lifetime, wacc, fixed, variable, decline, end_of_life = map(float, numbers)
        project = Project(
            capex_eur_per_kw=YearPath.flat(capex),
            hours=YearPath.flat(hours),
            lifetime_y=lifetime,
            wacc=wacc,
            flows_at_start=flows_at_start,
            fixed_om_eur_per_kw_y=fixed,
            variable_om_eur_per_mwh=variable,
            degradation=decline,
            end_of_life_eur_per_kw=end_of_life,
        )
        return lcoe_ct_per_kwh(project, FIRST_YEAR, method) / CT_PER_KWH

    inputs = (
        capex_eur_per_kw,
        full_load_h,
        lifetime_y,
        rate,
        fixed_om_eur_per_kw_y,
        variable_cost_eur_per_mwh,
        degradation,
        end_of_life_eur_per_kw,
    )
    # As a ufunc, it broadcasts arrays and keeps the index of a Series.
    costs: Values = np.frompyfunc(of_one, len(inputs), 1)(*inputs)
    return costs if isinstance(costs, float) else costs.astype(float)

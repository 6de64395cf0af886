"""Cost of capital. Rates and shares are fractions: 5 % is 0.05."""

from pyxl.finance.elementwise import Values, elementwise, refuse


@elementwise
def hamada_beta(*, asset_beta: Values, gearing: Values, tax_rate: Values) -> Values:
    """The beta of a firm's equity once it has debt, by Hamada's equation.

    Parameters
    ----------
    asset_beta : number, array or Series
        Beta without debt. [-]
    gearing : number, array or Series
        Debt / (debt + equity), below 1. [-]
    tax_rate : number, array or Series
        Corporate tax rate. [-]

    Returns
    -------
    float, array or Series
        Equity beta. [-]

    References
    ----------
    Fichtner (2020), Cost of Capacity for Calibration of the Belgian CRM, Table 1.

    Examples
    --------
    >>> round(hamada_beta(asset_beta=0.61, gearing=0.475, tax_rate=0.25), 2)
    1.02
    """
    refuse(gearing, gearing >= 1, "Gearing must be below 100 %, not {:.1%}.")
    return asset_beta * (1 + (1 - tax_rate) * gearing / (1 - gearing))


@elementwise
def capm_cost_of_equity(
    *, risk_free_rate: Values, beta: Values, market_premium: Values, extra_premium: Values = 0.0
) -> Values:
    """The cost of equity by the capital asset pricing model.

    Parameters
    ----------
    risk_free_rate : number, array or Series
        Nominal. [1/y]
    beta : number, array or Series
        Equity beta. [-]
    market_premium : number, array or Series
        The stock market's return above the risk-free rate. [1/y]
    extra_premium : number, array or Series
        A premium for the country or the project. [1/y]

    Returns
    -------
    float, array or Series
        Nominal cost of equity, after tax. [1/y]

    References
    ----------
    Boudt (2022), Analysis of hurdle rates, section 2.2.

    Examples
    --------
    >>> round(capm_cost_of_equity(risk_free_rate=0.02, beta=1.5, market_premium=0.06), 4)
    0.11
    """
    return risk_free_rate + beta * market_premium + extra_premium


@elementwise
def after_tax_wacc(
    *, cost_of_equity: Values, cost_of_debt: Values, gearing: Values, tax_rate: Values
) -> Values:
    """The weighted average cost of capital after tax: interest is deductible.

    Parameters
    ----------
    cost_of_equity : number, array or Series
        Nominal, after tax. [1/y]
    cost_of_debt : number, array or Series
        Nominal, before tax. [1/y]
    gearing : number, array or Series
        Debt / (debt + equity). [-]
    tax_rate : number, array or Series
        Corporate tax rate. [-]

    Returns
    -------
    float, array or Series
        Nominal WACC, for cash flows after tax. [1/y]

    References
    ----------
    Fichtner (2020), Cost of Capacity for Calibration of the Belgian CRM, Table 3.

    Examples
    --------
    >>> costs = {"cost_of_equity": 0.10, "cost_of_debt": 0.04}
    >>> after_tax_wacc(**costs, gearing=[0, 0.5], tax_rate=0.25).round(4).tolist()
    [0.1, 0.065]
    """
    return cost_of_equity * (1 - gearing) + cost_of_debt * (1 - tax_rate) * gearing


@elementwise
def pre_tax_wacc(
    *, cost_of_equity: Values, cost_of_debt: Values, gearing: Values, tax_rate: Values
) -> Values:
    """The weighted average cost of capital before tax: equity must also earn its tax.

    Parameters
    ----------
    cost_of_equity : number, array or Series
        Nominal, after tax. [1/y]
    cost_of_debt : number, array or Series
        Nominal, before tax. [1/y]
    gearing : number, array or Series
        Debt / (debt + equity). [-]
    tax_rate : number, array or Series
        Corporate tax rate. [-]

    Returns
    -------
    float, array or Series
        Nominal WACC, for cash flows before tax. [1/y]

    References
    ----------
    Boudt (2023), Application of hurdle rates in a CRM context, section 2.2.

    Examples
    --------
    >>> round(pre_tax_wacc(cost_of_equity=0.09, cost_of_debt=0.04, gearing=0.5, tax_rate=0.25), 4)
    0.08
    """
    refuse(tax_rate, tax_rate >= 1, "The tax rate must be below 100 %, not {:.1%}.")
    return cost_of_equity * (1 - gearing) / (1 - tax_rate) + cost_of_debt * gearing


@elementwise
def real_rate(nominal: Values, *, inflation: Values) -> Values:
    """A nominal rate without inflation, by Fisher's relation.

    Parameters
    ----------
    nominal : number, array or Series
        Nominal rate. [1/y]
    inflation : number, array or Series
        Expected inflation. [1/y]

    Returns
    -------
    float, array or Series
        Real rate. [1/y]

    References
    ----------
    Fichtner (2020), Cost of Capacity for Calibration of the Belgian CRM, Table 3.

    Examples
    --------
    >>> round(real_rate(0.0606, inflation=0.0158), 4)
    0.0441
    """
    return (1 + nominal) / (1 + inflation) - 1


@elementwise
def nominal_rate(real: Values, *, inflation: Values) -> Values:
    """A real rate with inflation, by Fisher's relation.

    Parameters
    ----------
    real : number, array or Series
        Real rate. [1/y]
    inflation : number, array or Series
        Expected inflation. [1/y]

    Returns
    -------
    float, array or Series
        Nominal rate. [1/y]

    References
    ----------
    Fichtner (2020), Cost of Capacity for Calibration of the Belgian CRM, Table 3.

    Examples
    --------
    >>> round(nominal_rate(0.0441, inflation=0.0158), 4)
    0.0606
    """
    return (1 + real) * (1 + inflation) - 1

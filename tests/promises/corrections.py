"""How far today's results may lie from a release's, correction by correction.

A figure is `table.column`, `headlines.name` or `functions.NAME`, and its bound is in its own unit.
The bounds are the largest moves in the workbooks of `older_workbooks.py`, rounded up. Those of
several corrections add up, and a figure that none names may not move at all.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Correction:
    """`name` starts its row in docs/older-workbooks.md. `workbooks` are those that it moves."""

    name: str
    workbooks: tuple[str, ...]
    bounds: dict[str, float]


def within(most, **columns):
    """The same bound for these columns of each table."""
    return {f"{table}.{name}": most for table, names in columns.items() for name in names.split()}


_RENTS = "rent_eur_per_kw_y lowest_eur_per_kw_y highest_eur_per_kw_y"
_MISSING = "rent_eur_per_kw_y missing_money_eur_per_kw_y derated_missing_money_eur_per_kw_y"


def _new_plants(*, any_plant, net_cone, cap, tornado):
    """[EUR/kW/y] What follows from the rents of new plants."""
    return {
        **within(
            any_plant,
            new_entrant_rents=_RENTS,
            net_cone="rent_eur_per_kw_y net_cone_eur_per_kw_y",
            net_cone_by_wacc="low_eur_per_kw_y base_eur_per_kw_y high_eur_per_kw_y",
            case_technologies="rent_eur_per_kw_y net_cone_eur_per_kw_y",
        ),
        **within(
            net_cone,
            headlines="best_net_cone",
            auction_parameters="row_1",
            auction_by_wacc="net_cone_eur_per_kw_y",
            case_results="best_net_cone",
        ),
        **within(
            cap,
            headlines="global_cap",
            auction_parameters="row_2",
            auction_by_wacc="global_cap_eur_per_kw_y",
            demand_curve="price_eur_per_kw_y",
            case_results="global_cap",
        ),
        **within(tornado, tornado_net_cone="down_change_eur_per_kw_y up_change_eur_per_kw_y"),
    }


def _ties(workbook, *, bought_mw, new_mw, one_bid_mw, curve_mw):
    """No price and no cost of an auction may move."""
    bounds = {
        **within(bought_mw, clearing="bought_mw", auction_outcomes="bought_mw"),
        "clearing.new_mw": new_mw,
        "cleared_bids.accepted_mw": one_bid_mw,
        "supply_and_demand.volume_mw": curve_mw,
        # It is blank for a bid that loses.
        "cleared_bids.paid_eur_per_kw_y": math.inf,
    }
    return Correction("Auction ties follow", (workbook,), bounds)


def _negative_net_cone(
    workbook, money="eur", *, flow, tax, cover, project_irr, equity_irr, gearing
):
    flows = "capacity_payment pre_tax real_pre_tax after_tax equity"
    bounds = {
        **{f"cash_flows.{name}_{money}_per_kw": flow for name in flows.split()},
        **{f"cash_flows.{name}_{money}_per_kw": tax for name in ("tax", "tax_without_debt")},
        **within(cover, cash_flows="cover_ratio", project_returns="lowest_cover_ratio"),
        **within(project_irr, project_returns="real_pre_tax_irr after_tax_irr"),
        **within(equity_irr, project_returns="equity_irr real_equity_irr"),
        **within(gearing, supported_gearing="gearing_1_y gearing_8_y gearing_15_y"),
    }
    return Correction("A plant with a negative net CONE no longer pays it", (workbook,), bounds)


def _draws(workbook, *, mean, deciles, tails, factor=0.0, chance=0.0, bin_share):
    """Sampling error of the 200 draws that these workbooks have. No base case may move."""
    percentiles = " ".join(f"p{each}" for each in (1, "2_5", *range(5, 100, 5), "97_5", 99))
    bounds = {
        **within(mean, cap_distribution="mean", net_cone_distribution="mean sd"),
        **within(
            deciles, cap_distribution="p10 p50 p90 covered", net_cone_distribution="p10 p50 p90"
        ),
        **within(tails, net_cone_percentiles=percentiles),
        **within(factor, cap_distribution="correction_factor"),
        **within(chance, cap_distribution="chance_within_cap", net_cone_distribution="chance_best"),
        **within(bin_share, net_cone_histogram="net_cone global_cap"),
        "net_cone_drivers.variance_share": 0.03,
        # The drivers are listed by size, so a row may be another's. The bins may be others too.
        **within(math.inf, net_cone_drivers="rank_correlation p10 p90"),
        "net_cone_histogram.price_eur_per_kw_y": math.inf if bin_share > 0.1 else 0,
    }
    return Correction("Draws no longer depend on the order of rows", (workbook,), bounds)


CORRECTIONS = (
    Correction(
        "The worst and the best year are levelised",
        ("2 belgium",),
        within(57, new_entrant_rents="lowest_eur_per_kw_y highest_eur_per_kw_y"),
    ),
    _draws(
        "2 defaults",
        mean=0.9,
        deciles=4.3,
        tails=8.2,
        factor=0.14,
        chance=0.031,
        bin_share=math.inf,
    ),
    _draws("2 belgium", mean=0.6, deciles=2.5, tails=8.5, factor=0.07, chance=0.021, bin_share=0.3),
    _draws("2 gb", mean=0.01, deciles=0.21, tails=0.5, factor=0.001, bin_share=0.005),
    _draws("2 pjm", mean=0.03, deciles=1.8, tails=6.4, bin_share=0.011),
    _ties("2 defaults", bought_mw=3, new_mw=245, one_bid_mw=245, curve_mw=4),
    _ties("2 belgium", bought_mw=145, new_mw=135, one_bid_mw=430, curve_mw=185),
    _negative_net_cone(
        "2 defaults", flow=50, tax=13, cover=1.3, project_irr=0.06, equity_irr=0.09, gearing=0.23
    ),
    _negative_net_cone(
        "2 belgium", flow=49, tax=13, cover=2, project_irr=0.09, equity_irr=0.13, gearing=0.33
    ),
    _negative_net_cone(
        "2 gb", "gbp", flow=190, tax=48, cover=5.9, project_irr=0.2, equity_irr=0.28, gearing=0.41
    ),
    Correction(
        "Costs meet hourly prices in one money",
        ("1 defaults",),
        _new_plants(any_plant=4.1, net_cone=1.5, cap=2.2, tornado=0.3),
    ),
    Correction(
        "Costs meet hourly prices in one money",
        ("1 imported",),
        {
            **_new_plants(any_plant=4.8, net_cone=4.8, cap=0, tornado=0.6),
            **within(
                4.3,
                existing_rents=_RENTS,
                existing_missing_money=_MISSING,
                existing_unit_missing_money=_MISSING,
            ),
            **within(
                2.2,
                headlines="intermediate_cap",
                auction_parameters="row_3",
                case_results="intermediate_cap",
            ),
        },
    ),
    Correction(
        "Expected inflation is no deflator",
        ("1 defaults", "1 imported"),
        {
            **within(0.017, scenario_returns="mean sd var es"),
            **within(0.045, scenario_returns="p_negative"),
            **within(0.0003, scenario_returns="standard_error"),
        },
    ),
    Correction(
        "Expected inflation is no deflator",
        ("1 imported",),
        {
            **within(0.08, scenario_returns="mean var es"),
            **within(
                0.09,
                returns="mean median minimum maximum var es",
                hurdle_viability="mean blended_mean",
                crm_contract="risky_share",
                contract_payments="risky_share",
                functions="CRM_RETURN_STATISTICS",
            ),
            **within(
                7.4,
                rent_statistics="mean median minimum maximum",
                crm_contract="rent_eur_per_kw_y",
                contract_payments="break_even_eur_per_kw_y",
                contract_missing_money="missing_money_eur_per_kw_y",
            ),
            **within(
                4.6,
                crm_contract="remuneration_eur_per_kw_y",
                contract_payments="remuneration_eur_per_kw_y",
            ),
            **within(
                0.0032,
                crm_contract="hurdle_nominal hurdle_real",
                contract_payments="hurdle_nominal",
            ),
            "crm_contract.annual_capex_eur_per_kw_y": 0.2,
            "crm_contract.iterations": 3,
            "case_results.viable_investments": 1,
            # These have other rows. They show the way to figures that have their bounds above.
            "contract_iterations.iteration": math.inf,
            **within(
                math.inf,
                contract_iterations="hurdle_nominal remuneration_eur_per_kw_y risky_share",
                rent_histogram="base adequate adequate_contract",
            ),
        },
    ),
)


def beyond_bounds(workbook, moves):
    """The moves, by figure, that the corrections of this workbook do not cover."""
    bounds = [each.bounds for each in CORRECTIONS if workbook in each.workbooks]
    return {
        figure: move
        for figure, move in moves.items()
        if not move <= sum(each.get(figure, 0) for each in bounds)
    }

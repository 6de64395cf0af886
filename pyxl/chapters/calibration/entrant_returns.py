"""What each new plant must be paid, and the returns that it makes with and without that."""

from collections.abc import Iterator

import numpy as np

from pyxl.chapters.basis.entrants import TECHNOLOGY
from pyxl.chapters.basis.market_prices import RentRules, RentSources
from pyxl.chapters.basis.sampling import RiskMeasures, Sampling
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.earners import PUBLISHED, Earned, new_life_rents
from pyxl.chapters.calibration.net_cone_tables import HURDLE_RATE, NET
from pyxl.chapters.calibration.net_cones import NetCone, net_cone_basis, net_cones
from pyxl.chapters.calibration.rent_tables import RENT
from pyxl.chapters.market.rent_steps import resampling_warning
from pyxl.cone.life_rents import LifeRent, as_investment, life_rent
from pyxl.engine.result_tables import (
    Chart,
    Row,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.shown import kw_or_mw
from pyxl.engine.study import Study
from pyxl.finance import irr, real_rate
from pyxl.hurdle.batch import Run, simulate_runs
from pyxl.hurdle.paths import Investment

NEW_PLANTS = Sheet(
    "New plants",
    "Calibration",
    54,
    "Each technology's capacity payment, simulated returns and levelised cost, on the same rents.",
)
_SAVED = number_column("saved_by_stop_loss_eur_per_kw_y", "Added by the stop-loss", "EUR/kW/y")


def contract_years(study: Study, cone: NetCone) -> float:
    return min(study.read(AuctionRules).longest_contract_years, cone.costs.entrant.life_years)


def bid_eur_per_kw_y(study: Study, cone: NetCone) -> float | None:
    """Per de-rated kW: net CONE as a level nominal payment over the longest contract."""
    if cone.eur_per_kw_y is None:
        return None
    return cone.costs.convention.contract_payment(
        max(cone.eur_per_kw_y, 0.0),
        rate=cone.costs.rate,
        life_years=cone.costs.entrant.life_years,
        contract_years=contract_years(study, cone),
    )


@result_table(
    "technology_payments",
    "Capacity payment",
    sheet=NEW_PLANTS,
    order=10,
    caption=lambda study: (
        f"{net_cone_basis(study)} The level payment is net CONE per installed {kw_or_mw(study)}, "
        f"over the whole life. The bid is worth the same, but is per de-rated {kw_or_mw(study)}, "
        "level in nominal terms and paid over the contract only."
    ),
    columns=[
        TECHNOLOGY,
        NET,
        number_column("payment_eur_per_kw_y", "Level payment", "EUR/kW/y"),
        number_column("bid_eur_per_kw_y", "Nominal bid", "EUR/kW/y"),
        number_column("contract_years", "Contract", "y", 0),
        RENT,
    ],
    charts=[
        Chart(
            "bar",
            "Net CONE, and the bid that is worth it",
            "technology",
            [NET.name, "bid_eur_per_kw_y"],
        )
    ],
)
def technology_payments(study: Study) -> Iterator[Row]:
    for cone in net_cones(study):
        yield {
            "technology": cone.name,
            NET.name: cone.eur_per_kw_y,
            "payment_eur_per_kw_y": None if cone.eur_per_kw_y is None else _payment(cone),
            "bid_eur_per_kw_y": bid_eur_per_kw_y(study, cone),
            "contract_years": contract_years(study, cone),
            RENT.name: cone.rent.eur_per_kw_y,
        }


@result_table(
    "technology_returns",
    "Simulated returns",
    sheet=NEW_PLANTS,
    order=20,
    heavy=True,
    caption=lambda study: (
        f"Real rates of return, on {study.read(Sampling).paths:,} paths of rents, and before tax "
        "unless CONE pays it. "
        "All but one column are for a plant that is paid its net CONE, or nothing if that is "
        "negative. Fixed O&M counts as committed at the start, so a return above the hurdle rate "
        "is lower here than on yearly cash flows. "
        f"{net_cone_basis(study)}{_stop_loss_words(study)}"
    ),
    columns=[
        TECHNOLOGY,
        HURDLE_RATE,
        percent_column("return_at_mean_rents", "Return at mean rents"),
        percent_column("mean", "Mean return"),
        percent_column("mean_without_contract", "Mean return with no contract", 1),
        percent_column("sd", "Standard deviation", 1),
        percent_column("p_negative", "Chance of a loss", 1),
        percent_column("es", "Expected shortfall", 1),
        RENT,
        text_column("note", "Note", 40),
        _SAVED,
    ],
    charts=[
        Chart(
            "bar",
            "Mean return with and without a contract",
            x="technology",
            series=["mean", "mean_without_contract"],
        )
    ],
)
def technology_returns(study: Study) -> Iterator[Row]:
    source = study.read(RentSources).net_cone_rent_source
    for cone, earned in zip(net_cones(study), new_life_rents(study, source), strict=True):
        row = {"technology": cone.name, HURDLE_RATE.name: cone.costs.rate}
        if earned.rent is None:
            yield row | {"note": earned.origin}
        elif cone.costs.gross_cone_eur_per_kw_y <= 0:
            yield row | {"note": "With no cost there is no rate of return"}
        else:
            if source == PUBLISHED:
                row["note"] = "A published mean rent has no spread"
            elif warning := resampling_warning(earned.rent.year_count, f"{source} prices"):
                study.notice(warning)
                row["note"] = "Too few years for a reliable spread"
            yield row | _returns(study, cone, earned.rent, _under_contract(study, cone, earned))


def _payment(cone: NetCone) -> float:
    return max(cone.eur_per_kw_y or 0.0, 0.0) * cone.derating


def _adds_stop_loss(study: Study) -> bool:
    """Whether the returns have a stop-loss that net CONE leaves out."""
    rules, source = study.read(RentRules), study.read(RentSources).net_cone_rent_source
    has_payback = source != PUBLISHED and rules.auction_strike_price is not None
    return has_payback and rules.only_returns_have_stop_loss


def _stop_loss_words(study: Study) -> str:
    return (
        " The return at mean rents takes those rents. The simulated returns add the stop-loss: "
        "a plant pays back no more than its own capacity payment."
    ) * _adds_stop_loss(study)


def _under_contract(study: Study, cone: NetCone, earned: Earned) -> LifeRent | None:
    """Its rents with its own payment as the stop-loss; None if those of net CONE hold."""
    if earned.rent is None or not _adds_stop_loss(study):
        return None
    limit = _payment(cone) / cone.derating
    return life_rent(earned.rent.holder, earned.by_year_of_life, stop_loss_eur_per_kw_y=limit)


def _investment(cone: NetCone, rent: LifeRent, payment_eur_per_kw_y: float) -> Investment:
    return as_investment(
        rent,
        gross_cone_eur_per_kw_y=cone.costs.gross_cone_eur_per_kw_y,
        certain_eur_per_kw_y=cone.ancillary_eur_per_kw_y + payment_eur_per_kw_y,
    )


def _returns(study: Study, cone: NetCone, rent: LifeRent, limited: LifeRent | None) -> Row:
    as_in_cone = _investment(cone, rent, _payment(cone))
    paid = _investment(cone, limited or rent, _payment(cone))
    unpaid = _investment(cone, rent.without_contract, 0.0)
    sampling = study.read(Sampling)
    with_contract, without = simulate_runs(
        [Run(paid), Run(unpaid)],
        paths=sampling.paths,
        seed=sampling.seed,
        wacc=rent.holder.rate,
        alpha=study.read(RiskMeasures).loss_probability,
    )
    mean_flows = as_in_cone.payments + np.mean(np.asarray(as_in_cone.rents))
    returns = {
        "return_at_mean_rents": irr([-as_in_cone.outlay, *mean_flows]),
        "mean": with_contract.mean,
        "mean_without_contract": without.mean,
        "es": with_contract.es,
    }
    # Amounts that are level in nominal terms give nominal returns.
    convention = cone.costs.convention
    inflation = convention.inflation if convention.is_nominal else 0.0
    return {name: real_rate(rate, inflation=inflation) for name, rate in returns.items()} | {
        "sd": with_contract.sd / (1 + inflation),
        "p_negative": with_contract.p_negative,
        RENT.name: rent.eur_per_kw_y,
        _SAVED.name: limited.eur_per_kw_y - rent.eur_per_kw_y if limited else None,
    }

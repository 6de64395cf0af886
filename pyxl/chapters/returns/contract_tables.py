"""The Capacity contract sheets: hurdle rate and remuneration after Boudt (2023)."""

from collections.abc import Iterator
from dataclasses import replace

from pyxl.chapters.basis.sampling import Sampling
from pyxl.chapters.returns.investment_rents import contract_samples
from pyxl.chapters.returns.investor_inputs import (
    CrmWacc,
    contract_follows_fuel,
    contract_strike_price,
)
from pyxl.chapters.returns.return_inputs import InvestmentCase, RentBasis
from pyxl.chapters.returns.return_tables import RENT_NOTE, TECHNOLOGY
from pyxl.chapters.returns.settlements import (
    CAPACITY_CONTRACT,
    Settlement,
    left_out,
    settlements,
    short_settlement,
    without_payment,
)
from pyxl.chapters.returns.simulated_returns import reporter
from pyxl.engine.result_tables import (
    Chart,
    Row,
    Words,
    headline,
    integer_column,
    number_column,
    percent_column,
    result_table,
)
from pyxl.engine.study import Study
from pyxl.hurdle.contract import Bid, break_even_payment
from pyxl.threads import thread_map

_UNIT = "EUR/kW/y"
_HURDLE = percent_column("hurdle_nominal", "Nominal hurdle rate")
_REMUNERATION = number_column("remuneration_eur_per_kw_y", "Remuneration", _UNIT, 2)
_RISKY_SHARE = percent_column("risky_share", "Share of income from the markets", 1)
_CALLS_PER_SEARCH = 4  # simulations that one break-even payment usually takes, for the progress


def _with_origin(text: str) -> Words:
    return lambda study: f"{text} {contract_samples(study, True).caption}"


def _caption(study: Study) -> str:
    strike, base = contract_strike_price(study), study.read(RentBasis)
    payback = "No strike price." if strike is None else f"Strike price {strike:g} EUR/MWh."
    if contract_follows_fuel(study):
        payback += " That is at the prices on Fuel: it follows gas and CO₂."
    return (
        f"Costs and rents in EUR of {base.rents_price_year}; the remuneration is level in nominal "
        f"terms. {payback} {contract_samples(study, True).caption} "
        f"{left_out(study)}"
    ).strip()


@result_table(
    "crm_contract",
    "Paid over the whole lifetime (Boudt 2023)",
    sheet=CAPACITY_CONTRACT,
    order=10,
    heavy=True,
    caption=_caption,
    columns=[
        TECHNOLOGY,
        _REMUNERATION,
        _HURDLE,
        percent_column("hurdle_real", "Real hurdle rate"),
        _RISKY_SHARE,
        percent_column("hurdle_min_nominal", "Lowest nominal rate"),
        percent_column("hurdle_max_nominal", "Nominal rate without a contract"),
        percent_column("hurdle_max_real", "Real rate without a contract"),
        percent_column("premium_real", "Real premium without a contract"),
        number_column("rent_eur_per_kw_y", "Mean rent after payback", _UNIT, 2),
        number_column("ancillary_eur_per_kw_y", "Ancillary income", _UNIT, 2),
        number_column("annual_capex_eur_per_kw_y", "Annualised CAPEX", _UNIT, 2),
        number_column("fom_eur_per_kw_y", "FOM", _UNIT, 2),
        integer_column("iterations", "Iterations"),
        RENT_NOTE,
    ],
    charts=[
        Chart(
            "stacked_bar",
            "Yearly income under a capacity contract",
            x="technology",
            series=["remuneration_eur_per_kw_y", "rent_eur_per_kw_y", "ancillary_eur_per_kw_y"],
        ),
        Chart(
            "bar",
            "Hurdle rate with and without a contract",
            x="technology",
            series=["hurdle_nominal", "hurdle_max_nominal"],
        ),
    ],
)
def crm_contract(study: Study) -> Iterator[Row]:
    investor, samples = study.read(CrmWacc).investor, contract_samples(study, True).of
    for each in settlements(study):
        case, bid, (lowest, highest) = each.case, each.bid, each.bounds
        yield _bid_row(case, bid) | {
            "hurdle_real": investor.real(bid.hurdle),
            "hurdle_min_nominal": lowest,
            "hurdle_max_nominal": highest,
            "hurdle_max_real": investor.real(highest),
            "premium_real": each.real_premium,
            "rent_eur_per_kw_y": each.contract.market_income - case.ancillary_eur_per_kw_y,
            "ancillary_eur_per_kw_y": case.ancillary_eur_per_kw_y,
            "annual_capex_eur_per_kw_y": bid.annual_capex,
            "fom_eur_per_kw_y": case.fom_eur_per_kw_y,
            "iterations": len(each.bids),
            "rents": samples[case.name].note,
        }


@result_table(
    "contract_payments",
    "Paid over the contract only",
    sheet=CAPACITY_CONTRACT,
    order=20,
    heavy=True,
    caption=_with_origin(
        "Beyond Boudt (2023). The break-even payment lifts the mean simulated return to the "
        "hurdle rate; it is higher, as those returns count all FOM as paid in advance."
    ),
    columns=[
        TECHNOLOGY,
        integer_column("contract_years", "Contract", "years"),
        _REMUNERATION,
        number_column("break_even_eur_per_kw_y", "Break-even payment", _UNIT, 2),
        _HURDLE,
        _RISKY_SHARE,
    ],
    charts=[
        Chart(
            "bar",
            "Yearly payment over the contract, by two methods",
            x="technology",
            series=["remuneration_eur_per_kw_y", "break_even_eur_per_kw_y"],
        )
    ],
)
def contract_payments(study: Study) -> Iterator[Row]:
    investor, sampling = study.read(CrmWacc).investor, study.read(Sampling)
    shortened = [short_settlement(study, each) for each in settlements(study)]
    unpaid = {each.case.name: without_payment(study, each) for each in shortened}

    def break_even(each: Settlement) -> float:
        return break_even_payment(
            each.contract,
            unpaid[each.case.name],
            real_hurdle=investor.real(each.bid.hurdle),
            paths=sampling.paths,
            seed=sampling.seed,
        )

    progress = reporter(study, "Finding break-even payments", _CALLS_PER_SEARCH * sampling.paths)
    payments = thread_map(break_even, shortened, on_progress=progress)
    for each, payment in zip(shortened, payments, strict=True):
        row = {"contract_years": each.contract.years, "break_even_eur_per_kw_y": payment}
        yield _bid_row(each.case, each.bid) | row


@result_table(
    "contract_missing_money",
    "Missing money by year",
    sheet=CAPACITY_CONTRACT,
    order=30,
    heavy=True,
    caption=_with_origin(
        "Nominal: annualised CAPEX, plus FOM less market income grown with inflation."
    ),
    columns=[
        TECHNOLOGY,
        integer_column("year", "Year"),
        number_column("missing_money_eur_per_kw_y", "Missing money", _UNIT, 2),
    ],
    charts=[
        Chart(
            "line",
            "Missing money by year",
            x="year",
            series=["missing_money_eur_per_kw_y"],
            split_by="technology",
        )
    ],
)
def contract_missing_money(study: Study) -> Iterator[Row]:
    for each in settlements(study):
        for year, amount in enumerate(each.bid.missing_money, start=1):
            yield {"technology": each.case.name, "year": year, "missing_money_eur_per_kw_y": amount}


@result_table(
    "contract_iterations",
    "Iterations",
    sheet=CAPACITY_CONTRACT,
    order=40,
    heavy=True,
    caption=_with_origin(
        "Each starts midway between the lowest rate and the rate without a contract."
    ),
    columns=[
        TECHNOLOGY,
        integer_column("iteration", "Iteration"),
        percent_column("hurdle_nominal", "Nominal hurdle rate", 5),
        replace(_REMUNERATION, format="#,##0.000"),
        _RISKY_SHARE,
    ],
)
def contract_iterations(study: Study) -> Iterator[Row]:
    for each in settlements(study):
        for iteration, bid in enumerate(each.bids, start=1):
            yield _bid_row(each.case, bid) | {"iteration": iteration}


@headline("contract_remuneration", "Capacity remuneration", _UNIT, table=crm_contract, order=30)
def _remuneration(study: Study) -> tuple[float | None, str]:
    rows = study.table(crm_contract)
    if not rows:
        return None, "No technology has rents under the strike price."
    first = rows[0]
    return first["remuneration_eur_per_kw_y"], (
        f"{first['technology']}, the first row of its table, at a nominal hurdle rate of "
        f"{first['hurdle_nominal']:.1%}. {contract_samples(study, True).caption}"
    )


def _bid_row(case: InvestmentCase, bid: Bid) -> Row:
    return {
        "technology": case.name,
        "remuneration_eur_per_kw_y": bid.remuneration,
        "hurdle_nominal": bid.hurdle,
        "risky_share": bid.risky_share,
    }

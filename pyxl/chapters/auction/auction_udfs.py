"""Worksheet functions for the auctions. None loads numba."""

from pyxl.chapters.auction import rounds, terms
from pyxl.chapters.auction.auction_inputs import Auction
from pyxl.chapters.auction.auction_lambdas import auction_cell
from pyxl.chapters.auction.auction_tables import (
    NO_TARGET,
    VOLUME,
    auction_parameters,
    auction_volume,
)
from pyxl.chapters.auction.curves import top_price
from pyxl.chapters.auction.price_headlines import existing_cap
from pyxl.chapters.auction.standard import reliability_standard, standard_table
from pyxl.chapters.auction.terms import auctions
from pyxl.chapters.auction.volumes import TARGET
from pyxl.chapters.basis.finance import CASES
from pyxl.chapters.basis.finance_udfs import WACC_CASE, in_a_known_case
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.cone_udfs import TECHNOLOGY_NAME, named_net_cone
from pyxl.chapters.calibration.live_formulas import is_typed, result_column
from pyxl.chapters.calibration.stored_results import per_kw_year, stored
from pyxl.engine.lambdas import (
    UNKNOWN,
    UNLIMITED,
    WRONG,
    Twin,
    each,
    given,
    given_or,
    let,
    outside_cells,
)
from pyxl.engine.shown import price_factor
from pyxl.engine.study import Study
from pyxl.engine.udf_arguments import one_of, overridden
from pyxl.engine.udfs import udf
from pyxl.errors import CrmError, ModelError

_AUCTION = "The name of an auction. Leave it out for the first."
_PER_CAPACITY = "in $currency per de-rated $kw_or_mw and $period"
_STORED_RENTS = "Rents from hourly prices are those of the last recalculation."
_STORED = "Simulated figures are those of the last recalculation."
_LIVE_CONE = (
    "Rents, simulated de-ratings, eligibility and the calculated need are as last calculated."
)


def _auction(study: Study, name: str | None) -> Auction:
    known = {each.auction: each for each in auctions(study)}
    return known[one_of("auction", name, list(known))] if name else auctions(study)[0]


def _existing_cap_formula(study: Study) -> str:
    """The table of parameters has one column for all units, so its price is converted here."""
    label = f'"{existing_cap.label}"'
    shown = stored(study, auction_parameters, "value", missing=UNKNOWN, parameter=label)
    return f"{shown}/{price_factor(study)!r}"


def _target_formula(study: Study) -> str:
    """A workbook with typed targets may leave out the table of volumes."""
    label = f'"{TARGET}"'
    if study.has(auction_volume):
        keys = {"auction": auction_cell(study, "auction"), "line": label}
        target = stored(study, auction_volume, VOLUME.name, missing=UNKNOWN, **keys)
    else:
        first = stored(study, auction_parameters, "value", missing=UNKNOWN, parameter=label)
        typed = auction_cell(study, "target_mw")
        target = f'IF(<sale>=CRM.SALE(""),{first},IF({is_typed(typed)},{typed},{UNKNOWN}))'
    return let({"sale": "CRM.SALE(<auction>)"}, target)


def _standard_formula(study: Study) -> str:
    """From the stored options. The row of the legal standard has no cost, and counts for none."""
    names = ("fixed_eur_per_kw_y", "variable_eur_per_mwh", "potential_mw")
    fixed, variable, potential = (f"INDEX({result_column(standard_table, n)},<nth>)" for n in names)
    count = f"ROWS({result_column(standard_table, 'option')})"
    is_useful = f"AND(ISNUMBER({fixed}),<worth>>N({variable}))"
    hours = f"1000*{per_kw_year(study, standard_table, names[0], fixed)}/(<worth>-{variable})"
    need = given_or("new_capacity_need_mw", "CRM.NEED()")
    return let(
        {
            "worth": given_or("value_of_lost_load", "value_of_lost_load"),
            "lengths": each(count, f"IF({is_useful},{hours},0)"),
            "sizes": each(
                count, f"IF({is_useful},IF(ISNUMBER({potential}),{potential},{UNLIMITED}),0)"
            ),
        },
        f"CRM.MARGINAL(<lengths>,<sizes>,{need})",
    )


@udf(
    "CRM_NET_CONE",
    f"Net CONE {_PER_CAPACITY}. {_STORED_RENTS}",
    args={
        "technology": f"{TECHNOLOGY_NAME} Leave it out for the first auction's.",
        "rent": "Your own rent for that technology, in $currency/kW/y in the price base of the "
        "results.",
        "wacc_case": WACC_CASE,
    },
    twin=Twin(
        in_a_known_case(
            f"IF({given('technology')},CRM.NET(CRM.PLANT(<technology>),<rent>,<wacc_case>),"
            f'IF({given("rent")},{WRONG},CRM.AUCTION_NET(CRM.SALE(""),<wacc_case>)))'
        ),
        limits=_LIVE_CONE,
    ),
    gives_a_price=True,
)
def crm_net_cone(
    study: Study, technology: str | None = None, rent: float | None = None, wacc_case: str = "base"
) -> float | None:
    case = one_of("wacc_case", wacc_case, CASES)
    if technology is None:
        if rent is not None:
            raise CrmError("name the technology that earns this rent.")
        return terms.net_cone(study, auctions(study)[0], case)
    return named_net_cone(study, technology, rent, case).eur_per_kw_y


@udf(
    "CRM_GLOBAL_CAP",
    f"The auction's global price cap, {_PER_CAPACITY}. {_STORED_RENTS}",
    args={"wacc_case": WACC_CASE},
    twin=Twin(
        in_a_known_case(
            let(
                {"sale": 'CRM.SALE("")'},
                "CRM.WITHIN_LIMITS(<sale>,MAX(CRM.PRICES(<sale>,<wacc_case>)))",
            )
        ),
        limits=_LIVE_CONE,
    ),
    gives_a_price=True,
)
def crm_global_cap(study: Study, wacc_case: str = "base") -> float:
    return top_price(study, auctions(study)[0], one_of("wacc_case", wacc_case, CASES))


@udf(
    "CRM_INTERMEDIATE_CAP",
    f"The price cap for existing capacity, {_PER_CAPACITY}. {_STORED_RENTS}",
    twin=Twin(_existing_cap_formula, is_stored=True),
    gives_a_price=True,
)
def crm_intermediate_cap(study: Study) -> float:
    return terms.existing_cap(study, auctions(study)[0])


@udf(
    "CRM_TARGET_VOLUME",
    f"The de-rated MW that an auction asks for, after its deductions. {_STORED}",
    args={"auction": _AUCTION},
    twin=Twin(_target_formula, is_stored=True),
)
def crm_target_volume(study: Study, auction: str | None = None) -> float:
    named = _auction(study, auction)
    if (target_mw := rounds.target_mw(study, named)) is None:
        raise CrmError(f'"{named.auction}" has no target volume. {NO_TARGET}')
    return target_mw


@udf(
    "CRM_DEMAND_PRICE",
    f"The price on an auction's demand curve at a volume, in $price_unit. {_STORED}",
    args={
        "volume_mw": "De-rated. Where the curve is vertical, the highest price is given.",
        "auction": _AUCTION,
    },
    example={"volume_mw": 4000},
    twin=Twin(
        "CRM.PRICE_AT(CRM.SALE(<auction>),<volume_mw>)",
        refuses=["<volume_mw><0"],
        limits="As net CONE. Volumes not typed in MW are stored: #N/A after an edit of the "
        "auctions, their rules or the existing units.",
    ),
    gives_a_price=True,
)
def crm_demand_price(study: Study, volume_mw: float, auction: str | None = None) -> float:
    if volume_mw < 0:
        raise ModelError(f"volume_mw is {volume_mw:g}. Enter zero or more.")
    return rounds.curve(study, _auction(study, auction)).price_at(volume_mw)


@udf(
    "CRM_RELIABILITY_STANDARD",
    "The accepted loss of load by ACER's method, in hours a year.",
    args={
        "value_of_lost_load": "In $currency/MWh. Leave it out for the workbook's.",
        "new_capacity_need_mw": "De-rated. Leave it out for the workbook's.",
    },
    example={"value_of_lost_load": 20000},
    twin=Twin(
        _standard_formula,
        refuses=outside_cells(AuctionRules, "value_of_lost_load", "new_capacity_need_mw"),
        limits="It takes both arguments.",
        is_stored=True,
    ),
)
def crm_reliability_standard(
    study: Study, value_of_lost_load: float | None = None, new_capacity_need_mw: float | None = None
) -> float:
    rules = overridden(
        study.read(AuctionRules),
        value_of_lost_load=value_of_lost_load,
        new_capacity_need_mw=new_capacity_need_mw,
    )
    return reliability_standard(study, rules=rules)[0]

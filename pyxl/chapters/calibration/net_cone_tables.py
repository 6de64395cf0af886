"""Net CONE of each new technology, and the best new entrant."""

from collections.abc import Iterator
from dataclasses import dataclass

from pyxl.chapters.basis.cost_inputs import EmissionLimits, Emissions
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.auction_inputs import AuctionRules, PriceBase
from pyxl.chapters.calibration.auction_rents import (
    NET_CONE,
    ORIGIN,
    PUBLISHED_RENT,
    RENT,
    in_auction_euros,
    new_entrant_rents,
    origin_of,
    published_rent,
)
from pyxl.chapters.cost_study.gross_cone_tables import TECHNOLOGY, gross_cones, variable_cost_of
from pyxl.chapters.cost_study.screening_table import screened_longlist
from pyxl.cone.cost_of_capital import CASES
from pyxl.cone.emissions import emission_test, specific_emissions
from pyxl.cone.net_cone import (
    NetCone,
    exclusion,
    in_auction_prices,
    net_cone,
    reliability_standard_h,
)
from pyxl.engine.result_tables import (
    Chart,
    Row,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.study import Study, step

_MOST_NAMED = 9


@dataclass(frozen=True)
class BestNewEntrant:
    """Prices are per de-rated kW. An auction pays nothing, not less, if nothing is missing."""

    technology: str
    net_cone_eur_per_kw_y: float
    target_price_eur_per_kw_y: float
    global_cap_eur_per_kw_y: float


@step
def net_cones(study: Study, case: str = "base") -> tuple[NetCone, ...]:
    """Every technology, in the order of its sheet, at the WACC of one case."""
    pairs = zip(gross_cones(study, case), new_entrant_rents(study), strict=True)
    return tuple(net_cone(cone, rent, study.read(PriceBase)) for cone, rent in pairs)


@step
def exclusions(study: Study) -> tuple[str, ...]:
    """For each technology, why it cannot be the best new entrant, or ""."""
    emissions, limits = study.read(Emissions), study.read(EmissionLimits)
    longlist = screened_longlist(study)
    return tuple(
        exclusion(row, emission_test(specific_emissions(row, emissions), limits), longlist)
        for row in study.rows(Technology)
    )


def eligible_net_cones(study: Study, case: str = "base") -> list[NetCone]:
    pairs = list(zip(net_cones(study, case), exclusions(study), strict=True))
    if eligible := [cone for cone, reason in pairs if not reason]:
        return eligible
    reasons = "; ".join(f"{cone.technology.technology}: {why}" for cone, why in pairs[:_MOST_NAMED])
    raise study.error(
        pairs[0][0].technology,
        "candidate",
        f"No technology is eligible as best new entrant ({reasons}).",
        "Make one a candidate, and see that it is on the shortlist or not screened.",
    )


@step
def best_new_entrant(study: Study, case: str = "base") -> BestNewEntrant:
    """The eligible technology with the lowest net CONE; of equals, the first by name."""
    eligible = eligible_net_cones(study, case)
    known = [
        (c.eur_per_kw_y, c.technology.technology) for c in eligible if c.eur_per_kw_y is not None
    ]
    if not known:
        raise study.error(
            study.read(RentSources),
            "net_cone_rent_source",
            "No eligible technology has a rent from this source, so there is no best new entrant.",
            "Choose another source, or enter a published rent on Technologies.",
        )
    if without := [c.technology.technology for c in eligible if c.eur_per_kw_y is None]:
        study.notice(f"No rent, so no net CONE, for: {'; '.join(without)}.")
    lowest, name = min(known)
    target_price = max(lowest, 0.0)
    cap = study.read(AuctionRules).cap_correction_factor * target_price
    return BestNewEntrant(name, lowest, target_price, cap)


def break_even_hours(study: Study, cone: NetCone) -> float | None:
    """The reliability standard [h/y] that this technology would set."""
    base = study.read(PriceBase)
    variable_cost = variable_cost_of(study, cone.technology).total
    return reliability_standard_h(
        derated_gross_cone_eur_per_kw_y=cone.derated_gross_eur_per_kw_y,
        value_of_lost_load_eur_per_mwh=study.read(AuctionRules).value_of_lost_load,
        variable_cost_eur_per_mwh=in_auction_prices(
            variable_cost, base, from_year=base.cost_price_year
        ),
    )


def net_cone_basis(study: Study) -> str:
    return f"{in_auction_euros(study)} {origin_of(new_entrant_rents(study))}"


@result_table(
    "net_cone",
    "Net CONE",
    sheet=NET_CONE,
    order=10,
    caption=lambda study: (
        f"{net_cone_basis(study)} Net CONE is per de-rated kW, the amounts that make it up per "
        "installed kW."
    ),
    columns=[
        TECHNOLOGY,
        number_column("net_cone_eur_per_kw_y", "Net CONE", "EUR/kW/y"),
        text_column("status", "Status", 24),
        number_column("gross_cone_eur_per_kw_y", "Gross CONE", "EUR/kW/y"),
        RENT,
        number_column("ancillary_eur_per_kw_y", "Ancillary income", "EUR/kW/y"),
        percent_column("derating", "De-rating", 1),
        PUBLISHED_RENT,
        number_column("net_cone_at_published_eur_per_kw_y", "Net CONE at that rent", "EUR/kW/y"),
        number_column("reliability_standard_h", "Break-even lost load", "h/y"),
        ORIGIN,
    ],
    charts=[
        Chart(
            "bar",
            lambda study: f"Net CONE at {study.read(RentSources).net_cone_rent_source} rents",
            x="technology",
            series=["net_cone_eur_per_kw_y"],
            on_summary=True,
        )
    ],
)
def net_cone_table(study: Study) -> Iterator[Row]:
    best, base = best_new_entrant(study).technology, study.read(PriceBase)
    rows = zip(gross_cones(study), net_cones(study), exclusions(study), strict=True)
    for gross, cone, excluded in rows:
        name = cone.technology.technology
        at_published = net_cone(gross, published_rent(study, cone.technology), base)
        status = excluded or ("No rent" if cone.eur_per_kw_y is None else "Eligible")
        yield {
            "technology": name,
            "net_cone_eur_per_kw_y": cone.eur_per_kw_y,
            "status": "Best new entrant" if name == best else status,
            "gross_cone_eur_per_kw_y": cone.gross_eur_per_kw_y,
            RENT.name: cone.rent.eur_per_kw_y,
            "ancillary_eur_per_kw_y": cone.ancillary_eur_per_kw_y,
            "derating": cone.technology.derating,
            PUBLISHED_RENT.name: at_published.rent.eur_per_kw_y,
            "net_cone_at_published_eur_per_kw_y": at_published.eur_per_kw_y,
            "reliability_standard_h": break_even_hours(study, cone),
            ORIGIN.name: cone.rent.origin,
        }


@result_table(
    "net_cone_by_wacc",
    "Net CONE in the three WACC cases",
    sheet=NET_CONE,
    order=20,
    caption=lambda study: f"{net_cone_basis(study)} Per de-rated kW.",
    columns=[
        TECHNOLOGY,
        *(number_column(f"{c}_eur_per_kw_y", f"{c.title()} WACC", "EUR/kW/y") for c in CASES),
    ],
    charts=[
        Chart(
            "bar",
            "Net CONE by WACC case",
            x="technology",
            series=[f"{case}_eur_per_kw_y" for case in CASES],
        )
    ],
)
def net_cone_by_wacc(study: Study) -> Iterator[Row]:
    for index, row in enumerate(study.rows(Technology)):
        values = {f"{c}_eur_per_kw_y": net_cones(study, c)[index].eur_per_kw_y for c in CASES}
        yield {"technology": row.technology} | values

"""DESNZ's fixed cost per MWh, from its costs entered on Technologies as it prints them.

The source is Electricity Generation Costs 2025, Annex A: GBP of 2024, for 2030, medium case.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pyxl.chapters.basis.blanks import NOTHING
from pyxl.chapters.basis.money import result_year
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.entrant_lcoe import crm_levelised_cost
from pyxl.chapters.validation.comparison import Comparison, Evidence, comparisons
from pyxl.cone.emissions import HOURS_PER_YEAR
from pyxl.engine.study import Study


class Capital(NamedTuple):
    """[GBP/kW]. Pre-development is spent evenly over its years, before construction starts."""

    predevelopment: float
    predevelopment_years: int
    construction: float
    infrastructure: float
    construction_shares: Sequence[float]


class Plant(NamedTuple):
    """`fixed` is O&M and insurance and `connection` the network charge, in GBP/kW/y."""

    capital: Capital
    fixed: float
    connection: float
    life_years: int
    hurdle_rate: float
    load_factor: float


_ONE, _TWO, _THREE = (1,), (0.66, 0.34), (0.35, 0.45, 0.2)
# A load factor of 5 % times an availability, which we inferred from the published results.
_COMBINED, _OPEN = 0.05 * 0.93, 0.05 * 0.95
PLANTS = {
    "CCGT": Plant(Capital(20, 2, 1000, 14.6, _THREE), 18.5, 4.4, 25, 0.089, _COMBINED),
    "OCGT (299 MW)": Plant(Capital(20, 2, 600, 44.1, _TWO), 13.3, 3.1, 25, 0.089, _OPEN),
    "OCGT (755 MW)": Plant(Capital(20, 2, 600, 25.7, _TWO), 10.4, 3.1, 25, 0.089, _OPEN),
    "Gas engine": Plant(Capital(30, 2, 600, 110, _ONE), 17.2, -38.2, 25, 0.089, _OPEN),
    "CCGT, 50 % hydrogen": Plant(Capital(70, 2, 1100, 29.1, _THREE), 17, 4.4, 25, 0.089, _COMBINED),
    "OCGT, hydrogen": Plant(Capital(50, 2, 800, 53, _TWO), 20.9, 3.1, 25, 0.101, _OPEN),
    "Hydrogen engine": Plant(Capital(60, 2, 700, 50, _ONE), 28.8, -37.3, 25, 0.101, _OPEN),
    "CCGT with capture": Plant(
        Capital(20, 2, 2200, 22.4, (0.4, 0.4, 0.2)), 31.1, 4.4, 25, 0.089, _COMBINED
    ),
    "Solar": Plant(Capital(30, 3, 500, 117.3, (0.8, 0.2)), 7.5, 1.6, 38, 0.076, 0.12),
    "Onshore wind": Plant(Capital(80, 6, 1300, 315.9, (0.57, 0.43)), 22.2, 17.7, 35, 0.076, 0.36),
    "Offshore wind": Plant(
        Capital(170, 6, 2500, 0, (0.35, 0.3, 0.35)), 54.9, 86.7, 30, 0.089, 0.48
    ),
}
_PUBLISHED_GBP_PER_MWH = dict(
    zip(PLANTS, (333, 218, 188, 137, 390, 309, 194, 697, 59, 58, 103), strict=True)
)
# DESNZ rounds construction to 100 GBP/kW, and its results to 1 GBP/MWh.
_ROUNDING_GBP_PER_KW, _ROUNDING_GBP_PER_MWH = 50, 0.5


@comparisons("DESNZ (2025)", order=73, inputs={"blank_cells_take": NOTHING})
def desnz(study: Study) -> Iterator[Comparison]:
    """The tolerance is what the rounding of the printed figures allows."""
    ours, dearer = (with_plants(study, added) for added in (0, _ROUNDING_GBP_PER_KW))
    for name, plant in PLANTS.items():
        hours = plant.load_factor * HOURS_PER_YEAR
        cost, highest = (crm_levelised_cost(each, name, hours, 0.0) for each in (ours, dearer))
        yield Comparison(
            "Annex A",
            f"{name}, capital and fixed cost",
            "GBP/MWh",
            _PUBLISHED_GBP_PER_MWH[name],
            cost,
            highest - cost + _ROUNDING_GBP_PER_MWH,
            evidence=Evidence.INFERRED,
        )


def with_plants(study: Study, added_gbp_per_kw: float = 0) -> Study:
    """With DESNZ's plants on Technologies, each with that much more construction cost."""

    def row(name: str, plant: Plant) -> Technology:
        capital, years = plant.capital, plant.capital.predevelopment_years
        built = capital.construction + capital.infrastructure + added_gbp_per_kw
        spent = [capital.predevelopment / years] * years
        spent += [built * share for share in capital.construction_shares]
        return Technology(
            technology=name,
            overnight_eur_per_kw=sum(spent),
            spending_profile=" ".join(f"{each / sum(spent):.6f}" for each in spent),
            fixed_om_eur_per_kw_y=plant.fixed,
            network_charge_eur_per_kw_y=plant.connection,
            own_period_years=plant.life_years,
            hurdle_rate=plant.hurdle_rate,
            price_year=result_year(study),
        )

    rows = [row(*each) for each in PLANTS.items()]
    return study.derive(study.assumptions.with_rows(Technology, rows))

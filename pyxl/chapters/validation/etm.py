"""The worked figures of the Energy Transition Model, through the same code as the workbook's."""

from collections.abc import Iterator

import numpy as np

from pyxl.chapters.validation.comparison import Comparison, Evidence, comparisons
from pyxl.chapters.viability.asset_inputs import AssetRow
from pyxl.engine.study import Study
from pyxl.market.per_mwh import Asset, as_plant, viability
from pyxl.market.years import PriceYears


@comparisons("Energy Transition Model", order=60)
def etm(study: Study) -> Iterator[Comparison]:
    panel = next(row.model for row in study.rows(AssetRow) if row.name == "Rooftop PV")
    costs = viability(panel, None, {})
    for where, item, unit, figure, ours in (
        ("Viability per MWh", "Rooftop PV at 867 h, CAPEX", "EUR/MWh", 90.33, costs.capex),
        ("Viability per MWh", "Rooftop PV at 867 h, OPEX", "EUR/MWh", 19.59, costs.opex),
        ("Costable share", "CHP with fuel 200, CO₂ 300 and O&M 400", "EUR", 712.5, _chp_cost_eur()),
    ):
        yield Comparison(where, item, unit, figure, ours, 0.005, evidence=Evidence.INDEPENDENT)


def _chp_cost_eur() -> float:
    """A CHP turns one MWh of fuel into 50 % electricity, 30 % waste heat and 20 % loss."""
    from pyxl.market.dispatch import dispatch

    chp = Asset(
        name="CHP",
        kind="must-run",
        size_kw=500,
        availability=1,
        efficiency=0.5,
        by_product=0.3,
        fuel="gas",
        emission_t_per_mwh=1,
        fixed_om_eur_per_y=400,
    )
    carriers = {"gas": 200.0, "co2": 300.0}
    hour = PriceYears(
        prices=np.zeros((1, 1), np.float32), labels=("",), provenance="", fuel_prices=carriers
    )
    result = viability(chp, dispatch(hour, [as_plant(chp, carriers)])[0], carriers)
    return (result.opex or 0) * (result.output_mwh_per_y or 0)

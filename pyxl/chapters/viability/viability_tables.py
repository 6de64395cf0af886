"""The Viability sheet: the three tables of the Energy Transition Model."""

from collections.abc import Iterator

from pyxl.chapters.viability.asset_runs import asset_runs, carrier_prices, data_used, prices_used
from pyxl.engine.result_tables import (
    Chart,
    ResultTable,
    Row,
    Words,
    number_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study
from pyxl.market.per_mwh import FLEXIBLE_DEMAND, PRODUCTION, STORAGE, viability

VIABILITY = Sheet(
    "Viability",
    "Viability",
    80,
    "CAPEX, OPEX, revenue and viability per MWh, by the method of the Energy Transition Model.",
)

_FIGURES = [
    number_column("capex_eur_per_mwh", "CAPEX", "EUR/MWh"),
    number_column("opex_eur_per_mwh", "OPEX", "EUR/MWh"),
    number_column("revenue_eur_per_mwh", "Revenue", "EUR/MWh"),
    number_column("viability_eur_per_mwh", "Viability", "EUR/MWh"),
]


def _declare(key: str, title: str, kinds: tuple[str, ...], caption: Words) -> ResultTable:
    def rows(study: Study) -> Iterator[Row]:
        for run in asset_runs(study):
            if run.asset.kind in kinds:
                result = viability(run.asset, run.operation, carrier_prices(study))
                figures = (result.capex, result.opex, result.revenue, result.margin)
                yield {
                    "asset": run.asset.name,
                    "output_mwh_per_y": result.output_mwh_per_y,
                    "note": result.note,
                    **{column.name: each for column, each in zip(_FIGURES, figures, strict=True)},
                }

    return result_table(
        key,
        title,
        sheet=VIABILITY,
        heavy=True,
        caption=caption,
        columns=[
            text_column("asset", "Asset"),
            *_FIGURES,
            number_column("output_mwh_per_y", "Output", "MWh/y"),
            text_column("note", "Note", 44),
        ],
        charts=[Chart("column", title, x="asset", series=[each.name for each in _FIGURES])],
    )(rows)


production = _declare(
    "viability_production",
    "Production, per MWh of electricity",
    PRODUCTION,
    lambda study: (
        f"{data_used(study)} Viability is revenue less OPEX and CAPEX. "
        "The assets that come with the workbook are illustrative."
    ),
)
storage = _declare(
    "viability_storage",
    "Storage, per MWh discharged",
    STORAGE,
    lambda study: f"{prices_used(study)} Perfect foresight; OPEX includes the electricity bought.",
)
flexible_demand = _declare(
    "viability_flexible_demand",
    "Flexible demand, per MWh of its main output",
    FLEXIBLE_DEMAND,
    lambda study: f"{prices_used(study)} OPEX includes electricity and fuel.",
)

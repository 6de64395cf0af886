"""How much each year of prices counts in the results that rest on hourly prices."""

from collections.abc import Sequence

import numpy as np

from pyxl.chapters.basis.market_prices import AUCTION_RULES, YearWeight
from pyxl.chapters.market.fleet_inputs import FleetRow
from pyxl.chapters.market.import_inputs import ImportedFile
from pyxl.chapters.market.imported_prices import imported_target_years, imported_years
from pyxl.chapters.market.simulation_weather import DRAW, weather
from pyxl.engine.grid import folded
from pyxl.engine.study import Study, step
from pyxl.market.years import Yearly
from pyxl.series.errors import listed

NOT_WEIGHTED = (
    "The simulation's own prices, loss of load, de-rating, volume and fleet count every year alike"
)
_MOST_NAMED = 12


def year_of(label: str) -> str:
    """An imported weather year comes once for each draw of outages."""
    return label.partition(DRAW)[0]


def year_weights(study: Study, labels: Sequence[str]) -> Yearly:
    """Of the years of one source of prices, relative to a year that has no row."""
    rows = _rows(study)
    found = [rows.get(folded(label)) or rows.get(folded(year_of(label))) for label in labels]
    weights = np.array([row.weight if row else 1.0 for row in found])
    if not weights.any():
        message = f"This leaves out every year of these prices: {_named(labels)}."
        raise study.error(found[-1], "weight", message, "Give at least one a weight above 0.")
    return weights


def weighting(study: Study, labels: Sequence[str]) -> str:
    """Completes the origin of rents from these years; empty if no weight differs from 1."""
    own = _spellings(labels)
    rows = [row for name, row in sorted(_rows(study).items()) if name in own]
    left_out = [own[folded(row.year)] for row in rows if not row.weight]
    weighted = [f"{own[folded(r.year)]} × {r.weight:g}" for r in rows if r.weight not in (0, 1)]
    words = f", without {listed(left_out, _MOST_NAMED)}" * bool(left_out)
    return words + f", with the weights {listed(weighted, _MOST_NAMED)}" * bool(weighted)


def unweighted_words(study: Study) -> str:
    """For a caption on the simulation's own results, if its years have weights."""
    if not (study.rows(YearWeight) and weighting(study, weather(study).labels)):
        return ""
    sheet = study.sheet_name(AUCTION_RULES)
    return f" {NOT_WEIGHTED}: the weights of years on {sheet} are for rents alone."


@step
def _rows(study: Study) -> dict[str, YearWeight]:
    """By folded year, each of which is a year of one of the workbook's sources of prices."""
    rows = {folded(row.year): row for row in study.rows(YearWeight)}
    labels = _all_labels(study) if rows else []
    known = _spellings(labels)
    for name, row in rows.items():
        if name not in known:
            remedy = (
                f'Enter a year as "Rents by year" on Net CONE shows it: {_named(labels)}.'
                if labels
                else "Published rents have no years. Import prices, or delete this row."
            )
            raise study.error(row, "year", "The workbook has no prices of this year.", remedy)
    return rows


def _all_labels(study: Study) -> list[str]:
    labels: list[str] = []
    for target in (None, *imported_target_years(study)) if study.has(ImportedFile) else ():
        if years := imported_years(study, target):
            labels += years.labels
    return [*labels, *(weather(study).labels if study.has(FleetRow) else ())]


def _spellings(labels: Sequence[str]) -> dict[str, str]:
    return {folded(name): name for label in labels for name in (label, year_of(label))}


def _named(labels: Sequence[str]) -> str:
    return listed(list(dict.fromkeys(map(year_of, labels))), _MOST_NAMED)

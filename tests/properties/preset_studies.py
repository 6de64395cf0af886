"""Each preset on few years and draws, and the figures of its main results."""

from functools import cache

from pyxl.chapters.cases.case_inputs import Override
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study, plain
from tests.chapters.plants import FEW_YEARS

_LIGHT = {"belgium": FEW_YEARS | {"paths": 200}}
_MAIN = (
    *("net_cone", "new_entrant_rents", "existing_unit_missing_money", "reliability_standard"),
    *("auction_curves", "clearing", "auction_outcomes", "technology_payments", "project_returns"),
)
_AS_TYPED = ("price_year", "published_eur_per_kw_y")


@cache
def light(preset):
    inputs = Assumptions.preset(preset).with_values(_LIGHT.get(preset, {}) | {"draw_count": 100})
    return Study(inputs.with_rows(Override, []) if inputs.has(Override) else inputs)


def figures(study, money_factor=1.0):
    """By table, row and column, with each amount of money divided by the factor."""

    def figure(value, unit):
        return value / money_factor if "EUR" in unit and isinstance(value, int | float) else value

    found = {each.name: figure(each.calculate(study)[0], each.unit) for each in study.headlines()}
    for table in study.result_tables():
        for index, row in enumerate(study.table(table) if table.key in _MAIN else ()):
            for column in table.columns:
                value = plain(row[column.name])
                is_words = isinstance(value, str) and column.name != "status"
                if not is_words and column.name not in _AS_TYPED:
                    found[f"{table.key}[{index}].{column.name}"] = figure(value, column.unit)
    return found

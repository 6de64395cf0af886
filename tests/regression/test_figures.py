"""The main results of the defaults and of each preset, so that any change of a figure shows.

To accept a change, run `pytest tests/regression --force-regen`, read the diff, and say in the
commit why each figure moved.
"""

import csv
import io

import pytest

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.shown import published
from pyxl.engine.study import Study, plain
from tests.chapters.plants import FILLED_PRESETS

MAIN_TABLES = (
    *("headlines", "checks", "wacc", "pre_tax_wacc", "gross_cone", "variable_cost"),
    *("new_entrant_rents", "net_cone", "net_cone_by_source", "net_cone_bridge"),
    *("existing_rents", "existing_missing_money", "auction_parameters", "auction_volume"),
    *("auction_curves", "demand_curve", "reliability_standard", "clearing", "cleared_bids"),
    *("technology_payments", "technology_returns", "technology_lcoe", "project_returns"),
    *("market_summary", "market_standards", "market_zones", "market_technology_derating"),
    *("equilibrium", "market_stores", "market_need"),
    *("case_results", "tornado_net_cone", "net_cone_distribution", "cap_distribution"),
    *("hurdle_viability", "crm_contract", "lcoe_range"),
)
# Names and verdicts are pinned. Longer texts are explanations, which are free to improve.
LONGEST_NAME = 45


def as_text(study):
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for table in study.result_tables():
        if table.key in MAIN_TABLES:
            names, rows = published(study, table, study.columns(table))
            cells = [[plain(row[name]) for name in names] for row in rows]
            kept = [
                index
                for index in range(len(names))
                if not index or all(len(str(row[index])) <= LONGEST_NAME for row in cells)
            ]
            lines = ([shown(row[index]) for index in kept] for row in (names, *cells))
            writer.writerows([[f"# {table.key}"], *lines, []])
    return text.getvalue()


def shown(cell):
    return f"{round(cell, 9) + 0.0:.6g}" if isinstance(cell, float) else cell


def same_figures(obtained, expected):
    """Last digits differ between processors, and the rounds of a simulation enlarge that."""
    now, then = (
        list(csv.reader(path.read_text(encoding="utf-8").splitlines()))
        for path in (obtained, expected)
    )
    is_simulated, names = ["# equilibrium"] in then, []

    def is_near(name, cell, pinned):
        limits = {"rel": 1e-4, "abs": 1e-5}
        if is_simulated:
            limits = {"rel": 1e-3, "abs": 0.02 if "eur" in name else 2e-4}
        try:
            return float(cell) == pytest.approx(float(pinned), **limits)
        except ValueError:
            return cell == pinned

    for index, (row, pinned) in enumerate(zip(now, then, strict=False)):
        names = pinned if index and "".join(then[index - 1]).startswith("# ") else names
        assert len(row) == len(pinned), (row, pinned)
        assert row == pinned or all(map(is_near, names, row, pinned)), (row, pinned)
    assert len(now) == len(then)


@pytest.mark.parametrize("name", ["defaults", *FILLED_PRESETS])
def test_figures_are_as_reviewed(name, shipped, file_regression):
    text = as_text(shipped if name == "defaults" else Study(Assumptions.preset(name)))
    options = {"encoding": "utf-8", "newline": "\n", "check_fn": same_figures}
    file_regression.check(text, basename=name, extension=".csv", **options)


def test_every_pinned_table_exists(study):
    assert set(MAIN_TABLES) <= {table.key for table in study.result_tables()}

"""Sorting an input table changes no result, but for the order in which results are listed."""

import copy
import math
import random
import re
from collections import defaultdict
from functools import cache
from itertools import zip_longest

import pytest

from pyxl.chapters.auction.auction_inputs import Auction
from pyxl.chapters.returns.return_inputs import InvestmentCase
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.input_groups import group_of, groups
from pyxl.engine.study import Study, plain
from tests.chapters.plants import FEW_YEARS, FILLED_PRESETS

LIGHT = FEW_YEARS | {"paths": 1000, "draw_count": 200}
ROW_NUMBER = "Row in the table of technologies"
_WORD = re.compile(r"-?\w+(?:[.,]\d+)*")


@cache
def light(name):
    inputs = Assumptions.defaults() if name == "defaults" else Assumptions.preset(name)
    known = {f.name for g in groups() for f in g.fields if inputs.has(g, f.name)}
    return Study(inputs.with_values({key: LIGHT[key] for key in LIGHT.keys() & known}))


def tables_of(study):
    inputs = study.assumptions
    return [g for g in groups() if g.is_table and inputs.has(g) and len(inputs.records(g)) > 1]


def reordered(study, tables, reorder):
    inputs = study.assumptions
    for group in tables:
        inputs = inputs.with_rows(group.cls, reorder(list(study.rows(group.cls))))
    # A workbook keeps what is picked on its result sheets. A preset has no pick, and shows row one.
    inputs.source = copy.copy(inputs.source)
    inputs.source.picked = study.assumptions.pick
    return study.derive(inputs)


def by_name(rows):
    """A row is named by its first cell. Rows of one name are put in the order of their cells."""
    named = defaultdict(list)
    for row in rows:
        cells = [plain(cell) for cell in row.values()]
        named[f"{cells[0]:.8g}" if isinstance(cells[0], float) else cells[0]].append(cells)
    return {name: sorted(found, key=rounded) for name, found in named.items()}


def rounded(cells):
    return [
        f"{round(cell, 6) + 0.0:.6g}" if isinstance(cell, float) else str(cell) for cell in cells
    ]


def differences(study, other, tables):
    """The first row that differs in each result table."""
    found = {}
    for table in tables:
        before, after = by_name(study.table(table)), by_name(other.table(table))
        for name in (each for each in before | after if each != ROW_NUMBER):
            one, two = ([c for row in rows.get(name, []) for c in row] for rows in (before, after))
            if unequal := [pair for pair in zip_longest(one, two) if not is_same(*pair)]:
                found.setdefault(table.key, (name, unequal[0]))
    return found


def is_same(one, other):
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=1e-7, abs_tol=1e-7)
    # A sentence may list names in the order of their rows.
    return one == other or sorted(_WORD.findall(str(one))) == sorted(_WORD.findall(str(other)))


def backwards(rows):
    return rows[::-1]


def shuffled(rows):
    """Never the order that they have."""
    mixed = random.Random(len(rows)).sample(rows, len(rows))
    return backwards(rows) if mixed == rows else mixed


@pytest.mark.parametrize("name", ["defaults", *FILLED_PRESETS])
def test_reordering_every_table_changes_no_result(name):
    """The points of a curve are among them. Three tables' first rows have a meaning."""
    base = light(name)
    apart = ("auctions", "investments", "zones")
    tables = [group for group in tables_of(base) if group.key not in apart]
    results = base.result_tables()
    assert {"technologies", "curve_points"} <= {group.key for group in tables}
    for reorder in (shuffled,) if name == "defaults" else (shuffled, backwards):
        assert differences(base, reordered(base, tables, reorder), results) == {}


def test_the_first_auction_is_the_one_on_the_summary_which_says_so():
    """That is the one meaning of the order of Auctions: no auction's own results change."""
    study = light("belgium")
    other = reordered(study, [group_of(Auction)], backwards)
    changed = differences(study, other, study.result_tables())
    assert changed.keys() <= {"headlines", "auction_parameters", "demand_curve", "case_results"}
    for each in (study, other):
        said = {headline.name: headline.calculate(each)[1] for headline in each.headlines()}
        for name in ("target_volume", "clearing_price", "mean_price_paid"):
            assert said[name].startswith(each.rows(Auction)[0].auction)


def test_the_first_investment_is_the_one_on_the_summary_which_says_so():
    study = light("defaults")
    other = reordered(study, [group_of(InvestmentCase)], shuffled)
    results = [table for table in study.result_tables() if table.key != "case_results"]
    changed = differences(study, other, results)
    assert {key: name for key, (name, _) in changed.items()} == {
        "headlines": "Capacity remuneration"
    }
    [headline] = [each for each in other.headlines() if each.name == "contract_remuneration"]
    first = other.table("crm_contract")[0]["technology"]
    assert headline.calculate(other)[1].startswith(f"{first}, the first row")

"""Edits that say the same in other words, and so must change no result."""

from dataclasses import replace
from random import Random

import pytest

from pyxl.chapters.basis.money import money_factor
from pyxl.engine.input_groups import groups
from tests.chapters.plants import FILLED_PRESETS, edited
from tests.properties.preset_studies import figures, light

pytestmark = pytest.mark.xdist_group("light presets")

GROUPS = {group.key: group for group in groups()}
INCOME = ("ancillary_eur_per_kw_y", "published_rent_eur_per_kw_y")
# For each price year that is a scalar, the groups with amounts in its money.
COVERED = {
    "cost_price_year": (
        "technologies",
        "existing_technologies",
        "existing_units",
        "prolongations",
    ),
    "income_price_year": ("technologies", "existing_technologies"),
    "fuel_price_year": ("fuel_prices", "carbon_price"),
    "market_price_base_year": (
        *("market_prices", "auction_rents", "market_rules", "market_bidding", "fleet"),
    ),
    "auction_price_year": ("auction_rules", "auctions", "bids"),
}


def another_year(year, *seed):
    return year + Random(repr(seed)).choice([-9, -5, -2, 1, 3, 6])


def amounts(group, item):
    return {
        field.name: value
        for field in group.fields
        if "EUR" in field.unit and (value := getattr(item, field.name))
    }


def year_name(key, item, column):
    """The scalar that gives an amount's price year; None if its row does."""
    if getattr(item, "price_year", None):
        return None
    if key == "fleet" and column != "variable_cost_eur_per_mwh":
        return "fleet_cost_price_year"
    if column in INCOME:
        return "income_price_year"
    return next(name for name, keys in COVERED.items() if key in keys)


def restated(study, name, year):
    """With that price year changed, and every amount in its money converted."""
    inputs, factor = study.assumptions, money_factor(study, study.get(name), year)

    def converted(key, item):
        typed = amounts(GROUPS[key], item)
        return {c: value * factor for c, value in typed.items() if year_name(key, item, c) == name}

    for key in filter(lambda key: inputs.has(GROUPS[key]), COVERED[name]):
        cls = GROUPS[key].cls
        if GROUPS[key].is_table:
            rows = [replace(row, **converted(key, row)) for row in study.rows(cls)]
            inputs = inputs.with_rows(cls, rows)
        else:
            inputs = inputs.with_values(converted(key, study.read(cls)))
    return study.derive(inputs.with_values({name: year}))


def same(expected, rel=1e-5, least=1e-4):
    # Hourly prices are held in single precision.
    return {
        name: pytest.approx(value, rel=rel, abs=least) if isinstance(value, float) else value
        for name, value in expected.items()
    }


@pytest.mark.parametrize("name", COVERED)
@pytest.mark.parametrize("preset", FILLED_PRESETS)
def test_a_price_year_moved_with_its_amounts_changes_nothing(preset, name):
    """If it is the year of the results, they are converted back."""
    study = light(preset)
    year = another_year(study.get(name), preset, name)
    back = money_factor(study, study.get(name), year) if name == "auction_price_year" else 1.0
    before, after = figures(study), figures(restated(study, name, year), back)
    if name == "market_price_base_year":
        # These split a rent at 500 per MWh in the market's money, whichever that is.
        # What starts cost is a small difference of two rents in single precision.
        split = ("ordinary_rent", "scarcity_rent", "lost_to_starts")
        before = {key: x for key, x in before.items() if not any(w in str(key) for w in split)}
        after = {key: after[key] for key in before}
    # Other money changes the last bit of each bid, and the rounds of a simulation enlarge that.
    is_simulated_anew = (preset, name) == ("belgium", "market_price_base_year")
    assert after == (same(before, 1e-4, 3e-3) if is_simulated_anew else same(before))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("preset", FILLED_PRESETS)
def test_each_row_restated_in_a_year_of_its_own_changes_nothing(preset, seed):
    study = light(preset)
    inputs = study.assumptions
    for key in ("technologies", "existing_units"):
        if not inputs.has(group := GROUPS[key]):
            continue
        rows = []
        for index, row in enumerate(study.rows(group.cls)):
            year = another_year(2024, preset, seed, index)
            cells = {
                column: value
                * money_factor(
                    study, row.price_year or study.get(year_name(key, row, column)), year
                )
                for column, value in amounts(group, row).items()
            }
            rows.append(replace(row, price_year=year, **cells))
        inputs = inputs.with_rows(group.cls, rows)
    assert figures(study.derive(inputs)) == same(figures(study))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("preset", FILLED_PRESETS)
def test_a_limit_that_cannot_bind_changes_nothing(preset, seed):
    study, random = light(preset), Random(f"{preset} {seed}")
    unlimited = [r for r in study.rows(GROUPS["technologies"].cls) if r.potential_mw is None]
    limits = {
        f"technologies[{row.technology}].potential_mw": random.choice([5e4, 3e5, 1e7])
        for row in random.sample(unlimited, min(seed + 1, len(unlimited)))
    }
    before, after = figures(study), figures(edited(study, limits))
    # The limits themselves are shown.
    shown = [name for name in before if name.endswith(".potential_mw")]
    assert after | {name: before[name] for name in shown} == same(before)


@pytest.mark.parametrize("preset", FILLED_PRESETS)
def test_a_plant_with_no_potential_sets_nothing(preset):
    """Even if the others fall short of the need, when the dearest sets net CONE."""
    study, cls = light(preset), GROUPS["technologies"].cls
    rows = [replace(row, potential_mw=row.potential_mw or 1e5) for row in study.rows(cls)]
    short = study.derive(study.assumptions.with_rows(cls, rows))
    short = edited(short, new_capacity_need_mw=1e7)
    for fixed_om in (1.0, 5000.0):
        cells = {"fixed_om_eur_per_kw_y": fixed_om, "potential_mw": 0.0, "candidate": True}
        more = [*rows, replace(rows[0], technology="Nowhere", **cells)]
        added = short.derive(short.assumptions.with_rows(cls, more))
        assert added.table("net_cone")[-1]["status"] == "No potential"
        assert added.table("net_cone")[:-1] == short.table("net_cone")

"""Gives thermal plants their minimum load and start cost, for the rents that they earn.

The simulation's own units have neither: its prices carry starts as a mark-up.
"""

from collections.abc import Sequence
from dataclasses import replace

from pyxl.chapters.basis.fuel import market_year
from pyxl.chapters.basis.generators import Generator, market_plant, some_of
from pyxl.chapters.basis.market_prices import AUCTION_RULES, RentRules
from pyxl.chapters.basis.money import money_factor
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study
from pyxl.market.plants import Plant


def with_starts(study: Study, plant: Plant, own_eur_per_mw: float | None = None) -> Plant:
    """With the workbook's minimum load, and the start cost that is in the simulated prices.

    A start cost of its own, in the money of the market, replaces that. Other kinds than thermal
    stay as they are.
    """
    minimum_load = study.read_one(RentRules, "minimum_load_share")
    if plant.kind != "thermal" or not minimum_load:
        return plant
    fuel_h, cost = 0.0, own_eur_per_mw
    if cost is None:
        # By name, because they belong to a later chapter. A workbook without it has 0 for both.
        fuel_h, cost = study.get("start_fuel_h"), study.get("start_wear")
    return replace(
        plant, minimum_load_share=minimum_load, start_eur_per_mw=cost, start_fuel_h=fuel_h
    )


def price_taker(study: Study, generator: Generator) -> Plant:
    """A new or existing plant as it earns its rent, in the money of the market."""
    own = generator.start_eur_per_mw
    if own is not None:
        own *= money_factor(study, generator.price_year, market_year(study))
    return with_starts(study, market_plant(study, generator), own)


def price_takers(study: Study, generators: Sequence[Generator], sheet: Sheet) -> tuple[Plant, ...]:
    """The plants of that sheet, with a notice of those whose starts are free by oversight."""
    plants = tuple(price_taker(study, each) for each in generators)
    free = []
    for generator, plant in zip(generators, plants, strict=True):
        if plant.kind == "thermal" and not plant.has_starts:
            free.append(generator)
        elif plant.kind != "thermal" and generator.start_eur_per_mw:
            study.notice(
                f"{generator.name} is {generator.kind}, so its Start cost on {sheet.name} has no "
                "effect: that is for thermal and CHP only."
            )
    if not study.read_one(RentRules, "minimum_load_share"):
        if any(each.start_eur_per_mw for each in free):
            study.notice(
                f"The start costs on {sheet.name} have no effect, because the minimum load is 0. "
                f"Enter minimum_load_share on {study.sheet_name(AUCTION_RULES)}."
            )
    elif blank := [each.name for each in free if each.start_eur_per_mw is None]:
        study.notice(
            "No market simulation gives a start cost, so these plants start for free, which "
            f"overstates their rents: {some_of(blank)}. Type a Start cost on {sheet.name}, and 0 "
            "for none."
        )
    return plants

"""A small chapter of the tests' own, in this release and in a later one. It builds in a moment."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from pyxl.engine import input_groups, result_tables, sheet_source, udfs
from pyxl.engine.fields import fraction, number, text
from pyxl.engine.formats import declared_format
from pyxl.engine.grid import Formula
from pyxl.engine.input_groups import Picker, column_reference, groups, scalars, table
from pyxl.engine.result_tables import Chart, headline, number_column, result_table, text_column
from pyxl.engine.sheets import CHAPTERS, Sheet
from tests.excel.workbooks import run

CHAPTER = CHAPTERS[-2]
FILES = {
    "toy_heat.csv": "name,value,source\ntoy_price,20,A guess\n",
    "toy_boilers.csv": "boiler,efficiency,source\nOld,0.5,A plate\nNew,0.8,\nBest,1,\n",
    "toy_sites.csv": "site,boiler\nNorth,Old\nSouth,Best\n",
}


def declare(later=False):
    """The later release moves, relabels, adds and reorders all that it can."""
    inputs = Sheet("Heat inputs" if later else "Boilers", CHAPTER, 1, "Boilers and their sites.")
    results = Sheet("Heat cost" if later else "Heat", CHAPTER, 2, "What heat costs.")

    @scalars("toy_heat", "Heat", sheet=inputs)
    class Heat:
        toy_price: float = number("Fuel price", "EUR/MWh", high=500)
        if later:
            toy_markup: float = number("Markup", "-", high=5, absent=1.0)

    @table("toy_boilers", "Boilers", sheet=inputs, unique=("boiler",), rank=1)
    class Boiler:
        boiler: str = text("Boiler")
        efficiency: float = fraction("Net efficiency" if later else "Efficiency", above=0)
        if later:
            upkeep: float = number("Upkeep", "EUR/MWh", high=50, absent=0.0)

    @table("toy_sites", "Sites", sheet=inputs, unique=("site",), rank=2)
    class Site:
        site: str = text("Site")
        boiler: str = text("Boiler", refers_to=Boiler)

    if later:

        @table("toy_grants", "Grants", sheet=inputs, unique=("boiler",), absent="empty", rank=3)
        class Grant:
            boiler: str = text("Boiler", refers_to=Boiler)

    picker = Picker("toy_boiler", "Boiler to chart", results, Boiler)
    cost = number_column("cost", "Cost of heat" if later else "Cost", "EUR/MWh")
    picked = Chart(
        "column",
        lambda study: f"Cost of {study.pick(picker)}",
        "boiler",
        ["fuel" if later else "cost"],
        where=lambda study, row: row["boiler"] == study.pick(picker),
    )
    every = Chart("bar", "Every boiler", "boiler", ["cost"])

    @result_table(
        "toy_cost",
        "Cost of heat",
        sheet=results,
        order=1,
        picker=picker,
        columns=[
            text_column("boiler", "Boiler"),
            *[number_column("upkeep", "Upkeep", "EUR/MWh")] * later,
            cost,
            number_column("fuel", "Fuel", "MWh"),
        ],
        charts=[picked, every] if later else [every, picked],
    )
    def costs(study):
        heat = study.read(Heat)
        granted = [row.boiler for row in study.rows(Grant)] if later else []
        for row in study.rows(Boiler):
            value = heat.toy_price / row.efficiency
            if later:
                value = (value * heat.toy_markup + row.upkeep) * (row.boiler not in granted)
            yield {"boiler": row.boiler, "cost": value, "fuel": 1 / row.efficiency}

    @result_table(
        "toy_audit",
        "The first boiler",
        sheet=results,
        order=2,
        columns=[text_column("step", "Step"), number_column("live", "Live", "")],
        row_formats=["0%", "0", "0.000"] if later else ["0", "0.000"],
    )
    def audit(study):
        first = study.rows(Boiler)[0]
        efficiency = f"INDEX({column_reference(Boiler, 'efficiency')},{{live:{int(later)}}})"
        formula = f"=toy_price/{efficiency}"
        if later:
            yield {"step": "Efficiency", "live": first.efficiency}
            formula += f"*toy_markup+INDEX({column_reference(Boiler, 'upkeep')},{{live:1}})"
        yield {"step": "Row", "live": 1}
        yield {"step": "Cost", "live": Formula(formula, study.table(costs)[0]["cost"])}

    @result_table(
        "toy_sites",
        "Sites",
        sheet=Sheet("Site list", CHAPTER, 3, "The sites."),
        columns=[text_column("site", "Site"), text_column("boiler", "Boiler")],
    )
    def sites(study):
        return map(vars, study.rows(Site))

    def figure(name, order, of, calculate):
        headline(name, name.title()[4:], "", table=of, order=order)(lambda s: (calculate(s), "Toy"))

    figure("toy_cheapest", 2 if later else 0, costs, lambda s: s.table(costs)[-1]["cost"])
    figure("toy_places", 1, sites, lambda s: len(s.table(sites)))
    if later:
        figure("toy_dearest", 0, costs, lambda s: s.table(costs)[0]["cost"])
    return SimpleNamespace(Heat=Heat, Boiler=Boiler, Site=Site, costs=costs, sites=sites)


def declare_in_this_process():
    """For a worker, which cannot send the declarations back."""
    udfs.all_udfs()
    declare()
    released = declared_format()
    sheet_source.format_of = lambda version: released


@pytest.fixture
def toy(monkeypatch, tmp_path):
    """The declarations, their `folder`, and `release()`, which moves on to the later ones."""
    udfs.all_udfs()
    others = [*groups(), *result_tables.result_tables()]
    lines = ["action,name", f"include,{CHAPTER}"]
    lines += [f"leave out,{each.excel_name}" for each in others if each.sheet.chapter == CHAPTER]
    folder = tmp_path / "presets" / "toy"
    folder.mkdir(parents=True)
    for name, content in (FILES | {"contents.csv": "\n".join([*lines, ""])}).items():
        (folder / name).write_text(content, encoding="utf-8")
    registers = [
        (input_groups, "_GROUPS"),
        (result_tables, "_TABLES"),
        (result_tables, "_HEADLINES"),
    ]
    before = [getattr(*each) for each in registers]

    def use(later):
        for (module, name), register in zip(registers, before, strict=True):
            monkeypatch.setattr(module, name, register.copy())
        return declare(later)

    first = use(later=False)
    # The record of a real release knows nothing of this chapter.
    released = declared_format()
    monkeypatch.setattr(sheet_source, "format_of", lambda version: released)
    return SimpleNamespace(**vars(first), folder=folder, release=lambda: use(later=True))


@pytest.fixture
def toy_book(toy, tmp_path):
    assert run("build", "--from", toy.folder, "-o", tmp_path) == 0
    return Path(tmp_path, "cone.xlsx")

"""Edits that the tests of the cost study share."""

from dataclasses import replace

from pyxl.chapters.basis.technologies import Technology

# With these nothing is simulated.
PUBLISHED = {
    "net_cone_rent_source": "published",
    "intermediate_cap_rent_source": "published",
    "target_volume_mw": 12_000,
    "point_a_share": 0.95,
}
OCGT = "OCGT large (200 MW)"
CCGT = "CCGT large (850 MW)"
CHP = "CHP providing process heat (5 MW)"
BATTERY = "Battery (4 h)"
# Belgian consumer prices, from 2019 to 2024.
INDEX = 1.0074 * 1.0244 * 1.096 * 1.0405 * 1.0314
DIESEL = "IC engine small, diesel (200 kW)"


def by_name(study, table):
    return {next(iter(row.values())): row for row in study.table(table)}


def technology(study, name, **changes):
    return replace(next(r for r in study.rows(Technology) if r.technology == name), **changes)


def with_rows(study, rows):
    return study.derive(study.assumptions.with_rows(type(rows[0]), rows))

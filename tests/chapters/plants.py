"""A calibration of a few typed plants on published rents, in which nothing is simulated."""

from pyxl.chapters.basis.technologies import Technology
from tests.cone.cases import PUBLISHED, with_rows

_PLANT = {
    "capex_eur_per_kw": 1000.0,
    "fixed_om_eur_per_kw_y": 20.0,
    "derating": 0.8,
    "published_rent_eur_per_kw_y": 30.0,
    "fuel": "gas",
    "efficiency": 0.5,
    "price_year": 2024,
}


def plant(name="A", **cells):
    return Technology(technology=name, **_PLANT | cells)


def edited(study, values=None, **more):
    return study.derive(study.assumptions.with_values((values or {}) | more))


def typed(study, *plants, **values):
    values = PUBLISHED | {"income_price_year": 2024} | values
    return edited(with_rows(study, plants or [plant()]), values)

"""A calibration of a few typed plants on published rents, in which nothing is simulated."""

from pyxl.chapters.basis.technologies import Technology
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.result_tables import result_tables
from pyxl.engine.study import Study
from pyxl.resources import PRESETS
from tests.cone.cases import with_rows

# The presets that have plants and so results. That leaves out the blank one.
FILLED_PRESETS = sorted({path.name for path in PRESETS.glob("*/")} - {"blank"})
FEW_YEARS = {"weather_years": 3, "adequacy_years": 200}
# With these typed, net CONE takes nothing from the simulation but its rents.
NOT_SIMULATED = {
    "technologies[Battery (4 h)].derating": 0.8,
    "technologies[Battery (4 h)].potential_mw": 2000,
    "new_capacity_need_mw": 2100,
}
_PUBLISHED = dict.fromkeys(["net_cone_rent_source", "intermediate_cap_rent_source"], "published")
_PLANT = {
    "capex_eur_per_kw": 1000.0,
    "fixed_om_eur_per_kw_y": 20.0,
    "derating": 0.8,
    "published_rent_eur_per_kw_y": 30.0,
    "fuel": "gas",
    "efficiency": 0.5,
    "price_year": 2024,
    "hurdle_premium": 0.0,
    "variable_om_eur_per_mwh": 0.0,
    "ancillary_eur_per_kw_y": 0.0,
}


def plant(name="A", **cells):
    return Technology(technology=name, **_PLANT | cells)


def edited(study, values=None, **more):
    return study.derive(study.assumptions.with_values((values or {}) | more))


def compact_study(folder, *chapters, without=()):
    """The defaults on published rents, with no chapter but the calibration and those named."""
    rows = [f"include,{chapter}" for chapter in ("Calibration", *chapters)]
    rows += ["start from,defaults", *(f"leave out,{part}" for part in without)]
    rows += [f"leave out,{each.excel_name}" for each in result_tables() if each.constant]
    (folder / "contents.csv").write_text("\n".join(["action,name", *rows]), encoding="utf-8")
    own = dict(NOT_SIMULATED)
    own |= FEW_YEARS if "Market simulation" in chapters else {}
    return Study(Assumptions.from_folder(folder).with_values(_PUBLISHED | own))


def typed(study, *plants, **values):
    values = _PUBLISHED | {"income_price_year": 2024, "new_capacity_need_mw": 2100} | values
    return edited(with_rows(study, plants or [plant()]), values)

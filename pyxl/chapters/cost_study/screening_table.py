"""The longlist against the six criteria (Fichtner 2020, Table 5)."""

from collections.abc import Iterator

from pyxl.chapters.basis.fuel import EmissionLimits, emission_factor, tested
from pyxl.chapters.basis.longlist import LonglistEntry, ScreeningRules, StorageDerating
from pyxl.cone.screening import Contender, Screened, screen, storage_derating
from pyxl.engine.records import record
from pyxl.engine.result_tables import (
    Chart,
    Row,
    integer_column,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study, step

SCREENING = Sheet(
    "Screening",
    "Cost study",
    52,
    "Which technologies could be the best new entrant, and why the others could not.",
)
CRITERIA = {
    "available": "1. Available",
    "has_potential": "2. Potential",
    "derating_suffices": "3. De-rating",
    "lawful_and_clean": "4. Law and CO₂",
    "cheaper_half": "5. Cheaper half",
    "has_cost_data": "6. Cost data",
}
NOT_ASSESSED = "n.a."


@step
def screened_longlist(study: Study) -> tuple[Screened, ...]:
    return screen(
        [_contender(study, entry) for entry in study.rows(LonglistEntry)],
        minimum_derating=study.read(ScreeningRules).minimum_derating,
        limit_g_per_kwh=study.read(EmissionLimits).specific_emission_limit,
    )


def _contender(study: Study, entry: LonglistEntry) -> Contender:
    derating, g_per_kwh = entry.derating, entry.emissions_g_per_kwh
    if derating is None and entry.duration_h is not None:
        is_near = study.read(ScreeningRules).storage_derating_auction == "T-1"
        classes = {
            row.duration_h: row.one_year_ahead if is_near else row.four_years_ahead
            for row in study.rows(StorageDerating)
        }
        derating = storage_derating(entry.duration_h, classes)
    if g_per_kwh is None:
        g_per_kwh = emission_factor(study, entry.fuel) / (entry.efficiency or 1.0)
    return record(Contender, entry, derating=derating, emissions=tested(study, g_per_kwh))


@result_table(
    "screening",
    "Longlist and shortlist",
    sheet=SCREENING,
    caption="Failing one of criteria 1–4 excludes a technology and ends its assessment (n.a.). "
    "A high LCOE alone does not exclude it.",
    columns=[
        text_column("technology", "Technology", 28),
        text_column("shortlisted", "Shortlisted"),
        text_column("reason", "Why it is excluded", 44),
        *(text_column(name, label) for name, label in CRITERIA.items()),
        number_column("lcoe_low_eur_per_mwh", "LCOE, low", "EUR/MWh", 0),
        number_column("lcoe_mean_eur_per_mwh", "LCOE, middle", "EUR/MWh", 0),
        number_column("lcoe_high_eur_per_mwh", "LCOE, high", "EUR/MWh", 0),
        integer_column("lcoe_rank", "LCOE rank"),
        percent_column("derating", "De-rating", 1),
        number_column("emissions_g_per_kwh", "CO₂", "g/kWh", 0),
        number_column("allowed_hours", "Allowed running", "h/y", 0),
    ],
    charts=[
        Chart(
            "range",
            "LCOE of the technologies with representative costs",
            x="technology",
            series=["lcoe_low_eur_per_mwh", "lcoe_high_eur_per_mwh"],
            where=lambda _, row: row["has_cost_data"] != "no",
        ),
        Chart("bar", "De-rating", x="technology", series=["derating"]),
    ],
)
def screening(study: Study) -> Iterator[Row]:
    for each in screened_longlist(study):
        answers = (NOT_ASSESSED if met is None else met for met in each.criteria)
        yield dict(zip(CRITERIA, answers, strict=True)) | {
            "technology": each.entry.technology,
            "shortlisted": each.shortlisted,
            "reason": each.exclusion,
            "lcoe_low_eur_per_mwh": each.entry.lcoe_low_eur_per_mwh,
            "lcoe_mean_eur_per_mwh": each.mean_lcoe_eur_per_mwh,
            "lcoe_high_eur_per_mwh": each.entry.lcoe_high_eur_per_mwh,
            "lcoe_rank": each.lcoe_rank,
            "derating": each.entry.derating,
            "emissions_g_per_kwh": each.entry.emissions.g_per_kwh,
            "allowed_hours": each.entry.emissions.allowed_hours,
        }

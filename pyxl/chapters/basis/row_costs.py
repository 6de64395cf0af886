"""The all-in cost and fixed O&M of one row of Technologies: typed, overnight or bottom-up."""

from pyxl.chapters.basis.finance import CostOfCapital
from pyxl.chapters.basis.money import cost_year, money_factor
from pyxl.chapters.basis.technologies import Technology
from pyxl.cone.bottom_up import BottomUp, CostLines, bottom_up
from pyxl.cone.spending import interest_factor
from pyxl.engine.fields import fraction, number
from pyxl.engine.input_groups import scalars
from pyxl.engine.records import record
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study

COST_STUDY_INPUTS = Sheet(
    "Cost study inputs",
    "Cost study",
    18,
    "Cost lines that are alike for all technologies, investment rules and lifetime extensions.",
)


@scalars("cost_percentages", "Costs common to all technologies", sheet=COST_STUDY_INPUTS, rank=5)
class CostShares:
    engineering_share: float = fraction(
        "Engineering", help="Share of procurement. With construction it makes up the EPC price."
    )
    land_price: float = number(
        "Land price", "EUR/m²", high=10_000, help="Times each technology's area."
    )
    contingency_share: float = fraction("Owner's contingency", help="Share of the EPC price.")
    financing_fee_share: float = fraction(
        "Financing fees", help="Share of the EPC price, without interest during construction."
    )
    construction_insurance_share: float = fraction(
        "Construction insurance", help="Share of the EPC price."
    )
    development_share: float = fraction(
        "Project development", help="Share of the EPC price, for permits, advisers and staff."
    )
    miscellaneous_share: float = fraction("Miscellaneous", help="Share of the EPC price.")
    operating_insurance_share: float = fraction(
        "Insurance in operation", help="Share of the EPC price, every year."
    )


def row_costs(
    study: Study, row: Technology, year: int, *, real_wacc: float, rate: float, lead_years: float
) -> tuple[float, float, BottomUp | None]:
    """All-in cost, fixed O&M and, unless both are typed, their lines; in that year's money.

    An overnight cost bears interest at `rate`, and a bottom-up one at the WACC, as in Fichtner.
    """
    factor = money_factor(study, cost_year(study, row.price_year), year)
    capex, fixed_om = row.capex_eur_per_kw, row.fixed_om_eur_per_kw_y
    if capex is None and row.overnight_eur_per_kw is not None:
        growth = interest_factor(row.spending_shares, rate=rate, lead_years=lead_years)
        capex = row.overnight_eur_per_kw * growth
    if capex is not None and fixed_om is not None:
        return capex * factor, fixed_om * factor, None
    assert row.plant_price_eur_per_kw is not None
    shares, heat_recovery = study.read(CostShares), row.heat_recovery_eur_per_kw
    land_factor = money_factor(study, cost_year(study), year)
    given = record(
        CostLines,
        row,
        shares,
        plant_price_eur_per_kw=row.plant_price_eur_per_kw * factor,
        heat_recovery_eur_per_kw=0.0 if heat_recovery is None else heat_recovery * factor,
        land_price=shares.land_price * land_factor,
        is_turnkey=row.price_scope != "equipment",
    )
    lines = bottom_up(given, real_wacc=real_wacc, tax_rate=study.read(CostOfCapital).tax_rate)
    return (
        lines.capital.total if capex is None else capex * factor,
        lines.fixed_om.total if fixed_om is None else fixed_om * factor,
        lines,
    )

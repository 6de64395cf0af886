"""The six causes by which a bridge moves, and the one that each input belongs to.

The narrowest entry counts: the field, then its table or heading, its sheet, and its chapter. So a
new input belongs where its neighbours do.
"""

from pyxl.chapters.basis.existing_inputs import ExistingUnit
from pyxl.chapters.basis.finance import FINANCE
from pyxl.chapters.basis.fuel import FUEL as FUEL_SHEET
from pyxl.chapters.basis.market_prices import AUCTION_RULES
from pyxl.chapters.basis.money import MONEY as MONEY_SHEET
from pyxl.chapters.basis.technologies import Technology
from pyxl.engine.fields import Field
from pyxl.engine.input_groups import Group, group_of
from pyxl.engine.sheets import Sheet

# In the order of the steps. Money comes first, so that every other step is in the later money.
CAUSES = ("Money", "Costs", "Cost of capital", "Fuel", "The system", "Rules")
MONEY, COSTS, CAPITAL, FUEL, SYSTEM, RULES = CAUSES

BY_CHAPTER = {
    "Auction": RULES,
    "Market": SYSTEM,
    "Market simulation": SYSTEM,
    "Cash flows": CAPITAL,
    "Uncertainty": RULES,
    "Cases": RULES,
    "Cost study": COSTS,
    "Hurdle rates": CAPITAL,
    "Viability": SYSTEM,
    "Levelised cost": COSTS,
}
BY_SHEET = {
    MONEY_SHEET: MONEY,
    group_of(Technology).sheet: COSTS,
    FINANCE: CAPITAL,
    FUEL_SHEET: FUEL,
    group_of(ExistingUnit).sheet: SYSTEM,
    AUCTION_RULES: RULES,
}
BY_GROUP = {
    **dict.fromkeys(["blank_cells", "prolongations", "assets"], COSTS),
    **dict.fromkeys(["market_high_gas", "lcoe_fuels", "lcoe_co2"], FUEL),
    **dict.fromkeys(
        [
            "rent_sources",
            "rent_path",
            "year_weights",
            "rent_doubts",
            "market_year",
            "market_search",
        ],
        SYSTEM,
    ),
    **dict.fromkeys(["emission_limits", "contract_thresholds", "asset_contract"], RULES),
}
# A name counts in every table that has such a column.
BY_FIELD = {
    # A price base or a unit goes with the amounts that are typed in it. Otherwise restating them
    # would show as two steps that cancel.
    "cost_price_year": COSTS,
    "income_price_year": SYSTEM,
    "row_price_base_covers": SYSTEM,
    "market_price_base_year": SYSTEM,
    "typed_price_unit": RULES,
    # What it costs to keep an existing plant.
    "fixed_om_keur_per_y": COSTS,
    "fixed_om_at_1_mw_keur_per_y": COSTS,
    "fixed_om_exponent": COSTS,
    "recurring_investment_eur_per_kw_y": COSTS,
    "test_cost_eur_per_kw_y": COSTS,
    # What investors ask for, and their tax.
    "hurdle_premium": CAPITAL,
    "hurdle_rate": CAPITAL,
    "existing_risk_premium": CAPITAL,
    "depreciation": CAPITAL,
    # What a plant earns in the system and counts for, and what the system needs.
    "published_rent_eur_per_kw_y": SYSTEM,
    "ancillary_eur_per_kw_y": SYSTEM,
    "derating": SYSTEM,
    "potential_mw": SYSTEM,
    "auction_scenario": SYSTEM,
    "minimum_load_share": SYSTEM,
    "new_capacity_need_mw": SYSTEM,
    "load_growth": SYSTEM,
    "load_mw": SYSTEM,
    "unserved_mw": SYSTEM,
    "cross_border_mw": SYSTEM,
    # What a regulator decides.
    "candidate": RULES,
    "may_set_cap": RULES,
    "adequate_lole_h": RULES,
    "standard_lole_h": RULES,
    "market_price_cap": RULES,
}


def cause_of(item: Sheet | Group, field: Field | None = None) -> str:
    """Without a field, that of a paste sheet, or of a table's rows as they come and go."""
    if isinstance(item, Sheet):
        return BY_SHEET.get(item) or BY_CHAPTER.get(item.chapter, RULES)
    own = BY_FIELD.get(field.name) if field else None
    return own or BY_GROUP.get(item.key) or cause_of(item.sheet)

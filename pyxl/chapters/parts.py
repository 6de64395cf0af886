"""The parts that `crm-cone build --add` knows. A new table belongs where its sheet does."""

from pyxl.chapters.auction.clearing_tables import CLEARING
from pyxl.chapters.basis.existing_inputs import EXISTING_UNITS
from pyxl.chapters.calibration.entrant_returns import technology_payments
from pyxl.chapters.calibration.rent_tables import MISSING_MONEY
from pyxl.chapters.validation.validation_tables import VALIDATION
from pyxl.engine.parts import Part, declare_parts

PRICE_IMPORT = "Price import"
_SIMULATION, _EXISTING, _COST_STUDY = "Market simulation", "Existing units", "Cost study"
_NEW_PLANTS, _WACC_CASES, _CLEARING = "New plants", "WACC cases", "Bids and clearing"
_BOTTOM_UP = (
    *("plant_price_eur_per_kw", "price_scope", "heat_recovery_eur_per_kw", "construction_share"),
    *("land_m2_per_kw", "connection_share", "tank_filling_share", "commissioning_share"),
    *("spare_parts_share", "operating_share", "maintenance_share", "longlist_entry"),
)

declare_parts(
    Part(
        PRICE_IMPORT,
        "Rents from your own hourly prices, with a strike price and payback",
        (
            *("Market", "in_market_prices", "in_auction_rents", "in_year_weights"),
            *("out_new_entrant_rents", "out_net_cone_by_source", "out_rents_by_year"),
        ),
    ),
    Part(
        _EXISTING,
        "Their missing money, the intermediate price cap, and their bids",
        (EXISTING_UNITS, MISSING_MONEY, "in_auction_rules.existing_risk_premium"),
        starts_empty=("in_existing_units", "in_existing_technologies"),
    ),
    Part(
        _CLEARING,
        "Pasted bids, the winners and the price, beside real auctions",
        (
            *(CLEARING, "in_bids", "in_auctions.bids", "in_real_auctions"),
            "in_auction_settings.clearing_time_limit_s",
        ),
        starts_empty=("in_real_auctions",),
    ),
    Part(
        "Life extensions",
        "Old plants that could stay open, as options in the reliability standard",
        ("in_prolongations",),
        starts_empty=("in_prolongations",),
    ),
    Part(
        "Audit",
        "From the cost of capital to net CONE in live formulas",
        ("Checks",),
        shares=("in_wacc_range",),
    ),
    Part(
        _WACC_CASES,
        "Net CONE and the cap at a low and a high cost of capital",
        ("in_wacc_range", "out_net_cone_by_wacc", "out_auction_by_wacc"),
    ),
    Part(
        _NEW_PLANTS,
        "Each technology's capacity payment, simulated returns and levelised cost",
        (technology_payments.sheet, "in_sampling", "in_risk_measures"),
    ),
    Part(
        "Cash flows",
        "Tax, debt and the owners' returns, year by year and in live formulas",
        ("Cash flows", "in_loan_terms", "in_depreciation_schedules"),
    ),
    Part(
        "Uncertainty",
        "The distribution of net CONE and the cap, and what drives it",
        ("Uncertainty", "in_rent_doubts"),
        shares=("in_sampling",),
    ),
    Part(
        "Cases",
        "Your own cases side by side, and a tornado chart",
        ("Cases",),
        starts_empty=("in_cases",),
    ),
    Part(
        _SIMULATION,
        "Simulated prices, de-rating and volume. Its fleet is Belgian until you replace it",
        (
            *(_SIMULATION, "in_market_search", "out_simulated_need"),
            *("in_auction_settings.reserved_running_h", "in_auction_settings.load_growth"),
            "in_rent_doubts.simulated_rent_error",
        ),
        needs=(PRICE_IMPORT, _EXISTING),
        # The fleet's rows name these units, and the weather is drawn from the seed of sampling.
        # The stored search was made with other new plants.
        shares=("in_existing_units", "in_existing_technologies", "in_sampling"),
        starts_empty=("in_fleet_steps",),
    ),
    Part(
        _COST_STUDY,
        "Costs built up line by line, and the screening of technologies, after Fichtner (2020)",
        (
            *(_COST_STUDY, "in_prolongations.extension"),
            *(f"in_technologies.{name}" for name in _BOTTOM_UP),
        ),
        needs=(_WACC_CASES, _EXISTING),
    ),
    Part(
        "Hurdle rates",
        "Boudt's study of returns and hurdle rates, on its own inputs in euros",
        (
            *("Hurdle rates", "out_supported_gearing.boudt_gearing"),
            *("in_rent_sources.returns_rent_source", "in_rent_sources.contract_rent_source"),
        ),
        needs=(_SIMULATION,),
        shares=("in_sampling", "in_risk_measures"),
    ),
    Part(
        "Viability",
        "The Energy Transition Model's viability of assets, on its own inputs in euros",
        ("Viability", "in_rent_sources.viability_rent_source"),
        needs=(_SIMULATION,),
    ),
    Part(
        "Levelised cost",
        "Fraunhofer's study of the levelised cost of electricity, on its own inputs in euros",
        ("Levelised cost",),
    ),
    Part("Validation", "Each study's published figures beside ours", (VALIDATION,)),
    Part("Calibration", "Any other input or column of net CONE and the caps", ("Calibration",)),
    Part(
        "Auction",
        "Any other input or table of the demand curve, such as the volume line by line",
        ("Auction", "in_demand_volume"),
    ),
)

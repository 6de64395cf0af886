"""NREL's System Advisor Model on the same plants. docs/cash-flows.md lists what is aligned."""

import numpy as np
import pytest

from pyxl.chapters.basis.costs import entrant_costs
from pyxl.chapters.basis.tax import depreciation_of
from tests.chapters.plants import plant, typed

fcr_model = pytest.importorskip("PySAM.LcoefcrDesign")
single_owner = pytest.importorskip("PySAM.Singleowner")

METHODS = ("straight line", "MACRS 5", "MACRS 7", "MACRS 15", "MACRS 20")
PLANT_KW = 100_000
HOURS = 8760


def drawn(seed):
    rng = np.random.default_rng(seed)
    ranges = {
        "risk_free_rate": (0.07, 0.14),
        "gearing": (0.2, 0.8),
        "cost_of_debt": (0.02, 0.08),
        "tax_rate": (0.1, 0.4),
        "inflation": (0, 0.04),
    }
    values = {name: rng.uniform(*ends) for name, ends in ranges.items()}
    life = int(rng.integers(21, 36))
    chosen = {"investment_period_years": life, "depreciation_method": METHODS[seed % 5]}
    return rng, values | chosen | {"asset_beta": 0, "tax_losses": "used at once"}


def schedule_percent(study, life):
    return [100 * share for share in depreciation_of(study, None).shares or [1 / life] * life]


@pytest.mark.parametrize("seed", range(10))
def test_the_fixed_charge_rate(study, seed):
    _, values = drawn(seed)
    study = typed(study, cone_rate_basis="WACC plus tax", **values)
    model, life = fcr_model.new(), values["investment_period_years"]
    model.SystemControl.sim_type = 1
    model.SystemCosts.total_installed_cost = 1000
    model.IPHLCOH.assign({"annual_electricity_consumption": 0, "electricity_rate": 0})
    model.SimpleLCOE.assign(
        {
            "ui_fcr_input_option": 1,
            "annual_energy": 1,
            "fixed_operating_cost": 0,
            "variable_operating_cost": 0,
            "c_construction_cost": [100],
            "c_construction_interest": 0,
            "c_debt_percent": 100 * values["gearing"],
            "c_depreciation_schedule": schedule_percent(study, life),
            "c_equity_return": 100 * values["risk_free_rate"],
            "c_inflation": 100 * values["inflation"],
            "c_lifetime": life,
            "c_nominal_interest_rate": 100 * values["cost_of_debt"],
            "c_tax_rate": 100 * values["tax_rate"],
        }
    )
    model.execute()
    ours = (entrant_costs(study)[0].gross_cone_eur_per_kw_y - 20) / 1000
    assert ours == pytest.approx(model.Outputs.fixed_charge_rate_calc, abs=1e-9)


@pytest.mark.parametrize("seed", range(24))
def test_a_single_owners_flows_debt_and_return(study, seed):
    rng, values = drawn(seed)
    capex, fixed_om, rent = rng.uniform(400, 2000), rng.uniform(5, 40), rng.uniform(0, 25)
    contracted, risky, term = rng.uniform(1.6, 2), rng.uniform(2, 3), int(rng.integers(5, 16))
    is_sculpted, life = seed % 2, values["investment_period_years"]
    study = typed(
        study,
        plant(
            capex_eur_per_kw=capex, fixed_om_eur_per_kw_y=fixed_om, published_rent_eur_per_kw_y=rent
        ),
        loan_sizing="cover ratio" if is_sculpted else "gearing",
        loan_years=term,
        contracted_cover_ratio=contracted,
        risky_cover_ratio=risky,
        **values,
    )
    cone, growth = study.table("net_cone")[0], 1 + values["inflation"]
    payment = cone["net_cone_eur_per_kw_y"] * cone["derating"]
    share = payment / (payment + rent)

    model = single_owner.default("CustomGenerationProfileSingleOwner")
    model.SystemOutput.gen = [PLANT_KW] * HOURS
    native = {"MACRS 5": "macrs_5", "MACRS 15": "macrs_15"}.get(values["depreciation_method"])
    settings = {
        "analysis_period": life,
        "inflation_rate": 100 * values["inflation"],
        "total_installed_cost": capex * PLANT_KW,
        # SAM's amounts are in the money of year 1, and ours in that of commissioning.
        "ppa_price_input": [(payment + rent) * growth / HOURS],
        "ppa_escalation": 100 * values["inflation"],
        "om_capacity": [fixed_om * growth],
        "federal_tax_rate": [100 * values["tax_rate"]],
        "debt_option": is_sculpted,
        "debt_percent": 100 * values["gearing"],
        # SAM has one cover ratio. This one is our two, in a loan that the contract outlasts.
        "dscr": 1 / (share / contracted + (1 - share) / risky),
        "term_int_rate": 100 * values["cost_of_debt"],
        "term_tenor": term,
        "depr_alloc_sl_20_percent": 0,
        f"depr_alloc_{native or 'custom'}_percent": 100,
        "depr_custom_schedule": [0] if native else schedule_percent(study, life),
        "state_tax_rate": [0],
        "om_fuel_cost": [0],
    }
    switched_off = ["construction_financing_cost", "cost_debt_fee", "insurance_rate"]
    switched_off += ["dscr_reserve_months", "months_working_reserve"]
    for name, value in (settings | dict.fromkeys(switched_off, 0)).items():
        model.value(name, value)
    model.execute()

    rows, theirs = study.table("cash_flows"), model.Outputs
    equity = [row["equity_eur_per_kw"] * PLANT_KW for row in rows]
    assert equity == pytest.approx(theirs.cf_project_return_aftertax, rel=1e-6)
    assert rows[0]["debt_eur_per_kw"] * PLANT_KW == pytest.approx(theirs.size_of_debt, rel=1e-6)
    ours = study.table("project_returns")[0]["equity_irr"]
    assert ours == pytest.approx(theirs.project_return_aftertax_irr / 100, abs=1e-5)

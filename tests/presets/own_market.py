"""Poland's auction of 2026 and a made-up plant, as an analyst would enter them in blank."""

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study

AUCTION = {"auction": "Main", "delivery_year": 2026, "lead_years": 5, "curve": "Poland"}
AUCTION |= {"pricing": "pay as clear", "clearing_rule": "merit order"}
POINTS = [
    {
        "curve": "Poland",
        "point": p,
        "volume_rule": "MW",
        "volume_figure": mw,
        "price_pln_per_kw_y": y,
    }
    for p, mw, y in (("A", 7192, 400.4), ("B", 7991, 364), ("C", 8790, 0.12))
]
BIDS = [
    {"bid": name, "volume_mw": mw, "price_pln_per_kw_y": price}
    for name, mw, price in (("Old", 5000, 150), ("New", 3000, 300), ("Dear", 1000, 390))
]
COSTS = {"technology": "Turbine", "capex_pln_per_kw": 3000, "fixed_om_pln_per_kw_y": 90}
COSTS |= {"own_period_years": 20, "derating": 0.9, "hurdle_rate": 0.08}
PLANT = COSTS | {"published_rent_pln_per_kw_y": 45, "ancillary_pln_per_kw_y": 18}
GROSS = (3000 * 0.08 / (1 - 1.08**-20) + 90) / 0.9


def blank(**tables):
    inputs = Assumptions.preset("blank").with_values({"currency": "PLN", "market_name": "Poland"})
    for key, rows in tables.items():
        inputs = inputs.with_rows(key, rows)
    return inputs


def filled(**tables):
    whole = {"curve_points": POINTS, "auctions": [AUCTION], "bids": BIDS, "technologies": [PLANT]}
    return blank(**whole | tables)


def summary(inputs):
    return {row["result"]: row["value"] for row in Study(inputs).table("headlines")}


def failures(inputs):
    rows = Study(inputs).table("checks")
    return {row["check"]: row["detail"] for row in rows if row["verdict"] == "LOOK"}

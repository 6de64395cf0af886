"""Every LCOE and investment range in the text of Fraunhofer ISE (2024), beside ours."""

from collections.abc import Iterator

from pyxl.chapters.lcoe.lcoe_catalogue import Catalogue, lcoe_catalogue
from pyxl.chapters.lcoe.lcoe_inputs import LcoeTechnology
from pyxl.chapters.lcoe.lcoe_ranges import ENDS
from pyxl.chapters.validation.comparison import (
    Comparison,
    Evidence,
    Explanation,
    comparisons,
    published,
)
from pyxl.engine.study import Study
from pyxl.lcoe.levelise import lcoe_ct_per_kwh, levelise
from pyxl.lcoe.sensitivity import with_battery_size
from pyxl.lcoe.year_paths import FIRST_YEAR

_UNITS = {"investment": "EUR/kW", "battery price": "EUR/kWh"}
_LABELS = {"lcoe": "LCOE", "learning": "low LCOE over the learning variants"}
_HEAT = {"": None, "yes": True, "no": False}

# Like the tolerances, each bound is a share of the figure for investments and for plants with
# fuel, and in ct/kWh otherwise.
_EXPLANATIONS = {
    "bioenergy": Explanation(
        "The study does not say how it levelises bioenergy. The nearest reading that a search "
        "found holds fuel at the installation year's price, with O&M at 4 % of the mean "
        "investment.",
        0.042,
    ),
    "bioenergy second set": Explanation(
        "The study contradicts itself: with heat, its summary has 20.2–32.5 for biogas and "
        "11.5–23.5 for solid biomass, which we follow. Of this second set only the heat credits "
        "follow from its inputs, as shared fuel with no deduction for the plant's own heat.",
        0.48,
        comparable=False,
    ),
    "bioenergy investment": Explanation(
        "The text gives both kinds of bioenergy the rounded range of biogas. We follow Table 1: "
        "2,894–5,788 for biogas and 3,473–5,788 for solid biomass.",
        0.2,
    ),
    "agri-pv": Explanation(
        "The study's inputs for Agri-PV give about 0.2 ct/kWh less than it prints, and we do not "
        "know why.",
        0.3,
        comparable=False,
    ),
    "battery price": Explanation(
        "The study contradicts itself: Tables 1 and 8 have 1,000, which gives its LCOE of 22.5.",
        0.17,
    ),
    "rounded investment": Explanation("The summary has 660 where chapter 5 has 653.", 0.011),
    "battery forecast": Explanation(
        "The study's figures come out within 0.15 if PV investment stays at its 2024 level and the "
        "learning curve lowers PV's fixed O&M instead. We lower the investment, as the study does "
        "for PV without a battery.",
        3.1,
    ),
    "wind summary": Explanation(
        "The study contradicts itself: chapter 5 has 3.7–7.9 onshore and 5.1–9.4 offshore, which "
        "we match.",
        0.8,
    ),
    "stray figures": Explanation(
        "The study contradicts itself: everywhere else these sites cost at least 4.1 (PV) and "
        "4.3 (wind) in 2024, which we match.",
        1.1,
    ),
    "closing words": Explanation(
        "A loose summing-up that contradicts the chapter's own 3.0–5.0 for ground-mounted PV, "
        "3.7–7.9 for onshore wind and 4.9–10.4 for small rooftops, which we match.",
        5.1,
    ),
    "fuel cell forecast": Explanation(
        "The study lowers the fuel cell's investment without saying how far, so the index is our "
        "assumption. It also gives two sets of hours for 2045: 1,000–4,000 in Table 4, which we "
        "use, and 2,600–6,000 in the text.",
        0.1,
    ),
    "later heat": Explanation(
        "The study gives no formula for the heat credit. Ours meets its 2024 figures, but is 1.7 "
        "ct/kWh smaller than its credit for this plant.",
        0.11,
    ),
    "operating cost": Explanation(
        "The study contradicts itself: its summary has 7.4–9.7, which we match.", 0.15
    ),
    "regions": Explanation(
        "Tables 9 and 10 do not give it. The chapter states no investment, so we use the "
        "German one, and its offshore WACC of 5.4 % does not follow from its financing (5.6 %).",
        0.3,
        comparable=False,
    ),
    "regions forecast": Explanation(
        "The study's range falls by 19–26 % from 2024, but by 14 % in Germany, with what it calls "
        "similar learning. We apply the German learning rate and gain in hours.",
        0.85,
        comparable=False,
    ),
}


@comparisons("Fraunhofer ISE (2024)", order=50)
def stated_ranges(study: Study) -> Iterator[Comparison]:
    catalogue = lcoe_catalogue(study)
    for figure in published("lcoe"):
        # A range over several technologies names the cheapest and the dearest: "A|B".
        names = figure["technology"].split("|")
        for end, name in zip(ENDS, (names[0], names[-1]), strict=True):
            if figure[end]:
                tolerance, relative = _tolerance(catalogue, figure, name)
                ours = _ours(catalogue, figure, name, end)
                yield Comparison(
                    figure["reference"],
                    _item(figure, name, end),
                    _UNITS.get(figure["quantity"], "ct/kWh"),
                    float(figure[end]),
                    ours,
                    tolerance,
                    relative,
                    _EXPLANATIONS[figure["explanation"]] if figure["explanation"] else None,
                    evidence=_evidence(catalogue.technology(name), figure),
                    # The study states most ranges in its summary, its chapter and for a site.
                    quantity=(name, ours and round(ours, 9)),
                )


def _evidence(row: LcoeTechnology, figure: dict[str, str]) -> Evidence:
    """See "Inferred conventions and our assumptions" in docs/lcoe.md."""
    is_forecast = int(figure["year"]) > FIRST_YEAR
    if figure["quantity"] == "battery price" or (
        figure["quantity"] == "investment" and not is_forecast
    ):
        return Evidence.INPUT
    if row.fuel_price_fixed or (is_forecast and row.capex_index_2030):
        return Evidence.FITTED
    if row.fuel or row.battery or (is_forecast and row.name.startswith("Wind")):
        return Evidence.INFERRED
    return Evidence.INDEPENDENT


def _ours(catalogue: Catalogue, figure: dict[str, str], name: str, end: str) -> float | None:
    row, year = catalogue.technology(name), int(figure["year"])
    project = catalogue.project(row, end, site=figure["site"] or None, heat=_HEAT[figure["heat"]])
    if size := figure["battery_kwh_per_kw"]:
        project = with_battery_size(project, float(size))
    match figure["quantity"]:
        case "investment":
            return float(project.capex_eur_per_kw.at(year))
        case "battery price":
            return float(project.battery.price_eur_per_kwh.at(year)) if project.battery else None
        case "operating cost":
            return float(levelise(project, [year]).operating[0])
        case "learning":
            variants = (catalogue.project(each, "low") for each in catalogue.learning_variants(row))
            costs = [lcoe_ct_per_kwh(variant, year) for variant in variants]
            return min(costs) if end == "low" else max(costs)
    return lcoe_ct_per_kwh(project, year)


def _tolerance(catalogue: Catalogue, figure: dict[str, str], name: str) -> tuple[float, bool]:
    if figure["quantity"] in _UNITS:
        return 0.001, True
    if catalogue.technology(name).fuel:
        return 0.03, True
    return 0.1, False


def _item(figure: dict[str, str], name: str, end: str) -> str:
    size = figure["battery_kwh_per_kw"]
    details = [
        figure["year"],
        figure["site"],
        {"yes": "with heat", "no": "without heat"}.get(figure["heat"]),
        size and f"{size} kWh/kW",
        end,
    ]
    quantity = _LABELS.get(figure["quantity"], figure["quantity"])
    return f"{name}: {quantity}, {', '.join(filter(None, details))}"

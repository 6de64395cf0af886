"""Says what a negative network charge does to net CONE, since it can decide who sets it."""

from dataclasses import replace

from pyxl.chapters.calibration.eligibility import exclusions
from pyxl.chapters.calibration.net_cones import NetCone, best_of, net_cones
from pyxl.engine.shown import price_text
from pyxl.engine.study import Study


def notice_credits(study: Study) -> None:
    for cone in net_cones(study):
        if (credit := -cone.costs.network_charge_eur_per_kw_y) <= 0:
            continue
        text = (
            f"{cone.name} has a network credit of {price_text(study, credit)}, which counts as "
            f"certain for all its {cone.costs.entrant.life_years:g} years"
        )
        text += " and exceeds its fixed O&M." if cone.costs.fixed_om_eur_per_kw_y < 0 else "."
        without = _without_credit(cone)
        if cone.eur_per_kw_y is not None and without.eur_per_kw_y is not None:
            text += (
                f" Its net CONE is {price_text(study, cone.eur_per_kw_y)} with the credit and "
                f"{price_text(study, without.eur_per_kw_y)} without.{_what_it_decides(study, cone)}"
            )
        study.notice(text)


def _without_credit(cone: NetCone) -> NetCone:
    fixed_om = cone.costs.fixed_om_eur_per_kw_y - cone.costs.network_charge_eur_per_kw_y
    return replace(cone, costs=replace(cone.costs, fixed_om_eur_per_kw_y=fixed_om))


def _what_it_decides(study: Study, cone: NetCone) -> str:
    eligible = [c for c, why in zip(net_cones(study), exclusions(study), strict=True) if not why]
    others = [each for each in eligible if each.name != cone.name]
    credited, plain = (best_of(study, [*others, own]) for own in (cone, _without_credit(cone)))
    if not (credited and plain) or credited.technology != cone.name:
        return ""
    if plain.technology == cone.name:
        return ""
    if len(others) < len(eligible):
        return f" The credit alone makes it the best new entrant, in place of {plain.technology}."
    return " If it were eligible, the credit alone would make it the best new entrant."

"""The same project with one input changed (Fraunhofer ISE 2024, Figures 8 to 10 and 13 to 16)."""

from dataclasses import replace

from pyxl.lcoe.project import HOURS_PER_YEAR, Battery, Firing, Fuel, Project
from pyxl.lcoe.year_paths import YearPath


def one_at_a_time(project: Project, factor: float) -> dict[str, Project]:
    """For each input that the project has, a copy with that input multiplied by `factor`.

    Hours stop at a full year and the battery's efficiency at 100 %.
    """
    hours = tuple(min(value * factor, HOURS_PER_YEAR) for value in project.hours.values)
    varied = {
        "Investment": replace(project, capex_eur_per_kw=project.capex_eur_per_kw.times(factor)),
        "Full-load hours": replace(project, hours=YearPath(project.hours.years, hours)),
        "Lifetime": replace(project, lifetime_y=round(project.lifetime_y * factor, 9)),
        "WACC": replace(project, wacc=project.wacc * factor),
        "O&M": _with_om_times(project, factor),
    }
    if project.firing:
        firings = _firings(project.firing, factor)
        varied |= {name: replace(project, firing=each) for name, each in firings.items()}
    if project.battery:
        batteries = _batteries(project.battery, factor)
        varied |= {name: replace(project, battery=each) for name, each in batteries.items()}
    return varied


def with_battery_size(project: Project, kwh_per_kw: float) -> Project:
    battery = project.battery and replace(project.battery, kwh_per_kw=kwh_per_kw)
    return replace(project, battery=battery)


def _with_om_times(project: Project, factor: float) -> Project:
    battery = project.battery
    return replace(
        project,
        fixed_om_eur_per_kw_y=project.fixed_om_eur_per_kw_y * factor,
        fixed_om_share=project.fixed_om_share * factor,
        variable_om_eur_per_mwh=project.variable_om_eur_per_mwh * factor,
        battery=battery and replace(battery, fixed_om_share=battery.fixed_om_share * factor),
    )


def _firings(firing: Firing, factor: float) -> dict[str, Firing]:
    def dearer(fuel: Fuel) -> Fuel:
        return replace(fuel, price_eur_per_mwh=fuel.price_eur_per_mwh.times(factor))

    later = firing.conversion
    conversion = later and replace(later, fuel=dearer(later.fuel))
    varied = {"Fuel price": replace(firing, fuel=dearer(firing.fuel), conversion=conversion)}
    if firing.fuel.emission_t_per_mwh or (later and later.fuel.emission_t_per_mwh):
        varied["CO₂ price"] = replace(firing, co2_eur_per_t=firing.co2_eur_per_t.times(factor))
    return varied


def _batteries(battery: Battery, factor: float) -> dict[str, Battery]:
    price = battery.price_eur_per_kwh.times(factor)
    return {
        "Battery price": replace(battery, price_eur_per_kwh=price),
        "Battery efficiency": replace(battery, efficiency=min(battery.efficiency * factor, 1)),
        "Battery cycles": replace(battery, cycles_per_y=battery.cycles_per_y * factor),
    }

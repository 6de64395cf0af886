"""Turns a row of the technology table into a project, for either bound or for one site."""

from dataclasses import dataclass, replace
from typing import TypeVar

from pyxl.chapters.lcoe.lcoe_inputs import (
    BOILER,
    YEAR_START,
    LcoeBattery,
    LcoeCo2,
    LcoeFuel,
    LcoeMarket,
    LcoeSettings,
    LcoeSite,
    LcoeTechnology,
)
from pyxl.engine.grid import folded
from pyxl.engine.study import Study, step
from pyxl.errors import ModelError
from pyxl.finance.wacc import after_tax_wacc, real_rate
from pyxl.lcoe.learning import with_learning
from pyxl.lcoe.project import Battery, Boiler, Conversion, Firing, Fuel, Project
from pyxl.lcoe.year_paths import FIRST_YEAR, YearPath, between, between_extremes

# For each bound, `dear`: how far every uncertain input lies from its cheap end to its dear end.
BOUNDS = {"low": 0.0, "mid": 0.5, "high": 1.0}
# The study's own rounded WACCs lie up to 0.3 point from what its financing gives.
_WACC_GAP = 0.005

_Named = TypeVar("_Named", LcoeTechnology, LcoeFuel, LcoeSite, LcoeBattery, LcoeMarket)


@dataclass(frozen=True, kw_only=True)
class Catalogue:
    """All the LCOE assumptions."""

    settings: LcoeSettings
    co2: LcoeCo2
    technologies: tuple[LcoeTechnology, ...]
    fuels: tuple[LcoeFuel, ...]
    sites: tuple[LcoeSite, ...]
    batteries: tuple[LcoeBattery, ...]
    markets: tuple[LcoeMarket, ...]

    def technology(self, name: str) -> LcoeTechnology:
        return _named(self.technologies, name, "technology")

    def sites_of(self, row: LcoeTechnology) -> tuple[LcoeSite, ...]:
        group = row.sites and folded(row.sites)
        return tuple(site for site in self.sites if folded(site.group) == group)

    def financed_wacc(self, row: LcoeTechnology) -> float | None:
        """Real, untaxed WACC [1/y] from debt and equity, if the row gives them."""
        if row.debt_share is None or row.debt_rate is None or row.equity_return is None:
            return None
        nominal = after_tax_wacc(
            cost_of_equity=row.equity_return,
            cost_of_debt=row.debt_rate,
            gearing=row.debt_share,
            tax_rate=0,
        )
        return real_rate(nominal, inflation=self.settings.lcoe_inflation)

    def project(
        self, row: LcoeTechnology, bound: str, *, site: str | None = None, heat: bool | None = None
    ) -> Project:
        """The low bound pairs low costs with the most hours; the high bound is the opposite.

        `site` fixes the hours, and `heat` overrides the row's choice on the heat credit.
        """
        if bound not in BOUNDS:
            raise ModelError(f'The bound must be one of {", ".join(BOUNDS)}, not "{bound}".')
        dear = BOUNDS[bound]
        capex = between(row.capex_low_eur_per_kw, row.capex_high_eur_per_kw, dear)
        wacc = self.financed_wacc(row) if row.wacc is None else row.wacc
        if wacc is None:
            raise ModelError(f"{row.name} has neither a WACC nor debt and equity to derive one.")
        end_of_life = (row.decommissioning_eur_per_kw or 0) - (row.residual_value_eur_per_kw or 0)
        return Project(
            capex_eur_per_kw=self._capex_index(row).times(capex),
            hours=self._hours(row, dear, site),
            lifetime_y=row.lifetime_y,
            wacc=wacc,
            flows_at_start=row.timing == YEAR_START,
            fixed_om_eur_per_kw_y=row.fixed_om_eur_per_kw_y or 0,
            fixed_om_share=row.fixed_om_share or 0,
            variable_om_eur_per_mwh=row.variable_om_eur_per_mwh or 0,
            hours_gain=row.hours_gain or 0,
            degradation=row.degradation or 0,
            end_of_life_eur_per_kw=end_of_life,
            firing=self._firing(row, dear, bool(row.heat_credit) if heat is None else heat),
            battery=self._battery(row, dear),
        )

    def learning_variants(self, row: LcoeTechnology) -> list[LcoeTechnology]:
        """The row, then its other learning rates, then its market's other scenarios."""
        if not row.market or row.learning_rate is None:
            return []
        rate, step = row.learning_rate, row.learning_rate_step or 0
        rates = dict.fromkeys([rate, max(rate - step, 0), rate + step])
        own = _named(self.markets, row.market, "market scenario")
        return [replace(row, learning_rate=each) for each in rates] + [
            replace(row, market=other.name)
            for other in self.markets
            if other is not own and folded(other.market) == folded(own.market)
        ]

    def _capex_index(self, row: LcoeTechnology) -> YearPath:
        index = YearPath.through(
            {FIRST_YEAR: 1.0, 2030: row.capex_index_2030, 2045: row.capex_index_2045}
        )
        if not row.market:
            return index
        by_year = _named(self.markets, row.market, "market scenario").capacity_gw
        capacity = YearPath.through({int(year): gw for year, gw in by_year.items()})
        return with_learning(index, capacity, row.learning_rate or 0)

    def _hours(self, row: LcoeTechnology, dear: float, site: str | None) -> YearPath:
        if site is not None:
            return site_hours(_named(self.sites_of(row), site, f"site of {row.name}"))
        if row.hours_low and row.hours_high:
            return YearPath.flat(between(row.hours_high, row.hours_low, dear))
        return between_extremes([site_hours(each) for each in self.sites_of(row)], dear)

    def _firing(self, row: LcoeTechnology, dear: float, heat: bool) -> Firing | None:
        if not row.fuel:
            return None
        conversion = boiler = None
        if row.conversion_year and row.conversion_fuel:
            conversion = Conversion(
                year=row.conversion_year,
                fuel=self._fuel(row.conversion_fuel),
                capex_share=row.conversion_capex_share or 0,
            )
        if self.settings.lcoe_heat_valuation == BOILER and self.settings.lcoe_boiler_fuel:
            boiler = Boiler(
                price_eur_per_mwh=self._fuel(self.settings.lcoe_boiler_fuel).price_eur_per_mwh,
                efficiency=self.settings.lcoe_boiler_efficiency,
            )
        return Firing(
            fuel=self._fuel(row.fuel),
            efficiency=_path(row, "efficiency"),
            co2_eur_per_t=_bound_path(self.co2, "lcoe_co2", dear),
            conversion=conversion,
            heat_efficiency=(row.heat_efficiency or 0) if heat else 0,
            own_heat_share=row.own_heat_share or 0,
            price_fixed_at_installation=bool(row.fuel_price_fixed),
            boiler=boiler,
        )

    def _fuel(self, name: str) -> Fuel:
        row = _named(self.fuels, name, "fuel")
        return Fuel(
            price_eur_per_mwh=_path(row, "price"), emission_t_per_mwh=row.emission_t_per_mwh
        )

    def _battery(self, row: LcoeTechnology, dear: float) -> Battery | None:
        if not row.battery:
            return None
        battery = _named(self.batteries, row.battery, "battery")
        return Battery(
            kwh_per_kw=row.battery_kwh_per_kw or 0,
            price_eur_per_kwh=_bound_path(battery, "price", dear),
            lifetime_y=battery.lifetime_y,
            replacement_share=between(battery.replacement_low, battery.replacement_high, dear),
            fixed_om_share=battery.fixed_om_share,
            cycles_per_y=between(battery.cycles_low, battery.cycles_high, dear),
            efficiency=battery.efficiency,
        )


@step
def lcoe_catalogue(study: Study) -> Catalogue:
    catalogue = Catalogue(
        settings=study.read(LcoeSettings),
        co2=study.read(LcoeCo2),
        technologies=study.rows(LcoeTechnology),
        fuels=study.rows(LcoeFuel),
        sites=study.rows(LcoeSite),
        batteries=study.rows(LcoeBattery),
        markets=study.rows(LcoeMarket),
    )
    for row in catalogue.technologies:
        financed = catalogue.financed_wacc(row)
        if row.wacc is not None and financed is not None and abs(row.wacc - financed) > _WACC_GAP:
            study.notice(
                f"The LCOE of {row.name} uses its real WACC of {row.wacc:.1%}, though its debt and "
                f"equity give {financed:.1%}. Clear one of the two on LCOE technologies."
            )
    return catalogue


def site_hours(site: LcoeSite) -> YearPath:
    return _path(site, "hours")


def _path(row: object, stem: str) -> YearPath:
    """The path through a row's fields named `stem`_2024, `stem`_2030 and so on."""
    return YearPath.through(
        {int(name[-4:]): value for name, value in vars(row).items() if name[:-5] == stem}
    )


def _bound_path(row: object, stem: str, dear: float) -> YearPath:
    return _path(row, f"{stem}_low").towards(_path(row, f"{stem}_high"), dear)


def _named(rows: tuple[_Named, ...], name: str, what: str) -> _Named:
    wanted = folded(name)
    for row in rows:
        if folded(row.name) == wanted:
            return row
    known = f"Choose from: {'; '.join(row.name for row in rows)}." if rows else "It has none."
    raise ModelError(f'"{name}" is not a known {what}. {known}')

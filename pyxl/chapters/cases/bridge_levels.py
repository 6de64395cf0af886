"""Net CONE and the global cap at one point of a bridge, and what sets them there."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

from pyxl.chapters.auction import terms
from pyxl.chapters.auction.curves import top_price
from pyxl.chapters.auction.point_rules import point_rules
from pyxl.chapters.basis.money import Currency
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.net_cones import BestNewEntrant, best_new_entrant
from pyxl.engine.shown import price_factor
from pyxl.engine.study import Study
from pyxl.errors import CrmError, InputError

T = TypeVar("T")
FIGURES = ("net CONE", "global price cap")


@dataclass(frozen=True)
class Level:
    """`prices` are the FIGURES in force in the first auction, as on the Summary [EUR/kW/y].

    One that cannot be calculated is None, and `obstacle` says why. `factor` leads to the unit that
    the bridge is shown in.
    """

    prices: tuple[float | None, float | None]
    factor: float
    auction: str | None
    reference: BestNewEntrant | None
    is_net_cone_typed: bool
    cap_setter: str | None
    obstacle: str

    @property
    def known(self) -> set[str]:
        """Those of the FIGURES and the reference technology that could be calculated."""
        values = zip((*FIGURES, "reference"), (*self.prices, self.reference), strict=True)
        return {name for name, value in values if value is not None}


def level_of(study: Study, shown_like: Study) -> Level:
    errors: list[CrmError] = []

    def known(calculate: Callable[[], T]) -> T | None:
        try:
            return calculate()
        except CrmError as error:
            errors.append(error)
            return None

    auction = known(lambda: terms.auctions(study)[0])
    net = known(lambda: terms.net_cone(study, auction)) if auction else None
    cap = known(lambda: top_price(study, auction)) if auction else None
    unit = {"capacity_price_unit": shown_like.read(Currency).capacity_price_unit}
    return Level(
        prices=(net, cap),
        factor=known(lambda: price_factor(study.derive(study.assumptions.with_values(unit))))
        or price_factor(shown_like),
        auction=auction.auction if auction else None,
        reference=known(lambda: best_new_entrant(study)),
        is_net_cone_typed=bool(auction and auction.net_cone_eur_per_kw_y is not None),
        cap_setter=None if cap is None else known(lambda: _cap_setter(study, cap)),
        obstacle=_message(errors[0]) if errors else "",
    )


def switches(before: Level, after: Level, renamed: Mapping[str, str]) -> Iterator[str]:
    """A sentence for each change in what sets the figures. `renamed` is about technologies."""
    old, new = (each.reference.technology if each.reference else None for each in (before, after))
    if old != new:
        remark = ", which looks like its row renamed" if old and renamed.get(old, "") == new else ""
        yield f"The reference technology changes from {old or 'none'} to {new or 'none'}{remark}."
    if before.auction != after.auction:
        yield f'The first auction is now "{after.auction}", not "{before.auction}".'
    has_net_cone = None not in (before.prices[0], after.prices[0])
    if has_net_cone and before.is_net_cone_typed != after.is_net_cone_typed:
        ways = ("typed", "calculated") if after.is_net_cone_typed else ("calculated", "typed")
        yield "Net CONE is now {}, not {}.".format(*ways)
    if before.cap_setter and after.cap_setter and before.cap_setter != after.cap_setter:
        yield f"The cap is now set by {after.cap_setter}, not by {before.cap_setter}."


def _cap_setter(study: Study, cap: float) -> str:
    auction = terms.auctions(study)[0]
    for end in ("cap", "floor"):
        if cap == terms.typed(study, auction, f"{end}_eur_per_kw_y"):
            return f"the typed price {end}"
    uses_the_cap = any(rule.cap_share for rule in point_rules(study, auction))
    if not uses_the_cap or cap != terms.global_cap(study, auction):
        return "the top of the demand curve"
    by_factor = study.read(AuctionRules).cap_correction_factor * terms.net_cone(study, auction)
    return "its floor, a share of gross CONE" if cap > max(by_factor, 0) else "net CONE"


def _message(error: CrmError) -> str:
    """Without the cell and the remedy, which mean nothing between two workbooks."""
    if not isinstance(error, InputError):
        return str(error)
    return f"{error.problems[0].sheet}: {error.problems[0].message}"

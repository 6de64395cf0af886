"""The rules for the points of each auction's demand curve."""

from pyxl.chapters.auction.auction_inputs import HOURS, MW, PRICE_WEIGHTS, SHARE, Auction, PointRule
from pyxl.chapters.auction.terms import WHOLE_ZONE, overrides, typed_target_mw
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.engine.grid import folded
from pyxl.engine.study import Study

_WHOLE_ZONE_CURVE = [
    PointRule(curve="", point="A", volume_rule=SHARE, cap_share=1),
    PointRule(curve="", point="B", volume_rule=SHARE, net_share=1),
    PointRule(curve="", point="C", volume_rule=SHARE),
]


def point_rules(study: Study, auction: Auction) -> list[PointRule]:
    if auction == WHOLE_ZONE:
        return _WHOLE_ZONE_CURVE
    return [row for row in study.rows(PointRule) if folded(row.curve) == folded(auction.curve)]


def has_target(study: Study, auction: Auction) -> bool:
    """A curve whose points are all in MW needs none, so it has one only if one is entered."""
    if typed_target_mw(study, auction) is not None or auction.load_mw is not None:
        return True
    return any(rule.volume_rule != MW for rule in point_rules(study, auction))


def has_price_rules(study: Study, auction: Auction) -> bool:
    """Whether any point's price follows net CONE, gross CONE or the cap."""
    rules = point_rules(study, auction)
    return any(getattr(rule, weight) for rule in rules for weight in PRICE_WEIGHTS)


def overriding_share(study: Study, auction: Auction, rule: PointRule) -> float | None:
    """The share of the target that Mechanism rules puts in the place of this point's own volume."""
    is_overridden = folded(rule.point) == "a" and rule.volume_rule != MW
    return overrides(study, auction).point_a_share if is_overridden else None


def hours_multiple(study: Study, auction: Auction, rule: PointRule) -> float | None:
    """The multiple of the standard at which the point lies; None if no simulation places it."""
    if rule.volume_rule != HOURS or overriding_share(study, auction, rule) is not None:
        return None
    typed = rule.volume_figure
    return study.read(AuctionRules).cap_correction_factor if typed is None else typed

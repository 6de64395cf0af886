"""The auctions in force, and the prices that each starts from: typed, or else calibrated."""

from pyxl.auction import delivery_days
from pyxl.auction.clearing import WELFARE
from pyxl.chapters.auction.auction_inputs import (
    PASTED,
    PAY_AS_BID,
    Auction,
    AuctionSettings,
    DemandVolume,
)
from pyxl.chapters.basis.existing_inputs import ExistingUnit
from pyxl.chapters.basis.market_prices import MarketYear
from pyxl.chapters.basis.money import typed_price
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.existing_fleet import intermediate_cap
from pyxl.chapters.calibration.net_cones import best_new_entrant, has_reference
from pyxl.cone.entry import price_cap
from pyxl.engine.lacking import Lacking
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study

AUCTION = Sheet(
    "Caps and curve",
    "Auction",
    50,
    "Net CONE, the two price caps, the volume, the demand curve and the reliability standard.",
    former_name="Auction",
)
# Stands in where no auction is listed. It asks for the zone's whole need, and nobody bids.
WHOLE_ZONE = Auction(auction="Whole zone", lead_years=0, curve="", pricing=PAY_AS_BID, bids=PASTED)


def auctions(study: Study) -> tuple[Auction, ...]:
    """At least one. The first is the one on the Summary."""
    return study.rows(Auction) or (WHOLE_ZONE,)


def overrides(study: Study, auction: Auction) -> DemandVolume:
    return study.read(DemandVolume) if auction == auctions(study)[0] else DemandVolume()


def typed_target_mw(study: Study, auction: Auction) -> float | None:
    return overrides(study, auction).target_volume_mw or auction.target_mw


def clearing_rule(auction: Auction) -> str:
    return auction.clearing_rule or WELFARE


def delivery_year(study: Study, auction: Auction) -> int:
    return auction.delivery_year or study.read(MarketYear).market_target_year


def days_of_delivery(study: Study, auction: Auction) -> int:
    month = study.read(AuctionSettings).delivery_first_month
    return delivery_days(delivery_year(study, auction), first_month=month)


def has_rows(study: Study, cls: type) -> bool:
    """A workbook that starts from published figures may leave a table out, or empty."""
    try:
        return study.has(cls) and bool(study.rows(cls))
    except Lacking as lacking:
        if lacking.is_empty:
            return False
        raise


def typed(study: Study, auction: Auction, column: str) -> float | None:
    """A price in the auction's row [EUR/kW/y], in whichever unit it was typed."""
    return typed_price(study, getattr(auction, column), days_of_delivery(study, auction))


def has_net_cone(study: Study, auction: Auction) -> bool:
    return auction.net_cone_eur_per_kw_y is not None or has_reference(study)


def net_cone(study: Study, auction: Auction, case: str = "base") -> float:
    own = typed(study, auction, "net_cone_eur_per_kw_y")
    return best_new_entrant(study, case).net_cone_eur_per_kw_y if own is None else own


def gross_cone(study: Study, auction: Auction, case: str = "base") -> float:
    own = typed(study, auction, "gross_cone_eur_per_kw_y")
    return best_new_entrant(study, case).cone.derated_gross_eur_per_kw_y if own is None else own


def global_cap(study: Study, auction: Auction, case: str = "base") -> float:
    """What a point of the curve means by the cap."""
    if (own := typed(study, auction, "cap_eur_per_kw_y")) is not None:
        return own
    rules = study.read(AuctionRules)
    cap = price_cap(
        net_cone_eur_per_kw_y=net_cone(study, auction, case),
        derated_gross_cone_eur_per_kw_y=rules.cap_floor_share and gross_cone(study, auction, case),
        correction_factor=rules.cap_correction_factor,
        floor_share=rules.cap_floor_share,
    )
    return float(cap)


def existing_cap(study: Study, auction: Auction) -> float:
    """The most that an existing plant may bid."""
    own = typed(study, auction, "price_taker_eur_per_kw_y")
    return intermediate_cap(study)[0] if own is None else own


def has_existing_cap(study: Study, auction: Auction) -> bool:
    return auction.price_taker_eur_per_kw_y is not None or has_rows(study, ExistingUnit)

"""The auctions in force, and the prices that each starts from: typed, or else calibrated."""

from pyxl.chapters.auction.auction_inputs import PASTED, PAY_AS_BID, Auction, DemandVolume
from pyxl.chapters.basis.existing_inputs import ExistingUnit
from pyxl.chapters.basis.market_prices import MarketYear
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.existing_fleet import intermediate_cap
from pyxl.chapters.calibration.net_cones import best_new_entrant
from pyxl.cone.entry import price_cap
from pyxl.engine.lacking import Lacking
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study

AUCTION = Sheet(
    "Auction",
    "Auction",
    50,
    "Net CONE, the two price caps, the volume, the demand curve and the reliability standard.",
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


def delivery_year(study: Study, auction: Auction) -> int:
    return auction.delivery_year or study.read(MarketYear).market_target_year


def has_rows(study: Study, cls: type) -> bool:
    """A workbook that starts from published figures may leave a table out, or empty."""
    try:
        return study.has(cls) and bool(study.rows(cls))
    except Lacking as lacking:
        if lacking.is_empty:
            return False
        raise


def net_cone(study: Study, auction: Auction) -> float:
    typed = auction.net_cone_eur_per_kw_y
    return best_new_entrant(study).net_cone_eur_per_kw_y if typed is None else typed


def gross_cone(study: Study, auction: Auction) -> float:
    typed = auction.gross_cone_eur_per_kw_y
    return best_new_entrant(study).cone.derated_gross_eur_per_kw_y if typed is None else typed


def global_cap(study: Study, auction: Auction) -> float:
    if auction.cap_eur_per_kw_y is not None:
        return auction.cap_eur_per_kw_y
    rules = study.read(AuctionRules)
    cap = price_cap(
        net_cone_eur_per_kw_y=net_cone(study, auction),
        derated_gross_cone_eur_per_kw_y=rules.cap_floor_share and gross_cone(study, auction),
        correction_factor=rules.cap_correction_factor,
        floor_share=rules.cap_floor_share,
    )
    return float(cap)


def price_taker_cap(study: Study, auction: Auction) -> float | None:
    """The most that an existing plant may bid; None if none is typed and there are no units."""
    if auction.price_taker_eur_per_kw_y is None and has_rows(study, ExistingUnit):
        return intermediate_cap(study)[0]
    return auction.price_taker_eur_per_kw_y

"""What a capacity price per MW-day rests on: the days of the auction's delivery year."""

from pyxl.auction import per_mw_day
from pyxl.chapters.auction.terms import auctions, days_of_delivery
from pyxl.engine.grid import folded
from pyxl.engine.shown import DayPrices, declare_day_prices
from pyxl.engine.study import Study, step

_FUNCTIONS = (
    "CRM_GROSS_CONE",
    "CRM_NET_CONE",
    "CRM_NET_CONE_PERCENTILE",
    "CRM_GLOBAL_CAP",
    "CRM_INTERMEDIATE_CAP",
    "CRM_DEMAND_PRICE",
)


@step
def _factor(study: Study, name: str | None) -> float:
    """A name that is not among ours is that of a real auction, whose year counts 365 days."""
    known = {folded(each.auction): each for each in auctions(study)}
    known |= {f"ours: {key}": each for key, each in known.items()}
    auction = known.get(folded(name)) if name else auctions(study)[0]
    return float(per_mw_day(1.0, days=days_of_delivery(study, auction) if auction else 365))


declare_day_prices(DayPrices(_factor, _FUNCTIONS))

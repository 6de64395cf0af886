"""What a capacity price per day rests on: the days of the auction's delivery year."""

from pyxl.chapters.auction.terms import auctions, days_of_delivery
from pyxl.engine.grid import folded
from pyxl.engine.shown import declare_delivery_days
from pyxl.engine.study import Study, step


@step
def _days(study: Study, name: str | None) -> int:
    """A name that is not among ours is that of a real auction, whose year counts 365 days."""
    known = {folded(each.auction): each for each in auctions(study)}
    known |= {f"ours: {key}": each for key, each in known.items()}
    auction = known.get(folded(name)) if name else auctions(study)[0]
    return days_of_delivery(study, auction) if auction else 365


declare_delivery_days(_days)

"""The three ways in which rents may be wrong. Cases, the tornado and the draws vary them."""

from pyxl.chapters.basis.market_prices import AUCTION_RULES, RentRules
from pyxl.chapters.basis.money import money_factor
from pyxl.cone.rent_errors import LATE_YEAR, RentErrors
from pyxl.engine.fields import fraction, number
from pyxl.engine.input_groups import group_of, scalars
from pyxl.engine.study import Study, step

# The size of rent whose error is typed, in the money of about the middle of the back-test.
_TESTED_RENT_EUR_PER_KW_Y, _TESTED_YEAR = 100.0, 2022
_MOVED_RENTS = {
    "simulated_rent_error": "simulated rents, and no others",
    "weather_sample_error": "rents from two or more years of hourly prices, and no others",
    "extra_rent_growth": "the rents of new plants",
}


@scalars("rent_doubts", "If rents are wrong", sheet=AUCTION_RULES, rank=45)
class RentDoubts:
    simulated_rent_error: float = fraction(
        "Error of simulated rents",
        low=-2,
        high=2,
        decimals=1,
        absent=0.0,
        help="Of a rent of 100 per kW and year. It grows with the square root of the rent: -10% "
        "takes 10 off a rent of 100, and 5 off a rent of 25.",
    )
    weather_sample_error: float = number(
        "Error of the weather sample",
        "standard errors",
        low=-10,
        high=10,
        absent=0.0,
        help="Adds this many standard errors of the mean of its own yearly rents to each plant's "
        "rent. It needs two or more simulated or imported years.",
    )
    extra_rent_growth: float = fraction(
        "Extra growth of rents",
        low=-0.5,
        high=0.5,
        decimals=1,
        absent=0.0,
        help=f"Each year up to year {LATE_YEAR} of a new plant's life, on top of the path below "
        "and on any source of rents. Real, and negative for a fall.",
    )


@step
def rent_errors(study: Study) -> RentErrors:
    doubts = study.read(RentDoubts)
    for field in group_of(RentDoubts).fields:
        # An array of draws has no one value, and its study's notices are not shown.
        if isinstance(value := getattr(doubts, field.name), float) and value:
            study.notice(
                f'"{field.label}" on {study.sheet_name(AUCTION_RULES)} is {field.shown(value)}. '
                f"That moves {_MOVED_RENTS[field.name]}. "
                "A range that is typed as values, in the tornado or "
                "the distributions, does not move with it. Enter 0 for none."
            )
    return RentErrors(
        model_share=doubts.simulated_rent_error,
        model_rent_eur_per_kw_y=_TESTED_RENT_EUR_PER_KW_Y * money_factor(study, _TESTED_YEAR),
        standard_errors=doubts.weather_sample_error,
        has_stop_loss=study.read(RentRules).caps_have_stop_loss,
        growth=doubts.extra_rent_growth,
    )

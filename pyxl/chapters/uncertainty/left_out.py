"""The doubts that a workbook's draws do not cover, for the caption beside its chances."""

import numpy as np

from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.calibration.earners import PUBLISHED, new_incomes
from pyxl.chapters.uncertainty.outcomes import outcomes
from pyxl.engine.deletions import in_words
from pyxl.engine.study import Study


def left_out(study: Study) -> str:
    """Completes "The draws leave out …"."""
    drawn = {each.of.field.name for each in outcomes(study).inputs if np.ptp(each.values)}
    source = study.read(RentSources).net_cone_rent_source
    is_hourly, is_simulated = source != PUBLISHED, source == "simulated"
    years = [
        np.count_nonzero(each.operation.year_weights)
        for income in new_incomes(study, source)
        for each in income.by_year_of_life.values()
    ]
    is_one_year = max(years, default=0) == 1
    doubts = {
        "the error of published rents": not is_hourly
        and "published_rent_eur_per_kw_y" not in drawn,
        "the error of the simulation": is_simulated and "simulated_rent_error" not in drawn,
        "the weather (one year of prices cannot show its spread)": is_one_year,
        "the error of the weather sample": (
            is_hourly and not is_one_year and "weather_sample_error" not in drawn
        ),
        "the path of rents over the life": "extra_rent_growth" not in drawn,
        "other fuel prices": is_hourly and drawn.isdisjoint(("gas_price", "market_gas_price")),
        "another fleet or demand in the delivery year": is_hourly,
        "the choice of the source of rents": True,
        "changes of the rules": True,
        "what bidders ask above net CONE": True,
    }
    return in_words([words for words, is_left_out in doubts.items() if is_left_out])

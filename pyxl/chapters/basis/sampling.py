"""The size and seed of every simulation, and the measures of risk."""

from pyxl.chapters.basis.finance import FINANCE
from pyxl.engine.fields import fraction, integer, number
from pyxl.engine.input_groups import scalars
from pyxl.hurdle.paths import MAX_PATHS


@scalars("sampling", "Simulated investment paths", sheet=FINANCE, rank=30)
class Sampling:
    paths: int = integer(
        "Paths for each technology and scenario",
        "paths",
        low=1,
        high=MAX_PATHS,
        help="Four times as many paths halve the sampling error.",
    )
    seed: int = integer(
        "Seed",
        "-",
        high=2**32 - 1,
        help="Of the paths, and of the market simulation's weather and outages. The same seed "
        "gives the same results.",
    )


@scalars("risk_measures", "Risk measures", sheet=FINANCE, rank=40)
class RiskMeasures:
    loss_probability: float = fraction(
        "Loss probability",
        above=0,
        high=0.5,
        decimals=1,
        help="The share of worst paths behind value at risk and expected shortfall.",
    )
    risk_aversion: float = number(
        "Relative risk aversion",
        "-",
        high=20,
        decimals=1,
        help="Gamma of the CRRA investor who is compensated for the spread of returns.",
    )

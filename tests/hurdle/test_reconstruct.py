import numpy as np
import pytest

from pyxl.chapters.returns.return_inputs import RentYear
from pyxl.chapters.validation.boudt_returns import figures
from pyxl.tools.reconstruct_rents import reconstruct


def test_the_stored_rents_have_every_published_statistic(study):
    rows = {(row["rent_set"], row["technology"]): row for row in study.table("rent_statistics")}
    published = list(figures("boudt_rents"))
    assert len(published) == 18 * 9 + 17 * 6
    for figure in published:
        ours = rows[figure.case, figure.technology]
        assert ours["years"] == 199
        assert ours[figure.name] == pytest.approx(figure.value, abs=figure.rounding), figure


def test_the_stored_rents_are_what_the_reconstruction_gives(study):
    for rent_set, sample in reconstruct("DSM 1000").items():
        stored = [r.rents["DSM 1000"] for r in study.rows(RentYear) if r.rent_set == rent_set]
        assert (np.diff(sample) >= 0).all()
        assert stored == pytest.approx(sample, abs=0.05)

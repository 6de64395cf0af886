import pytest

from pyxl import Assumptions, CrmError, Study
from pyxl.engine.result_tables import Chart, number_column, text_column
from pyxl.excel.chart_data import declared_charts
from pyxl.report.charts import draw, picture
from tests.presets import own_market

pytestmark = pytest.mark.xdist_group("report")


def test_every_kind_of_declared_chart_is_drawn_under_its_title(study):
    kinds = {
        (data.chart.kind, bool(data.chart.split_by), data.chart.log_scale): (data, number)
        for table in study.result_tables()
        if table.charts and not table.constant
        for number, data in enumerate(declared_charts(study, table), 1)
        if data.rows
    }
    assert len(kinds) > 8
    for data, number in kinds.values():
        figure = study.plot(data.table.key, number)
        assert figure.get_suptitle().split() == data.title.split()
        assert figure.axes[0].has_data(), data.title


def test_bars_have_the_values_of_the_table_as_shown():
    study = Study(Assumptions.preset("pjm"))
    bars = study.plot("net_cone").axes[0].patches
    assert [bar.get_width() for bar in bars] == [
        row["net_cone_usd_per_mw_day"] or 0 for row in study.table("net_cone")
    ]


def test_the_demand_curve_names_its_points_and_shows_its_slope():
    figure = Study(own_market.filled(technologies=[])).plot("demand_curve")
    axes = figure.axes[0]
    assert "B\n7,991 MW at 364.0" in [text.get_text() for text in axes.texts]
    left, right = axes.get_xlim()
    assert (8790 - 7192) / (right - left) > 0.5
    assert picture(figure, "png").startswith(b"\x89PNG")


@pytest.mark.parametrize("asked", [("no such table",), ("checks",), ("demand_curve", 2)])
def test_a_chart_that_does_not_exist_is_refused(asked):
    with pytest.raises(CrmError, match="no chart"):
        Study(Assumptions.preset("gb")).plot(*asked)


def test_many_columns_say_the_common_part_of_their_names_once():
    columns = {"year": text_column("year", "Year"), "rent": number_column("rent", "Rent", "")}
    rows = [{"year": f"Weather year {n}", "rent": n} for n in range(30)]
    axes = draw(Chart("column", "", "year", ["rent"]), columns, rows, "Rents").axes[0]
    assert (axes.get_xlabel(), axes.get_xticklabels()[0].get_text()) == ("Weather year", "0")

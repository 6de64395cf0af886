"""Spells out the settings that our charts would otherwise leave to the reader's defaults.

XlsxWriter leaves them out and marks the file as Excel 2007's, where a missing setting means "no".
openpyxl drops that mark, and then it means "yes": lines become splines, each point gets a colour of
its own, axes vanish, titles cover the plot, and labels name their series.
"""

from typing import Any

from lxml import etree

CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"

_AXIS = ("delete", "0", "axId scaling")
_BEFORE_POINTS = "idx order tx spPr"
_BEFORE_SHOWN = "dLbl idx layout tx numFmt spPr txPr dLblPos"
_SHOWN = ("showLegendKey", "showVal", "showCatName", "showSerName", "showPercent", "showBubbleSize")
_LABELS = [(tag, "0", " ".join([_BEFORE_SHOWN, *_SHOWN[:n]])) for n, tag in enumerate(_SHOWN)]
# For each element, its settings: the tag, the value, and the tags that have to stand before it.
_SETTINGS = {
    "chartSpace": [("roundedCorners", "0", "date1904 lang")],
    "title": [("overlay", "0", "tx layout")],
    "legend": [("overlay", "0", "legendPos legendEntry layout")],
    "barChart": [("varyColors", "0", "barDir grouping")],
    "lineChart": [("varyColors", "0", "grouping")],
    "scatterChart": [("varyColors", "0", "scatterStyle")],
    "catAx": [_AXIS],
    "valAx": [_AXIS],
    "dLbls": _LABELS,
    "dLbl": _LABELS,
}


def state_defaults(root: Any) -> bool:
    """Returns whether the chart has changed. A setting that it has already stays, but a spline."""
    before = etree.tostring(root)
    for element in list(root.iter(*(CHART + tag for tag in _SETTINGS))):
        # A deleted label may have no other setting.
        if element.find(CHART + "delete") is None:
            for setting in _SETTINGS[etree.QName(element).localname]:
                _state(element, *setting)
    for series in root.iterfind(f".//{CHART}barChart/{CHART}ser"):
        _state(series, "invertIfNegative", "0", _BEFORE_POINTS)
    for kind in ("lineChart", "scatterChart"):
        for series in root.iterfind(f".//{CHART}{kind}/{CHART}ser"):
            # Whoever set it, a spline shows values that were never calculated.
            tags = f"{_BEFORE_POINTS} marker dPt dLbls trendline errBars cat val xVal yVal"
            _state(series, "smooth", "0", tags).set("val", "0")
    # Two more of openpyxl's doings: labels that ignore their format, and empty runs of text.
    for number_format in root.iterfind(f".//{CHART}dLbls/{CHART}numFmt"):
        number_format.set("sourceLinked", number_format.get("sourceLinked", "0"))
    for font in root.iter(CHART + "txPr"):
        etree.strip_elements(font, "{*}r")
    return etree.tostring(root) != before


def _state(element: Any, tag: str, value: str, earlier: str) -> Any:
    if (setting := element.find(CHART + tag)) is None:
        tags = {CHART + each for each in earlier.split()}
        setting = etree.Element(CHART + tag, val=value)
        element.insert(sum(child.tag in tags for child in element), setting)
    return setting

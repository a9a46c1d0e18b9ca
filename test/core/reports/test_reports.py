import html
from xml.etree import ElementTree

import numpy as np
import pytest
from osgeo import gdal

from girih.core.io.raster.png import encode_png
from girih.core.reports.chart import line_chart
from girih.core.reports.page import Report

NAME = '<b onclick="x">نقشه</b> & co'


def test_a_users_text_stays_text():
    report = Report(NAME)
    report.heading(NAME)
    report.paragraph(NAME)
    report.table([NAME], [[NAME]])
    report.picture(np.zeros((2, 2), np.uint8), NAME, [((1, 2, 3), NAME)])
    page = report.html()
    assert page.isascii()
    assert "<b " not in page
    assert html.unescape(page).count(NAME) == 9


def test_numbers_are_rounded_and_gaps_are_named():
    report = Report("")
    report.table([], [[0.123456, np.int64(1234567), float("nan"), None]])
    assert [report.html().count(f">{text}<") for text in ("0.1235", "1234567", "undefined")] == [1, 1, 2]


@pytest.mark.parametrize("shape", [(1, 1), (5, 7), (5, 7, 3)])
def test_gdal_reads_the_png_back(tmp_path, shape):
    pixels = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    (tmp_path / "picture.png").write_bytes(encode_png(pixels))
    read = gdal.Open(str(tmp_path / "picture.png")).ReadAsArray()
    assert np.array_equal(read if read.ndim == 2 else read.transpose(1, 2, 0), pixels)


@pytest.mark.parametrize("log_x", [False, True])
@pytest.mark.parametrize("y", [[1, 5, 2], [0, 0, 0], [np.nan, -3, np.inf], [np.nan] * 3])
def test_a_chart_has_one_dot_inside_for_each_finite_point(y, log_x):
    chart = ElementTree.fromstring(line_chart([1, 10, 400], y, NAME, "y", marks=[10], log_x=log_x))
    dots = chart.findall("{*}circle")
    assert len(dots) == np.isfinite(y).sum()
    assert all(0 < float(dot.get("cx")) < 720 and 0 < float(dot.get("cy")) < 340 for dot in dots)
    assert NAME in [text.text for text in chart.findall("{*}text")]

"""Smoothed outlines as properties of random labels, and on shapes whose right outline is known."""

import numpy as np
import pytest
from coverages import check_coverage, farthest_apart, polygons_of, random_labels, rings_of
from osgeo import ogr

from girih import core
from girih.core.base.segments import smooth_outlines
from girih.core.base.segments.smooth_outlines import smoothed_rings
from girih.core.simulation import urban_scene


@pytest.mark.parametrize("tolerance", [0, 0.4, 1, 2.5, 10])
@pytest.mark.parametrize("block", [512, 13])
def test_random_labels_stay_a_valid_coverage_within_the_tolerance(monkeypatch, tolerance, block):
    monkeypatch.setattr(smooth_outlines, "BLOCK", block)
    for seed in range(block, block + 10):
        labels = random_labels(seed + int(10 * tolerance), (22, 27))
        polygons, steps = (polygons_of(smoothed_rings(labels, value)) for value in (tolerance, 0))
        check_coverage(polygons, labels > 0)
        assert [step.GetArea() for step in steps] == np.bincount(labels.ravel())[1:].tolist()
        assert [one.GetGeometryCount() for one in polygons] == [step.GetGeometryCount() for step in steps]
        larger = [(one, step) for one, step in zip(polygons, steps) if step.GetArea() > 3]
        assert max((farthest_apart(*pair) for pair in larger), default=0) <= tolerance + 1e-9


def test_a_straight_side_has_a_vertex_where_two_neighbours_meet():
    upper = polygons_of(smoothed_rings(np.array([[1, 1], [2, 3]]), 0))[0]
    assert rings_of(upper)[0].tolist() == [[0, 0], [2, 0], [2, 1], [1, 1], [0, 1], [0, 0]]


@pytest.mark.parametrize("gap", [1, 2, 4])
def test_an_island_in_a_bay_is_not_passed_over(gap):
    labels = np.ones((30, 40), np.uint32)
    labels[15:], labels[15 : 17 + gap, 17:22] = 2, 1
    labels[15 + gap, 19] = 3
    polygons = polygons_of(smoothed_rings(labels, 10))
    check_coverage(polygons, labels > 0)
    assert polygons[0].GetGeometryCount() == 2


def inner_outline(inside, tolerance=1):
    return rings_of(polygons_of(smoothed_rings(inside + 1, tolerance))[1])[0][:-1]


@pytest.mark.parametrize("degrees", [0, 8, 17, 30, 45, 61, 79])
@pytest.mark.parametrize("tolerance", [1, 2])
def test_a_roof_has_its_four_corners(degrees, tolerance):
    turn = np.exp(1j * np.radians(degrees))
    rows, columns = np.indices((60, 60)) + 0.5
    place = (columns - 30.2 + 1j * (rows - 29.9)) / turn
    vertices = inner_outline((abs(place.real) < 17) & (abs(place.imag) < 10), tolerance) @ (1, 1j)
    corners = np.array([17 + 10j, 17 - 10j, -17 + 10j, -17 - 10j]) * turn + 30.2 + 29.9j
    assert len(vertices) == 4
    assert abs(vertices[:, None] - corners).min(axis=0).max() < 0.75


@pytest.mark.parametrize("radius", [4.2, 7, 11.5, 25])
@pytest.mark.parametrize("tolerance", [1, 3])
def test_a_tank_is_round(radius, tolerance):
    rows, columns = np.indices((60, 60)) + 0.5
    labels = (np.hypot(columns - 30.3, rows - 29.8) < radius) + 1
    tank = polygons_of(smoothed_rings(labels, tolerance))[1]
    assert abs(np.hypot(*(rings_of(tank)[0] - (30.3, 29.8)).T) - radius).max() < 0.4
    assert 4 * np.pi * tank.GetArea() / tank.Boundary().Length() ** 2 > 0.97
    assert tank.GetArea() == pytest.approx((labels == 2).sum(), rel=0.02)


def test_a_tank_between_several_neighbours_is_round_too():
    rows, columns = np.indices((60, 60)) + 0.5
    labels = np.where(np.hypot(columns - 30.3, rows - 29.8) < 16, 1, 2 + (columns > 27) + (columns > 27) * (rows > 33))
    tank = polygons_of(smoothed_rings(labels, 1))[0]
    assert 4 * np.pi * tank.GetArea() / tank.Boundary().Length() ** 2 > 0.975


def test_most_vertices_of_superpixels_go_and_nothing_overlaps():
    labels = core.slic(urban_scene(160, 1).rgb, size=20)
    smooth, steps = smoothed_rings(labels, 1), smoothed_rings(labels, 0)
    assert len(smooth.vertices) < 0.4 * len(steps.vertices)
    whole = ogr.Geometry(ogr.wkbMultiPolygon)
    for polygon in polygons_of(smooth):
        whole.AddGeometry(polygon)
    union = whole.UnionCascaded()
    assert union.GetGeometryCount() == 1
    assert union.GetArea() == pytest.approx(whole.GetArea()) == labels.size

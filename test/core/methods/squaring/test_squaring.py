"""Squaring on plain coordinates: what it makes of single shapes, and what it keeps between neighbours."""

import itertools

import numpy as np
import pytest
from osgeo import ogr
from scipy import ndimage

from girih.core.base.segments.pieces import connected_pieces
from girih.core.base.segments.smooth_outlines import smoothed_rings
from girih.core.io.geo.reprojection import GeometryPart
from girih.core.io.vector.geometry_parts import wkb_of
from girih.core.methods.squaring import walls
from girih.core.methods.squaring.paths import contains, points_along, side_lengths
from girih.core.pipeline.squaring import square_polygons

RECTANGLE = [(0, 0), (60, 0), (60, 36), (0, 36)]
L_SHAPE = [(0, 0), (70, 0), (70, 28), (30, 28), (30, 60), (0, 60)]
U_SHAPE = [(0, 0), (80, 0), (80, 60), (56, 60), (56, 24), (24, 24), (24, 60), (0, 60)]
TURNS = np.linspace(0, 2 * np.pi, 72, endpoint=False)
CIRCLE = np.column_stack([np.cos(TURNS), np.sin(TURNS)])


def ring(corners, degrees=0):
    turn = np.radians(degrees)
    points = np.array([*corners, corners[0]], float)
    return points @ np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def polygon(*rings):
    return [GeometryPart(2, list(rings))]


def polygons_of(labels, smoothing):
    """Of each piece but those of label 0, in the order of the labels."""
    pieces, _ = connected_pieces(labels, np.ones(labels.shape, bool))
    rings = smoothed_rings(pieces, smoothing)
    paths = np.split(rings.vertices.astype(float), rings.ring_starts[1:-1])
    label_of = labels.ravel()[np.unique(pieces, return_index=True)[1]]
    spans = [rings.polygon_starts[at : at + 2] for at in np.argsort(label_of, kind="stable") if label_of[at]]
    return [polygon(*paths[start:end]) for start, end in spans]


def traced(rings, smoothing=0):
    """As a segmenter would outline these shapes, on pixels of side 1."""
    corner = np.floor(np.concatenate(rings).min(axis=0)) - 4
    width, height = (np.concatenate(rings).max(axis=0) - corner + 4).astype(int)
    centres = np.indices((height, width))[::-1].reshape(2, -1).T + corner + 0.5
    labels = np.zeros(len(centres), np.uint32)
    for number, one in enumerate(rings, 1):
        labels[contains(one, centres)] = number
    found = polygons_of(labels.reshape(height, width), smoothing)
    return [polygon(*(path + corner for path in parts[0].paths)) for parts in found]


def rough(path, seed, noise=0.7):
    length = side_lengths(path).sum()
    points = points_along(path, np.linspace(0, length, int(length / 4), endpoint=False))
    return ring(points + np.random.default_rng(seed).normal(0, noise, points.shape))


def shape(parts):
    return ogr.CreateGeometryFromWkb(wkb_of(parts))


def iou(one, other):
    return shape(one).Intersection(shape(other)).GetArea() / shape(one).Union(shape(other)).GetArea()


def turns(path):
    sides = np.diff(path[:, 0] + 1j * path[:, 1])
    return np.abs(np.degrees(np.angle(sides / np.roll(sides, 1))))


def corner_count(path):
    """Fails unless every turn is a right angle."""
    corners = turns(path)[turns(path) > 1e-3]
    np.testing.assert_allclose(corners, 90, atol=1e-3)
    return len(corners)


def assert_apart(polygons):
    shapes = list(map(shape, polygons))
    assert all(one.IsValid() for one in shapes)
    assert all(one.Intersection(other).GetArea() < 1e-6 for one, other in itertools.combinations(shapes, 2))


def shared_length(one, other):
    return shape(one).Boundary().Intersection(shape(other).Boundary()).Length()


def test_the_walls_are_the_cheapest_of_all_that_could_be_chosen():
    path = np.array([(0, 0), (5, 0.4), (9, -0.3), (9.5, 4), (13, 8), (18, 8.2)])
    tolerance = 3.0
    points, moments = path, np.zeros((len(path), 6))
    dense = [np.linspace(start, end, 4001)[1::2] for start, end in zip(path, path[1:])]
    weights = [np.full(2000, length / 2000) for length in side_lengths(path)]
    for at, ((x, y), weight) in enumerate(zip((part.T for part in dense), weights), 1):
        moments[at] = moments[at - 1] + np.array([x**0, x, y, x * x, x * y, y * y]) @ weight

    def cost(start, end, kind):
        spread = np.cov(np.concatenate(dense[start:end]).T, aweights=np.concatenate(weights[start:end]), bias=True)
        variance = (spread[1, 1], spread[0, 0], np.linalg.eigvalsh(spread)[0])[kind]
        return variance * (moments[end, 0] - moments[start, 0]) + (1, 1, 3)[kind]

    cheapest = min(
        sum(map(cost, ends, ends[1:], kinds))
        for count in range(4)
        for ends in ((0, *inner, 5) for inner in itertools.combinations(range(1, 5), count))
        for kinds in itertools.product(range(3), repeat=count + 1)
        if all(one != other or one == walls.SLANTED for one, other in zip(kinds, kinds[1:]))
    )
    assert walls._cheapest_walls(points, moments, 0.0, tolerance, 1.0, 3.0, 0.0)[2] == pytest.approx(cheapest)


@pytest.mark.parametrize("corners", [RECTANGLE, L_SHAPE, U_SHAPE], ids=["rectangle", "L", "U"])
@pytest.mark.parametrize("degrees", [0, 2, 17, 45, 71])
def test_a_building_gets_its_own_corners_back(corners, degrees):
    true = ring(corners, degrees)
    for given in (traced([true])[0], traced([true], smoothing=1)[0], polygon(rough(true, degrees))):
        squared = square_polygons([given], "")
        path = squared.polygons[0][0].paths[0]
        assert squared.flags[0] and corner_count(path) == len(path) - 1 == len(corners)
        assert iou(squared.polygons[0], polygon(true)) > 0.96


def test_a_drawn_building_keeps_its_small_bay():
    given = polygon(ring([(0, 0), (12, 0), (12, 9), (7.3, 9), (7.3, 9.8), (4.1, 9.8), (4.1, 9), (0, 9)], 25))
    squared = square_polygons([given], "")
    assert squared.flags[0] and iou(squared.polygons[0], given) > 0.9999
    assert corner_count(square_polygons([given], "", tolerance=2).polygons[0][0].paths[0]) == 4


def test_a_slanted_wall_stays_one_wall():
    true = ring([(0, 0), (80, 0), (80, 24), (54, 50), (0, 50)], 12)
    path = square_polygons(traced([true]), "").polygons[0][0].paths[0]
    np.testing.assert_allclose(np.sort(turns(path)), [45, 45, 90, 90, 90], atol=2)


@pytest.mark.parametrize(
    "corners",
    [
        7 * CIRCLE,
        40 * CIRCLE,
        CIRCLE * (50, 25),
        CIRCLE * 30 * (1 + 0.25 * np.sin(5 * TURNS) + 0.1 * np.cos(2 * TURNS))[:, None],
        [(0, 0), (60, 0), (25, 50)],
        [(0, 0), (60, 0), (90, 40), (30, 40)],
        40 * CIRCLE[::12],
    ],
    ids=["small tank", "tank", "oval", "blob", "triangle", "parallelogram", "hexagon"],
)
def test_what_is_not_square_is_kept_and_flagged(corners):
    true = ring(corners, 10)
    for given in (polygon(true), traced([true])[0], traced([true], smoothing=1)[0]):
        squared = square_polygons([given], "")
        assert not squared.flags[0] and squared.polygons[0] is given


def test_a_courtyard_is_squared_a_round_hole_is_kept_and_a_pinhole_goes():
    pond = ring(14 * CIRCLE + (110, 45))
    holes = rough(ring(box(25, 25, 70, 65)), 1, 0.4), pond, ring(box(80, 10, 81, 11))
    outer, courtyard, kept = square_polygons([polygon(rough(ring(box(0, 0, 150, 90)), 2), *holes)], "").polygons[0][0][
        1
    ]
    assert corner_count(outer) == corner_count(courtyard) == 4
    assert set(map(tuple, kept)) == set(map(tuple, pond))


@pytest.mark.parametrize("smoothing", [0, 1])
@pytest.mark.parametrize("degrees", [0, 8, 33])
def test_a_terrace_keeps_its_party_walls(degrees, smoothing):
    houses = [box(0, 0, 30, 50), box(30, 0, 56, 50), box(56, 14, 90, 70), box(90, 14, 120, 50), box(0, 50, 40, 80)]
    true = [ring(house, degrees) for house in houses]
    squared = square_polygons(traced(true, smoothing), "")
    assert squared.flags.all() and all(corner_count(parts[0].paths[0]) == 4 for parts in squared.polygons)
    assert_apart(squared.polygons)
    for one, other, length in ((0, 1, 50), (1, 2, 36), (2, 3, 36), (0, 4, 30), (1, 4, 10)):
        assert shared_length(squared.polygons[one], squared.polygons[other]) == pytest.approx(length, abs=2)


def test_a_wall_is_shared_though_only_one_side_has_a_vertex_there():
    hall, annex = (
        ring([(0, 0), (60, 1), (61, 40), (-1, 41)]),
        ring([(60.25, 10.75), (85, 10), (86, 31), (60.75, 30.25)]),
    )
    squared = square_polygons([polygon(hall), polygon(annex)], "")
    assert squared.flags.all() and shared_length(*squared.polygons) == pytest.approx(20, abs=1)


def test_a_tank_against_a_wall_stays_round():
    given = traced([ring(box(0, 0, 70, 50), 20), ring(25 * CIRCLE + (92, 25), 20)], smoothing=1)
    squared = square_polygons(given, "")
    assert squared.flags.tolist() == [True, False] and iou(squared.polygons[1], given[1]) > 0.99
    assert_apart(squared.polygons)


def test_a_restored_corner_stops_short_of_the_neighbour():
    clipped = ring([(0, 0), (60, 0), (60, 34), (54, 40), (0, 40)])
    tank = polygon(ring(10 * CIRCLE + (65.5, 45.5)))
    squared = square_polygons([polygon(clipped), tank], "", tolerance=8)
    assert squared.flags[0] and corner_count(squared.polygons[0][0].paths[0]) == 4 and squared.polygons[1] is tank
    assert_apart(squared.polygons)


def test_a_sliver_of_overlap_becomes_a_wall_and_a_wide_one_is_counted():
    given = [polygon(rough(ring(corners), seed, 0.3)) for seed, corners in enumerate([RECTANGLE, box(59, 0, 100, 36)])]
    squared = square_polygons(given, "")
    assert (squared.slivers, squared.overlaps) == (1, 0) and shared_length(*squared.polygons) > 33
    assert_apart(squared.polygons)
    twins = square_polygons([given[0], given[0]], "")
    assert twins.overlaps == 1 and twins.flags.all() and iou(*twins.polygons) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(4))
def test_a_coverage_stays_one(seed):
    random = np.random.default_rng(seed)
    rows, columns = np.indices((110, 110)) + 40 * ndimage.gaussian_filter(random.normal(size=(2, 110, 110)), (0, 6, 6))
    labels = np.ones((110, 110), np.uint32)
    centres = np.column_stack([columns.ravel(), rows.ravel()])
    for number in range(2, 24):
        roof = ring(box(0, 0, *random.uniform(12, 36, 2)), random.choice([15, 18, 50])) + random.uniform(0, 100, 2)
        labels.ravel()[contains(roof, centres)] = number
    given = polygons_of(labels, seed % 2)
    squared = square_polygons(given, "")
    assert squared.flags.sum() >= 6
    assert_apart(squared.polygons)
    whole = shape([part for parts in squared.polygons for part in parts]).UnionCascaded()
    assert whole.GetGeometryName() == "POLYGON" and whole.GetGeometryCount() == 1
    for old, new, tolerance in itertools.compress(zip(given, squared.polygons, squared.tolerances), squared.flags):
        assert shape(old).Buffer(1.6 * tolerance).Contains(shape(new))

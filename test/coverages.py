"""Random labels, and what must hold for the polygons that are made of them."""

from collections import Counter

import numpy as np
from osgeo import ogr
from scipy import ndimage
from skimage.measure import label


def random_labels(seed, shape=(36, 41)):
    """From pure noise to round blobs, with holes of 0 for every other seed. Each id is one piece."""
    generator = np.random.default_rng(seed)
    classes, blur = generator.integers(2, 6), (0, 0.6, 1, 2, 4)[seed % 5]
    noise = ndimage.gaussian_filter(generator.random((classes, *shape)), (0, blur, blur))
    return label(noise.argmax(axis=0) + seed % 2, connectivity=1).astype(np.uint32)


def rings_of(geometry):
    """Each ring of a polygon or a multipolygon as (vertices, 2)."""
    if not geometry.GetGeometryCount():
        return [np.array(geometry.GetPoints())]
    return [ring for at in range(geometry.GetGeometryCount()) for ring in rings_of(geometry.GetGeometryRef(at))]


def polygons_of(rings):
    """OGR polygons, in pixels, of `Rings`."""
    lines = [rings.vertices[start:end].tolist() for start, end in zip(rings.ring_starts, rings.ring_starts[1:])]
    outer = set(rings.polygon_starts.tolist())
    lines = [line if at in outer else line[::-1] for at, line in enumerate(lines)]
    texts = ["({})".format(", ".join(f"{x} {y}" for x, y in line)) for line in lines]
    starts = rings.polygon_starts
    return [ogr.CreateGeometryFromWkt(f"POLYGON ({', '.join(texts[a:b])})") for a, b in zip(starts, starts[1:])]


def check_coverage(polygons, covered, pixel=1.0):
    """Valid polygons that fill `covered`, share their sides vertex for vertex, and keep its frame on pixel edges."""
    assert all(polygon.IsValid() for polygon in polygons)
    assert abs(sum(polygon.GetArea() for polygon in polygons) / pixel**2 - covered.sum()) < 1e-4
    rings = [list(map(tuple, ring.tolist())) for polygon in polygons for ring in rings_of(polygon)]
    sides = Counter(side for ring in rings for side in zip(ring, ring[1:]))
    assert max(sides.values()) == 1
    unshared = np.abs([np.subtract(*side) for side in sides if side[::-1] not in sides])
    assert (unshared.min(axis=1) == 0).all()
    assert abs(unshared.sum() / pixel - sum(np.diff(np.pad(covered, 1), axis=axis).sum() for axis in (0, 1))) < 1e-4


def farthest_apart(one, other):
    """The Hausdorff distance of two outlines, from points a quarter of a unit apart."""

    def farthest(source, target):
        source = source.Clone()
        source.Segmentize(0.25)
        points, rings = np.concatenate(rings_of(source))[:, None], rings_of(target)
        starts, steps = np.concatenate([r[:-1] for r in rings]), np.concatenate([np.diff(r, axis=0) for r in rings])
        along = (((points - starts) * steps).sum(axis=2) / (steps**2).sum(axis=1)).clip(0, 1)
        return np.linalg.norm(points - starts - along[..., None] * steps, axis=2).min(axis=1).max()

    return max(farthest(one, other), farthest(other, one))

"""The watershed's flooding and its filters, against a plain version and the libraries."""

import heapq
from itertools import count

import numpy as np
import pytest
from scipy import ndimage
from skimage.segmentation import watershed

from girih.core.methods.objects.flooding import flood
from girih.core.methods.objects.morphology import dilated, eroded


def plain_flood(surface, valid, seeds):
    basins, ages = seeds * valid, count()
    shore = sorted((surface[y, x], next(ages), y, x) for y, x in np.argwhere(basins))
    while shore:
        *_, y, x = heapq.heappop(shore)
        for near in ((y - 1, x), (y, x - 1), (y, x + 1), (y + 1, x)):
            if 0 <= near[0] < len(valid) and 0 <= near[1] < valid.shape[1] and valid[near] and not basins[near]:
                basins[near] = basins[y, x]
                heapq.heappush(shore, (surface[near], next(ages), *near))
    return basins


@pytest.mark.parametrize("seed", range(12))
def test_flooding_equals_a_plain_priority_queue(seed):
    random = np.random.default_rng(seed)
    shape = random.integers(1, 50, 2) if seed else (1, 1)
    surface = random.normal(0, 2, shape).astype(np.float32)
    # Ties with both zeros, heights that share one bucket, and infinities.
    surface = [surface, surface.round(), surface / 1000 + 3000, np.where(abs(surface) > 3, surface * np.inf, 1)][
        seed % 4
    ]
    valid, seeds = random.random(shape) > 0.2, random.integers(1, 9, shape) * (random.random(shape) < 0.03)
    assert np.array_equal(flood(surface, valid, seeds), plain_flood(surface, valid, seeds))


def test_flooding_from_every_minimum_equals_scikit_image():
    random = np.random.default_rng(0)
    smooth = ndimage.gaussian_filter(random.normal(size=(150, 170)), 3)
    surface = smooth.ravel().argsort().argsort().reshape(smooth.shape).astype(np.float32) - 9000
    valid = random.random(surface.shape) > 0.05
    lowest = ndimage.minimum_filter(np.where(valid, surface, np.inf), footprint=ndimage.generate_binary_structure(2, 1))
    seeds = ndimage.label(valid & (surface == lowest))[0]
    assert np.array_equal(flood(surface, valid, seeds), watershed(surface, seeds, connectivity=1, mask=valid))


@pytest.mark.parametrize("shape", [(1, 1), (3, 40), (90, 3000)])
@pytest.mark.parametrize(("down", "across"), [(1, 1), (0, 2), (6, 0), (5, 11)])
def test_erosion_and_dilation_equal_scipys(shape, down, across):
    plane, size = np.random.default_rng(0).normal(size=shape).astype(np.float32), (2 * down + 1, 2 * across + 1)
    assert np.array_equal(eroded(plane, down, across), ndimage.minimum_filter(plane, size, mode="nearest"))
    assert np.array_equal(dilated(plane, down, across), ndimage.maximum_filter(plane, size, mode="nearest"))

"""Simulated pairs of dates, with what changed between them."""

import numpy as np
from classified import town
from scipy import ndimage

#: Where `town_pair` builds a bright hall, and where it digs a dark pond.
HALL, POND = np.s_[30:52, 40:70], np.s_[100:124, 130:156]


def in_other_light(image, seed=0, shift=(0, 0), haze=0.0, noise=0.08):
    """The same ground with a gain, an offset, noise, a shift, and haze that thickens downwards."""
    random, image = np.random.default_rng(seed), image.astype(np.float32)
    moved = ndimage.shift(image, (*shift, 0), order=3, mode="nearest")
    moved += haze * np.linspace(0, 1, len(image))[:, None, None] ** 2 * (image.max(axis=(0, 1)) - moved)
    moved += image.std(axis=(0, 1)) * random.normal(0.5, noise, image.shape)
    return np.ascontiguousarray(moved * random.uniform(0.6, 1.5, image.shape[2]), np.float32)


def town_pair(shift=(0, 0)):
    """Both dates, and 1 under the hall and 2 under the pond."""
    earlier = town()[0].bands.astype(np.float32)
    later, truth = earlier.copy(), np.zeros(earlier.shape[:2], int)
    later[HALL], later[POND] = 1.2 * np.percentile(earlier, 99, axis=(0, 1)), 0.3 * earlier.min(axis=(0, 1))
    truth[HALL], truth[POND] = 1, 2
    return earlier, in_other_light(later, shift=shift), truth


def flood_pair(flooded_rows=40, looks=4.4, seed=0):
    """VV and VH in power, and 0 for dry land, 1 for the flood, 2 for a lake and 3 for new buildings."""
    random, truth = np.random.default_rng(seed), np.zeros((128, 160), int)
    truth[:flooded_rows, 10:], truth[110:, :60], truth[108:122, 100:124] = 1, 2, 3
    land = np.kron(random.uniform(-10, -6, (8, 10)), np.ones((16, 16)))
    before = np.where(truth == 2, -22, land)
    after = np.choose(truth, [land, -21, -22, land + 12])
    speckle = random.gamma(looks, 1 / looks, (2, *truth.shape, 2))
    return *(10 ** ((np.array([before, after])[..., None] - (0, 7)) / 10) * speckle).astype(np.float32), truth


def f_score(found, truth):
    return 2 * (found & truth).sum() / (found.sum() + truth.sum())

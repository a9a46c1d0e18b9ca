"""Trains the shadow network for red, green and blue, and writes it into core/methods/shadows/networks.npz.

    scripts/python training/train_shadow_colours.py DATA

DATA is the folder of the benchmarks' data sets. It takes about three minutes on one core.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from shadow_examples import labelled_pictures
from shadow_photos import ColourAugmentation
from shadow_scenes import simulate_ground
from train_shadows import save, table_of, train

from girih.core.base.arrays import Array, Labels
from girih.core.learning.mlp import MLP
from girih.core.methods.regions.multiresolution import Merging
from girih.core.methods.shadows.colours import BAND_SET, SceneColours
from girih.core.methods.shadows.context import TIERS, Tier, describe_tiers
from girih.core.methods.shadows.detection import Pixels, fit_segmentation, sample_of, sampled_pixels
from girih.core.methods.shadows.levels import brightness

GROUNDS, SEGMENTS_A_PICTURE, STEPS = 200, 300, 10000
#: The seeds of each kind of picture.
PICTURES = {
    ColourAugmentation.photo: range(600),
    ColourAugmentation.unretouched: range(2000, 2200),
    ColourAugmentation.product: range(3000, 3250),
    ColourAugmentation.from_afar: range(1000, 1400),
}
#: Photos with more shadow than this teach the network to mark water, sunlit woods and asphalt.
MOST_SHADOW = 0.55
#: Each real source's examples, as a share of the simulated ones. With more, it learns them by heart.
REAL_SHARES = {
    "naip-urban": 0.019,
    "hot-buildings": 0.018,
    "inria-buildings": 0.014,
    "oam-buildings": 0.01,
    "dubai-aerial": 0.005,
    "crowns-neon": 0.004,
    "water": 0.02,
    "fields": 0.01,
}
#: The last feature, whether the image is an 8-bit picture, is no guess and gets little noise.
NOISE, SCENE_NOISE, FLAG_NOISE = 0.18, 0.8, 0.1
#: The variance, of standardised features, below which a direction is not stretched further.
LEAST_VARIANCE = 0.3
TIER_FEATURES = 32


def described(picture: Array, coarsening: float = 1) -> tuple[Labels, list[Tier], Array]:
    """A picture's segments, their features and their brightness."""
    pixels = Pixels(np.ascontiguousarray(picture, np.float32), np.ones(picture.shape[:2], bool))
    sample = sample_of(pixels)
    levels, merging = fit_segmentation(sample, True, 0.1, 0.9)
    merging = Merging(merging.criterion, merging.scale * coarsening)
    graph, labels = merging.graph_and_labels(pixels.image, pixels.valid)
    light = brightness(levels.relative(graph.means * merging.criterion.level + merging.criterion.low))
    return labels, describe_tiers(graph, merging, levels, SceneColours.fit(sampled_pixels(sample), levels)), light


def simulated_examples(picture: Array, shadow: Array, random: np.random.Generator) -> Array:
    """Some segments' features, with the share in shadow as the last column."""
    labels, tiers, light = described(picture, float(np.exp(abs(random.normal(0, 0.2)))))
    sizes = np.bincount(labels.ravel())[1:]
    chances = sizes**0.8 / (0.3 + light) ** 1.3
    chosen = random.choice(len(sizes), SEGMENTS_A_PICTURE, p=chances / chances.sum())
    return table_of(tiers, chosen, (np.bincount(labels.ravel(), shadow.ravel())[1:] / sizes)[chosen])


def real_examples(picture: Array, points: Array) -> Array:
    labels, tiers, _ = described(picture)
    return table_of(tiers, labels[points[:, 0], points[:, 1]] - 1, points[:, 2])


def whitening(features: Array) -> Array:
    """Hues are small differences between features that all follow the light. Unless parted, noise drowns them."""
    variances, axes = np.linalg.eigh(np.corrcoef(features.T))
    return np.asarray(axes / np.sqrt(variances + LEAST_VARIANCE) @ axes.T / features.std(axis=0, dtype=float)[:, None])


def fit(table: Array) -> MLP:
    count, local = table.shape[1] - 1, len(TIERS) * TIER_FEATURES
    scaling, noise = np.zeros((count, count)), np.zeros(count)
    for part, deviation in (slice(local), NOISE), (slice(local, count), SCENE_NOISE):
        scaling[part, part], noise[part] = whitening(table[::11, part]), deviation
    noise[-1] = FLAG_NOISE
    return train(table, noise, STEPS, scaling)


def main(data: Path) -> None:
    real = defaultdict(list)
    for source, picture, points in labelled_pictures(data):
        real[source].append(real_examples(picture, points))
    grounds, tables = [simulate_ground(number) for number in range(GROUNDS)], []
    for take, seeds in PICTURES.items():
        for seed in seeds:
            picture, shadow = take(ColourAugmentation(grounds[seed % GROUNDS], seed))
            table = simulated_examples(picture, shadow, np.random.default_rng(seed))
            if take is not ColourAugmentation.photo or table[:, -1].mean() < MOST_SHADOW:
                tables.append(table)
    count, random = len(tables) * SEGMENTS_A_PICTURE, np.random.default_rng(0)
    tables += [random.choice(np.concatenate(rows), int(REAL_SHARES[source] * count)) for source, rows in real.items()]
    save(BAND_SET, fit(np.concatenate(tables)))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]))

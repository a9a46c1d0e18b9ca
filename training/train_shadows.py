"""Trains the networks of the learnt shadow index on simulated scenes, and writes core/methods/shadows/networks.npz.

    scripts/python training/train_shadows.py

It needs no data, and takes under ten minutes on one core. The network for red, green and blue has its own script,
train_shadow_colours.py.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from mlp import fit_mlp
from shadow_scenes import Augmentation, simulate_ground

from girih.core.base.arrays import Array, Mask
from girih.core.base.pixels.roles import BAND_SETS, ROLE_NAMES
from girih.core.learning.mlp import MLP, load_mlps, save_mlps
from girih.core.methods.regions.multiresolution import Merging
from girih.core.methods.shadows import network
from girih.core.methods.shadows.context import Tier, describe_tiers
from girih.core.methods.shadows.detection import Pixels, fit_segmentation, sample_of
from girih.core.methods.shadows.levels import brightness

GROUNDS, PICTURES_A_GROUND = 300, 10
SEGMENTS_A_PICTURE = 350
HIDDEN = (64, 32)
EPOCHS, BATCH, DECAY = 10, 512, 0.1
#: Noise, in deviations of a feature, keeps the network from leaning on fine traits of the simulator. The scene's own
#: features get most: each picture is one example of them, and a wrong guess from them spoils a whole mask.
NOISE, SCENE_NOISE = 0.3, 0.5


def pictures() -> Iterator[tuple[Array, Mask]]:
    for number in range(GROUNDS):
        ground = simulate_ground(number)
        for take in range(PICTURES_A_GROUND):
            yield Augmentation(ground, number * 100 + take).picture()


def examples(picture: Array, shadow: Mask, band_set: tuple[str, ...], random: np.random.Generator) -> Array:
    """Some segments' features, with the share in shadow as the last column."""
    if band_set == ("grey",):
        image: Array = (picture @ random.dirichlet([2, 4, 4, 2]).astype(np.float32))[..., None]
    else:
        image = picture.take([ROLE_NAMES.index(role) for role in band_set], axis=2)
    pixels = Pixels(image, np.ones(shadow.shape, bool))
    levels, merging = fit_segmentation(sample_of(pixels), True, 0.1, 0.9)
    # Users may set another scale.
    merging = Merging(merging.criterion, merging.scale * float(np.exp(abs(random.normal(0, 0.25)))))
    graph, labels = merging.graph_and_labels(image, pixels.valid)
    shares = np.bincount(labels[shadow], minlength=graph.count + 1)[1:] / graph.sizes
    # Dark segments are the hard ones. Choosing by what the network sees does not bias its answers.
    light = brightness(levels.relative(graph.means * merging.criterion.level + merging.criterion.low))
    chances = graph.sizes.astype(float) ** 0.8 / (0.15 + light) ** 1.3
    chosen = random.choice(graph.count, SEGMENTS_A_PICTURE, p=chances / chances.sum())
    return table_of(describe_tiers(graph, merging, levels), chosen, shares[chosen])


def table_of(tiers: Sequence[Tier], chosen: Array, shares: Array) -> Array:
    columns, items = [], chosen
    for tier in tiers:
        items = tier.parents[items] if len(tier.parents) else items
        columns.append(tier.features.T[items])
    return np.column_stack([*columns, shares]).astype(np.float32)


def train(table: Array, noise: Array, steps: int, scaling: Array | None = None) -> MLP:
    return fit_mlp(table[:, :-1], table[:, -1], HIDDEN, steps, noise=noise, decay=DECAY, scaling=scaling)


def save(band_set: tuple[str, ...], mlp: MLP) -> None:
    """Replace one of the shipped networks."""
    others = load_mlps(network.WEIGHTS_FILE, network.FORMAT)
    save_mlps(network.WEIGHTS_FILE, network.FORMAT, {**others, "_".join(band_set): mlp})


def main(scenes: Iterable[tuple[Array, Mask]]) -> None:
    random = np.random.default_rng(0)
    tables: dict[tuple[str, ...], list[Array]] = defaultdict(list)
    for number, (picture, shadow) in enumerate(scenes):
        for band_set in BAND_SETS[0], BAND_SETS[2 + number % 2]:  # The two rarer sets share the pictures.
            tables[band_set].append(examples(picture, shadow, band_set, random))
    for bands, parts in tables.items():
        table = np.concatenate(parts)
        scaling = np.diag(1 / (table[:, :-1].std(axis=0, dtype=float) + 1e-6))
        noise = np.full(table.shape[1] - 1, NOISE)
        noise[-(2 * len(bands) + 4) :] = SCENE_NOISE  # Each band's haze and median, and four tones.
        save(bands, train(table, noise, EPOCHS * len(table) // BATCH, scaling))


if __name__ == "__main__":
    main(pictures())

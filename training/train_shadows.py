"""Trains the networks of the learnt shadow index on simulated scenes, and writes core/methods/shadows/networks.npz.

    scripts/python training/train_shadows.py

It needs no data, and takes under ten minutes on one core. The network for red, green and blue has its own script,
train_shadow_colours.py.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
from shadow_scenes import Photographer, simulate_ground

from girih.core.base.arrays import Array, Mask
from girih.core.base.pixels.roles import BAND_SETS, ROLE_NAMES
from girih.core.methods.regions.multiresolution import Merging
from girih.core.methods.shadows import network
from girih.core.methods.shadows.context import Tier, describe_tiers
from girih.core.methods.shadows.detection import Pixels, fit_segmentation, sample_of
from girih.core.methods.shadows.levels import brightness

GROUNDS, PICTURES_A_GROUND = 300, 10
SEGMENTS_A_PICTURE = 350
HIDDEN = (64, 32)
EPOCHS, BATCH, LEARNING_RATE, DECAY = 10, 512, 4e-3, 0.1
#: Noise, in deviations of a feature, keeps the network from leaning on fine traits of the simulator. The scene's own
#: features get most: each picture is one example of them, and a wrong guess from them spoils a whole mask.
NOISE, SCENE_NOISE = 0.3, 0.5

_DRAWS = 1 << 16  # Rows of noise, drawn once.


def pictures() -> Iterator[tuple[Array, Mask]]:
    for number in range(GROUNDS):
        ground = simulate_ground(number)
        for take in range(PICTURES_A_GROUND):
            yield Photographer(ground, number * 100 + take).picture()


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


def train(table: Array, scaling: Array, noise: Array, steps: int, random: np.random.Generator) -> list[Array]:
    """Adam on the cross-entropy, with weight decay.

    It sees the centred features times the matrix `scaling`, plus noise. The first layer takes in that transform.
    """
    mean = table[:, :-1].mean(axis=0, dtype=float)
    inputs, targets = (table[:, :-1] - mean.astype(np.float32)) @ scaling.astype(np.float32), table[:, -1:]
    widths = (inputs.shape[1], *HIDDEN, 1)
    weights = [random.normal(0, (2 / n) ** 0.5, (n, m)).astype(np.float32) for n, m in zip(widths, widths[1:])]
    biases = [np.zeros(width, np.float32) for width in widths[1:]]
    firsts, seconds = ([np.zeros_like(part) for part in weights + biases] for _ in range(2))
    draws = noise.astype(np.float32) * random.standard_normal((_DRAWS + BATCH, widths[0]), np.float32)
    for step in range(1, steps + 1):
        batch, start = random.integers(len(table), size=BATCH), random.integers(_DRAWS)
        noisy = inputs[batch] + draws[start : start + BATCH]
        rate = LEARNING_RATE * min(step / 200, 1 - step / steps)
        gradients = _gradients(weights, biases, noisy, targets[batch])
        for part, gradient, first, second in zip(weights + biases, gradients, firsts, seconds):
            first += 0.1 * (gradient - first)
            second += 0.01 * (gradient**2 - second)
            part -= rate * (first / (np.sqrt(second) + 1e-7) + DECAY * part)
    weights[0] = scaling @ weights[0]
    biases[0] = biases[0] - mean @ weights[0]
    return [np.column_stack([weight.T, bias]).astype(np.float32) for weight, bias in zip(weights, biases)]


def _gradients(weights: list[Array], biases: list[Array], inputs: Array, targets: Array) -> list[Array]:
    layers = [inputs]
    for weight, bias in zip(weights[:-1], biases):
        layers.append(np.maximum(layers[-1] @ weight + bias, 0))
    error = (0.5 + 0.5 * np.tanh((layers[-1] @ weights[-1] + biases[-1]) / 2) - targets) / len(inputs)
    of_weights: list[Array] = []
    of_biases: list[Array] = []
    for weight, layer in zip(weights[::-1], layers[::-1]):
        of_weights.insert(0, layer.T @ error)
        of_biases.insert(0, error.sum(axis=0))
        error = (error @ weight.T) * (layer > 0)
    return of_weights + of_biases


def save(band_set: tuple[str, ...], layers: Sequence[Array]) -> None:
    """Replace one of the shipped networks."""
    path = Path(network.__file__).with_name(network.WEIGHTS_FILE)
    with np.load(path) as saved:
        arrays = {**saved, **{"_".join([*band_set, str(depth)]): layer for depth, layer in enumerate(layers)}}
    np.savez_compressed(path, **arrays)


def main(scenes: Iterable[tuple[Array, Mask]]) -> None:
    random = np.random.default_rng(0)
    tables: dict[tuple[str, ...], list[Array]] = defaultdict(list)
    for number, (picture, shadow) in enumerate(scenes):
        for band_set in BAND_SETS[0], BAND_SETS[2 + number % 2]:  # The two rarer sets share the pictures.
            tables[band_set].append(examples(picture, shadow, band_set, random))
    for bands, parts in tables.items():
        table = np.concatenate(parts)
        scaling = np.diag(1 / (table[:, :-1].std(axis=0, dtype=float) + 1e-6))
        noise = np.full(len(scaling), NOISE)
        noise[-(2 * len(bands) + 4) :] = SCENE_NOISE  # Each band's haze and median, and four tones.
        save(bands, train(table, scaling, noise, EPOCHS * len(table) // BATCH, random))


if __name__ == "__main__":
    main(pictures())

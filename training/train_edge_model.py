"""Rebuilds the edge model that comes with Girih. Takes a few minutes and 2 GB.

    scripts/python training/train_edge_model.py [output]

It learns from simulated scenes, and from the half of `dubai-aerial` that the benchmarks do not score on.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
from dead_leaves import dead_leaves
from scipy import ndimage

from girih.benchmarks.datasets import dubai_aerial
from girih.core.base.arrays import Array, as_image
from girih.core.base.colour import ColourSpace
from girih.core.base.parallel import parallel_map
from girih.core.methods.edges.forest import storage
from girih.core.methods.edges.forest.model import Forest
from girih.core.methods.edges.forest.training import Example, train_tree
from girih.core.simulation import field_scene, urban_scene

SIDE = 320
SCENES = 176
TREES = 4
PATCHES_A_SCENE = 1500
LINE_THRESHOLD = 0.2
#: Tests and benchmarks use small seeds, so they never meet a training scene.
FIRST_SEED = 1_000_000


def example(number: int) -> Example:
    generator = np.random.default_rng(FIRST_SEED + number)
    if number % 4 < 2:
        picture, labels = dead_leaves(SIDE, generator)
    else:
        simulate = urban_scene if number % 4 == 2 else field_scene
        scene = simulate(SIDE, FIRST_SEED + number, pixel_size=float(generator.choice([0.2, 0.3, 0.5])))
        picture, labels = (scene.rgb, scene.rgb, scene.bands)[generator.integers(3)], scene.labels
        picture = _roughened(picture.astype(np.float32), generator)
    image, valid = as_image(picture)
    return Example(ColourSpace.of(image, valid).apply(image), labels, valid)


def real_examples() -> Iterator[Example]:
    """Their labels are coarse, which teaches that not every small thing is an object."""
    for sample in dubai_aerial(first=1):
        image, valid = as_image(sample.image)
        colours = ColourSpace.of(image, valid).apply(image)
        for corner in product((slice(SIDE), slice(-SIDE, None)), repeat=2):
            yield Example(colours[corner], sample.references[0][corner], valid[corner])


def _roughened(picture: Array, generator: np.random.Generator) -> Array:
    """Real ground has more clutter than the simulator's."""
    grain = ndimage.gaussian_filter(generator.standard_normal(picture.shape[:2]), generator.uniform(0.5, 1.5))
    return picture * (1 + grain / grain.std() * generator.uniform(0, 0.08))[..., None]


def varied(original: Example, generator: np.random.Generator) -> Example:
    """Turned, in other hues or in grey, and in other contrast: the forest must not learn the simulator's colours."""
    turned = original.turned(int(generator.integers(8)))
    colours = turned.colours.copy()
    angle, saturation = generator.uniform(0, 2 * np.pi), generator.uniform(0.4, 1.4) * (generator.random() > 0.15)
    hue = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]], np.float32)
    colours[..., 1:3] = colours[..., 1:3] @ hue
    colours[..., 1:] *= saturation
    colours *= generator.uniform(0.5, 1.1)
    colours[..., 0] += generator.uniform(0, 25)
    return Example(colours, turned.labels, turned.usable)


def tree(examples: list[Example], seed: int) -> Forest:
    generator = np.random.default_rng(seed)
    shares = ((varied(original, generator), PATCHES_A_SCENE) for original in examples)
    return train_tree(shares, PATCHES_A_SCENE * len(examples), generator)


def main() -> None:
    target = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(storage.__file__).with_name("default.girih")
    examples = [*real_examples(), *parallel_map(example, range(SCENES))]
    forest = Forest.of_trees(parallel_map(lambda seed: tree(examples, seed), range(TREES)), LINE_THRESHOLD)
    target.write_bytes(storage.forest_to_bytes(forest))
    print(f"{target}: {len(forest.child)} nodes, {target.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()

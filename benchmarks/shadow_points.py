"""Shadow masks of aerial and drone pictures, on the model-labelled points of shadow_points.csv.

scripts/python benchmarks/shadow_points.py [scoring|tuning]

The `even` points were drawn evenly over each set's pixels. The `stratified` ones were drawn within three strata of
brightness, mostly from the two dark ones. All were labelled from enlarged crops, with no mask in view. A roof's slope
that faces away from the sun counts as shadow. Points whose light could not be told are marked unsure, and are not
scored. Each set's SOURCE.txt credits its imagery.
"""

from __future__ import annotations

import csv
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np

from girih.core import shadow_mask
from girih.core.base.arrays import Array

#: Images whose names start so tuned the method or trained it, as did these sets and the left of `_HALVED`.
_TUNING = (
    *("bishop", "claremont", "palm_springs", "santa_monica_2018"),
    *("banepa_edge_a1.", "banepa_town_a3.", "banepa_town_a5.", "banepa_town_a11.", "zanzibar_a1."),
)
_TUNING_SETS = ("isprs", "inria-buildings", "bonn-trees", "nwpu-vhr10")
_HALVED, _FIRST_SCORING_COLUMN = "kampala_large.tif", 768
#: The quantiles of an image's brightness that part the strata.
_STRATA = (0.1, 0.3)


def points_by_image() -> dict[tuple[str, str], list[dict[str, str]]]:
    points = defaultdict(list)
    for line in csv.DictReader(Path(__file__).with_suffix(".csv").read_text().splitlines()):
        points[line["data"], line["image"]].append(line)
    return points


def masks_of(data: str, image: Array) -> dict[str, Array]:
    masks = {"RGB": shadow_mask(image[..., :3])}
    if data == "naip-urban":
        masks["RGB and NIR"] = shadow_mask(image, red=1, green=2, blue=3, nir=4)
    return masks


def rows(part: str) -> Iterator[tuple[Any, ...]]:
    """Each point stands for an equal share of the pixels of its place and stratum."""
    answers = defaultdict(list)
    areas: Counter[tuple[str, int]] = Counter()
    counts: Counter[tuple[str, int]] = Counter()
    for (data, name), points in points_by_image().items():
        if name != _HALVED and (name.startswith(_TUNING) or data in _TUNING_SETS) != (part == "tuning"):
            continue
        image = datasets.read_image(datasets.folder(data) / "images" / name)
        light = image[..., :3].sum(axis=2)
        strata = np.digitize(light, np.quantile(light, _STRATA), right=True)
        if name == _HALVED:
            strata[:, (np.arange(light.shape[1]) < _FIRST_SCORING_COLUMN) != (part == "tuning")] = -1
        place = "zanzibar" if name.startswith("zanzibar") else data
        areas.update({(place, stratum): int((strata == stratum).sum()) for stratum in range(len(_STRATA) + 1)})
        masks = masks_of(data, image)
        for point in points:
            at = int(point["row"]), int(point["column"])
            cell = place, int(strata[at])
            counts[cell] += 1
            for bands, mask in masks.items():
                if strata[at] >= 0 and point["label"] != "unsure":
                    answers[data, bands].append((cell, mask[at], point["label"] == "shadow", point["draw"] == "even"))
    for case, listed in sorted(answers.items()):
        weights = np.array([areas[answer[0]] / counts[answer[0]] for answer in listed])
        found, truth, is_even = np.array([answer[1:] for answer in listed]).T
        resampled = np.random.default_rng(0).poisson(1, (500, len(weights))) * weights
        scores = (_f_score(found, truth, weights), _f_score(found, truth, resampled).std())
        on_even = _f_score(found, truth, 1.0 * is_even) if is_even.any() else None
        yield *case, len(listed), truth.sum(), (found & truth).sum(), (found & ~truth).sum(), *scores, on_even


def _f_score(found: Array, truth: Array, weights: Array) -> Any:
    return 2 * (weights @ (found & truth)) / np.maximum(weights @ found + weights @ truth, 1e-9)


def accuracy(part: str) -> None:
    header = ("set", "bands", "points", "in shadow", "found", "false", "weighted F", "its deviation", "F, even points")
    harness.print_table(header, rows(part), f"Model-labelled {part} points")


if __name__ == "__main__":
    harness.run_modes(scoring=partial(accuracy, "scoring"), tuning=partial(accuracy, "tuning"))

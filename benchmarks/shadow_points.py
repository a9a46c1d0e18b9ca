"""Shadow masks of aerial and drone pictures, on the model-labelled points of shadow_points.csv.

scripts/python benchmarks/shadow_points.py

The points were drawn evenly over each set's pixels with a fixed seed, borders of shadows included, and labelled from
enlarged crops before any mask was seen. A roof's slope that faces away from the sun counts as shadow. Points whose
light could not be told are marked unsure, and are not scored. Each set's SOURCE.txt credits its imagery.
"""

from __future__ import annotations

import csv
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import datasets
import harness
import numpy as np

from girih.core import shadow_mask

#: Images whose names start so tuned the method or trained it, as did the left of `_HALVED`.
_TUNING = (
    *("bishop", "claremont", "palm_springs", "santa_monica_2018", "potsdam"),
    *("banepa_edge_a1.", "banepa_town_a3.", "banepa_town_a5.", "banepa_town_a11.", "zanzibar_a1."),
)
_HALVED, _LAST_TUNING_COLUMN = "kampala_large.tif", 767


class Point(NamedTuple):
    row: int
    column: int
    is_shadow: bool
    is_tuning: bool


def points_by_image() -> dict[tuple[str, str], list[Point]]:
    points = defaultdict(list)
    for line in csv.DictReader(Path(__file__).with_suffix(".csv").read_text().splitlines()):
        name, row, column = line["image"], int(line["row"]), int(line["column"])
        is_tuning = name.startswith(_TUNING) or (name == _HALVED and column <= _LAST_TUNING_COLUMN)
        if line["label"] != "unsure":
            points[line["data"], name].append(Point(row, column, line["label"] == "shadow", is_tuning))
    return points


def rows() -> Iterator[tuple[Any, ...]]:
    answers = defaultdict(list)
    for (data, name), points in points_by_image().items():
        image = datasets.read_image(datasets.folder(data) / "images" / name)
        masks = {"RGB": shadow_mask(image[..., :3])}
        if data == "naip-urban":
            masks["RGB and NIR"] = shadow_mask(image, red=1, green=2, blue=3, nir=4)
        for bands, mask in masks.items():
            for point in points:
                for part in ("all", "tuning" if point.is_tuning else "scoring"):
                    answers[data, bands, part].append((mask[point.row, point.column], point.is_shadow))
    for case, pairs in sorted(answers.items()):
        found, truth = np.array(pairs).T
        hits, shadows, marked = (int(chosen.sum()) for chosen in (found & truth, truth, found))
        yield *case, len(pairs), shadows, hits, marked - hits, 2 * hits / (shadows + marked)


def accuracy() -> None:
    header = ("set", "bands", "part", "points", "in shadow", "found", "false", "F")
    harness.print_table(header, rows(), "Random model-labelled points")


if __name__ == "__main__":
    harness.run_modes(accuracy=accuracy)

"""Smoothed outlines: the vertices that remain, the polygons that break, and the time.

Usage: scripts/python benchmarks/outlines.py [vertices|speed]
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import datasets
import harness
from osgeo import ogr

from girih import core

SEGMENTERS = ("eslic", "slic", "meanshift", "multiresolution", "felzenszwalb")


def _scenes() -> dict[str, Path]:
    return {
        "oam-buildings": datasets.folder("oam-buildings") / "images" / "kampala_large.tif",
        "zurich-summer": sorted((datasets.folder("zurich-summer") / "images").glob("*.tif"))[-1],
    }


def _tally(path: Path) -> tuple[int, int, int]:
    """A layer's vertices, those of them at which a ring turns, and its invalid polygons."""
    dataset, vertices, turns, invalid = ogr.Open(str(path)), 0, 0, 0
    for feature in dataset.GetLayer(0):
        polygon = feature.GetGeometryRef()
        vertices += sum(ring.GetPointCount() for ring in polygon)
        turns += sum(ring.GetPointCount() for ring in polygon.SimplifyPreserveTopology(0))
        invalid += not polygon.IsValid()
    return vertices, turns, invalid


def vertices() -> None:
    def rows(folder: Path) -> Iterator[list[Any]]:
        labels, polygons = folder / "labels.tif", folder / "polygons.gpkg"
        for name, image in _scenes().items():
            for algorithm in SEGMENTERS:
                count = core.run(algorithm, INPUT=image, OUTPUT=polygons, OUTPUT_LABELS=labels)["SEGMENT_COUNT"]
                steps, found = _tally(polygons)[1], []
                for tolerance in (1, 2):
                    files = {"INPUT": image, "LABELS": labels, "OUTPUT": polygons}
                    core.run("describesegments", **files, BANDS=[1], OUTLINE_TOLERANCE=tolerance)
                    found.append(_tally(polygons))
                yield [name, algorithm, count, *(one[0] / steps for one in found), sum(one[2] for one in found)]

    with tempfile.TemporaryDirectory() as folder:
        header = ["scene", "segmenter", "segments", "vertices left at 1", "at 2", "invalid polygons"]
        harness.print_table(header, rows(Path(folder)), "Over the turns of the pixel outlines")


def speed() -> None:
    def rows(image: Path) -> Iterator[list[Any]]:
        for algorithm in ("slic", "eslic"):
            run = partial(core.run, algorithm, INPUT=image, OUTPUT=image.with_suffix(".gpkg"))
            steps, smooth = (harness.best_of(partial(run, OUTLINE_TOLERANCE=tolerance)) for tolerance in (0, 1))
            ratios = smooth.seconds / steps.seconds, smooth.cpu_seconds / steps.cpu_seconds
            yield [algorithm, steps.seconds, smooth.seconds, *ratios]

    with tempfile.TemporaryDirectory() as folder:
        image = harness.write_speed_image(Path(folder, "image.tif"))
        header = ["segmenter", "seconds at 0", "at 1", "ratio", "ratio of CPU time"]
        harness.print_table(header, rows(image), "2048 x 2048, file to polygons")


if __name__ == "__main__":
    harness.run_modes(vertices=vertices, speed=speed)

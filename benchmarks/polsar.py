"""The radar methods and Felzenszwalb beside their peers. The modes are accuracy, edges, graph, speed and picture.

GIRIH_SIDE sets the side of the speed images, for a quick check.
"""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import cv2
import datasets
import harness
import numpy as np
from osgeo import gdal_array
from scipy import ndimage
from skimage import segmentation

from girih.benchmarks.measures import field_f
from girih.benchmarks.on_arrays import classic_edges, frost
from girih.core import felzenszwalb, polsar_segments, threads
from girih.core.base.arrays import Array
from girih.core.base.radar.matrices import T3, basis_change, decibels, span
from girih.core.base.segments.pieces import connected_pieces
from girih.core.io.polsar.products import open_radar
from girih.core.methods.metrics.boundaries import boundary_pixels
from girih.core.methods.metrics.masks import score_mask
from girih.core.methods.polsar.pauli import pauli
from girih.core.simulation.wishart import FieldScene, wishart_fields

Segmenter = Callable[[Array], Array]

#: Seeds below 100 were used in tuning.
SEEDS = range(100, 104)
#: Flevoland's halves: crops alone, and crops with the sea and the wood.
LEFT, RIGHT = np.s_[:, :512], np.s_[:, 512:]
#: Classes whose one sea and one wood the reference draws as many patches.
WATER, FOREST = 1, 2
#: VV and HV, and HH, from Pauli's target vector.
DUAL, SINGLE = (basis_change(np.array(basis) / 2**0.5) for basis in ([[1, -1, 0], [0, 0, 1]], [[1, 1, 0]]))


def flevoland() -> tuple[Array, Array]:
    folder = datasets.folder("flevoland-airsar")
    radar = open_radar(str(folder / "T3"))
    return radar.read(radar.grid.whole)[0], datasets.read_image(folder / "truth.tif")[..., 0]


def farms(**settings: Any) -> list[FieldScene]:
    return [wishart_fields((256, 256), seed=seed, **settings) for seed in SEEDS]


def plain_felzenszwalb(stack: Array) -> Array:
    """The quick way with library calls: the diagonal in dB after a 5 x 5 mean."""
    levels = decibels(ndimage.uniform_filter(stack[..., T3.powers], (5, 5, 1)), 1e-8)
    labels = segmentation.felzenszwalb(levels, 255 * 15, 0, 50)
    return connected_pieces(labels + 1)[0]


def accuracy() -> None:
    stack, truth = flevoland()
    _compare_segmenters(stack, truth)
    _turn_and_scale(stack, truth)


def _compare_segmenters(stack: Array, truth: Array) -> None:
    regions = partial(polsar_segments, thresholds=0, published=True)
    methods: dict[str, Segmenter] = {
        "defaults": polsar_segments,
        "`THRESHOLDS=0`": partial(polsar_segments, thresholds=0),
        "`SCALE=50`": partial(polsar_segments, scale=50),
        "`SCALE=50`, `THRESHOLDS=0`": partial(polsar_segments, scale=50, thresholds=0),
        "from quickshift": partial(polsar_segments, region_method="quickshift"),
        "from SLIC": partial(polsar_segments, region_method="slic"),
        "`REFINE` off": partial(polsar_segments, refine=False),
        "`PUBLISHED`": partial(polsar_segments, published=True),
        "Felzenszwalb regions alone": regions,
        "quickshift regions alone": partial(regions, region_method="quickshift"),
        "SLIC regions alone": partial(regions, region_method="slic"),
        "scikit-image's Felzenszwalb": plain_felzenszwalb,
        "defaults, VV and HV only": lambda image: polsar_segments(image @ DUAL),
        "defaults, HH only": lambda image: polsar_segments(image @ SINGLE),
    }
    sets = [farms(contrast=1), farms(looks=1, texture=0.5, drift=5)]

    def rows() -> Iterator[list[Any]]:
        for name, method in methods.items():
            labels = method(stack)
            simulated = [np.mean([field_f(method(farm.stack), farm.fields) for farm in scenes]) for scenes in sets]
            real = [field_f(labels[part], truth[part]) for part in (LEFT, RIGHT, ...)]
            farmland = field_f(labels, truth * ~np.isin(truth, (WATER, FOREST)))
            yield [name, labels.max(), *(f"{score:.3f}" for score in (*real, farmland, *simulated))]

    header = ["method", "segments", "left half", "right half", "whole", "farmland", "low contrast", "one look"]
    harness.print_table(header, rows(), "Field F")


def _turn_and_scale(stack: Array, truth: Array) -> None:
    def turned(image: Array, turn: int) -> Array:
        return np.rot90(image.swapaxes(0, 1) if turn >= 4 else image, turn)

    def rows() -> Iterator[list[Any]]:
        for name, image in (("quad-pol", stack), ("VV and HV", stack @ DUAL)):
            found = [polsar_segments(turned(image, turn)) for turn in range(8)]
            scores = [field_f(labels, turned(truth, turn)) for turn, labels in enumerate(found)]
            gained = field_f(polsar_segments(image * 1000), truth)
            figures = gained, min(scores), np.mean(scores), max(scores)
            yield [name, *(f"{f:.3f}" for f in figures), max(labels.max() for labels in found)]

    header = ["data", "gain of 1000", "least of 8 orientations", "mean", "greatest", "most segments"]
    harness.print_table(header, rows(), "Field F on Flevoland")


def edges() -> None:
    def total_power(stack: Array, **settings: Any) -> Array:
        return classic_edges(span(stack, T3), radiometry="power", **settings)

    methods: dict[str, Segmenter] = {
        "entropy as published": partial(total_power, method="entropy", thresholds=7, contrast=0, sigma=0),
        "entropy": partial(total_power, method="entropy"),
        "Canny": partial(total_power, method="canny"),
        "Laplacian": partial(total_power, method="laplacian"),
        "entropy on the three Pauli powers": partial(classic_edges, method="entropy"),
        "Canny on the three Pauli powers": partial(classic_edges, method="canny"),
    }
    sets = [farms(looks=4), farms(looks=36)]

    def errors(method: Segmenter, scenes: list[FieldScene]) -> list[str]:
        scores = [score_mask(method(farm.stack) > 0, boundary_pixels(farm.fields), tolerance=1) for farm in scenes]
        omission, commission = (100 * np.mean([score[key] for score in scores]) for key in ("OMISSION", "COMMISSION"))
        return [f"{value:.1f}" for value in (omission, commission, omission + commission)]

    header = [
        "detector",
        *(f"{kind}, {looks} looks" for looks in (4, 36) for kind in ("omission", "commission", "sum")),
    ]
    rows = ([name, *errors(method, sets[0]), *errors(method, sets[1])] for name, method in methods.items())
    harness.print_table(header, rows, "Edge errors on simulated fields (%)")


def opencv_graph(image: Array) -> Array:
    return np.asarray(cv2.ximgproc.segmentation.createGraphSegmentation(0.8, 100, 50).processImage(image))


def graph() -> None:
    peer = "OpenCV: sigma 0.8, k 100, minimum 50"

    sets = {"BSDS500 val, every fourth": list(datasets.bsds500(every=4)), "Dubai": list(datasets.dubai_aerial())}
    keys = ("SEGMENT_COUNT", "ASA", "RECALL", "BOUNDARY_SHARE")
    methods: dict[str, Segmenter] = {"Girih, defaults": felzenszwalb, peer: opencv_graph}
    rows = (
        [data, name, *map(harness.mean_scores(method, samples).get, keys)]
        for data, samples in sets.items()
        for name, method in methods.items()
    )
    harness.print_table(["data", "method", "segments", "ASA", "recall", "boundary"], rows, "Felzenszwalb")


def speed() -> None:
    side = int(os.environ.get("GIRIH_SIDE", 2048))
    image, stack = harness.speed_image(side), flevoland()[0][:side, :side]
    levels = frost(stack)

    def alone(call: Callable[[], Any]) -> Any:
        with threads(1):
            return call()

    races: list[tuple[str, Callable[[], Any], str, Callable[[], Any]]] = [
        (f"`felzenszwalb`, {side} x {side}", partial(felzenszwalb, image), "OpenCV", partial(opencv_graph, image)),
        (
            "`polsarsegments`, Flevoland",
            partial(polsar_segments, stack),
            "scikit-image's `felzenszwalb` on the filtered stack",
            partial(segmentation.felzenszwalb, levels, 5, 0.8, 50),
        ),
    ]

    def rows() -> Iterator[list[Any]]:
        for name, ours, peer, theirs in races:
            timings = [harness.best_of(ours), harness.best_of(partial(alone, ours), 2), harness.best_of(theirs, 2)]
            yield [name, timings[0].seconds, timings[1].cpu_seconds, peer, timings[2].seconds, timings[2].cpu_seconds]

    harness.print_table(["in memory", "seconds", "CPU, one thread", "peer", "seconds", "CPU"], rows())
    harness.print_table(
        ["whole command", "seconds", "CPU"], _frost_commands(2 * side), f"Frost, {2 * side} x {2 * side}"
    )


def _frost_commands(side: int) -> Iterator[list[Any]]:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.tif"), Path(folder, "out.tif")
        power = wishart_fields((512, 512)).stack[..., 0]
        gdal_array.SaveArray(np.tile(power, (side // 512 + 1,) * 2)[:side, :side], str(source)).FlushCache()
        commands: dict[str, list[Any]] = {
            "Girih": harness.qgis_command("girih:frost", INPUT=source, OUTPUT_RASTER=target)
        }
        if shutil.which("otbcli_Despeckle"):
            options = ["-filter", "frost", "-filter.frost.rad", "2", "-filter.frost.deramp", "2"]
            commands["Orfeo"] = ["otbcli_Despeckle", "-in", source, *options, "-out", target]
        for name, command in commands.items():
            best = min((harness.run_command(command) for _ in range(3)), key=lambda run: run.seconds)
            yield [name, best.seconds, best.cpu_seconds]


def picture() -> None:
    """A simulated farm, its entropy edges and its segments."""
    stack = wishart_fields((280, 280), contrast=2, seed=SEEDS[0]).stack
    outlined = pauli(frost(stack))
    outlined[boundary_pixels(polsar_segments(stack))] = 255
    edges = np.repeat(255 * (classic_edges(stack, method="entropy") == 0).astype(np.uint8)[..., None], 3, axis=2)
    path = harness.ROOT / "docs" / "images" / "polsar.jpg"
    cv2.imwrite(str(path), np.hstack([pauli(stack), edges, outlined])[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, 80])


if __name__ == "__main__":
    harness.run_modes(accuracy=accuracy, edges=edges, graph=graph, speed=speed, picture=picture)

"""Edge model files: Girih's own, and OpenCV's model.yml or model.yml.gz."""

from __future__ import annotations

import re
import zlib
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import GirihError
from ..methods.edges.forest.features import INNER
from ..methods.edges.forest.model import Forest
from ..methods.edges.forest.storage import SIGNATURE, NewerFormatError, forest_from_bytes, shipped_forest

_LARGEST_BYTES = 1 << 29
_OPENCV_LINE_THRESHOLD = 0.2
#: The only layout that OpenCV's published model has, and the only one that the detector knows.
_OPENCV_OPTIONS = {
    "selfsimilarityGridSize": 5,
    "stride": 2,
    "shrinkNumber": 2,
    "patchSize": 32,
    "patchInnerSize": 16,
    "numberOfGradientOrientations": 4,
    "gradientSmoothingRadius": 0,
    "regFeatureSmoothingRadius": 2,
    "ssFeatureSmoothingRadius": 8,
    "gradientNormalizationRadius": 4,
}


def load_edge_model(name: str | None) -> Forest:
    """The forest in a file, told by its content; with no name, the one that comes with Girih."""
    if name is None:
        return shipped_forest()
    try:
        with Path(name).open("rb") as file:
            data = file.read(_LARGEST_BYTES)
    except OSError as error:
        raise GirihError(f"The edge model {name} cannot be read ({error.strerror}); check the path.") from None
    try:
        if data.startswith(SIGNATURE):
            return forest_from_bytes(data)
        if data.startswith(b"\x1f\x8b"):
            data = _gunzip(data)
        if b"numberOfTrees" in data[:4096]:
            return _opencv_forest(data.decode("utf-8-sig", errors="replace"))
    except NewerFormatError as error:
        raise GirihError(f"The edge model {name} is from a newer Girih ({error}); update the plugin.") from None
    except ValueError as error:
        raise GirihError(f"The edge model {name} is unusable: {error}; copy it again, or train a new one.") from None
    raise GirihError(f"{name} is not an edge model; choose a file from girih:trainedges, or OpenCV's model.yml.gz.")


def _gunzip(data: bytes) -> bytes:
    unpacker = zlib.decompressobj(16 + zlib.MAX_WBITS)
    try:
        text = unpacker.decompress(data, _LARGEST_BYTES)
    except zlib.error:
        raise ValueError("its checksum fails") from None
    if not unpacker.eof:
        raise ValueError("it is cut off")
    return text


def _opencv_forest(text: str) -> Forest:
    # The first line is not standard YAML, and a parser would take minutes, so the lists are scanned.
    parts = re.split(r"^[ \t]*([A-Za-z]+)[ \t]*:", text, flags=re.MULTILINE)
    sections = dict(zip(parts[1::2], parts[2::2]))
    for option, usual in _OPENCV_OPTIONS.items():
        if _numbers(sections, option).tolist() != [usual]:
            raise ValueError(f"its {option} is not {usual}, the only value that Girih reads")
    trees, trees_at_once = (int(_whole(sections, name)[0]) for name in ("numberOfTrees", "numberOfTreesToEvaluate"))
    child, bounds, bins = (_whole(sections, name) for name in ("childs", "edgeBoundaries", "edgeBins"))
    if not 0 < trees <= len(child) < len(bounds) or len(child) % trees or (len(bounds) - 1) % len(child):
        raise ValueError("its tables differ in length")
    # A node may list the rings of its sharpening after its edge pixels.
    rings, tree_size = (len(bounds) - 1) // len(child), len(child) // trees
    starts, ends = bounds[:-1:rings], bounds[1::rings]
    sizes = np.where(child == 0, ends - starts, 0)
    in_order = bounds[0] >= 0 and bounds[-1] <= len(bins) and (np.diff(bounds) >= 0).all()
    if not in_order or ((bins < 0) | (bins >= INNER * INNER)).any() or ((child < 0) | (child >= tree_size)).any():
        raise ValueError("its tables point outside themselves")
    mark_starts = np.r_[0, np.cumsum(sizes)]
    pixels = bins[np.repeat(starts - mark_starts[:-1], sizes) + np.arange(mark_starts[-1])]
    roots = np.arange(trees) * tree_size
    forest = Forest(
        roots,
        _whole(sections, "featureIds"),
        _numbers(sections, "thresholds").clip(-1e30, 1e30).astype(np.float32),
        np.where(child > 0, child - 1 + np.repeat(roots, tree_size), 0),
        mark_starts,
        (pixels % INNER * INNER + pixels // INNER).astype(np.uint16),
        trees_at_once,
        _OPENCV_LINE_THRESHOLD,
        from_opencv=True,
    )
    if fault := forest.fault():
        raise ValueError(fault)
    return forest


def _numbers(sections: dict[str, str], name: str) -> Array:
    rows = re.findall(r"\[([^\[\]]*)\]", sections.get(name, "")) or [sections.get(name, "")]
    try:
        numbers = np.concatenate([np.array(row.replace(",", " ").split(), float) for row in rows])
    except ValueError:
        raise ValueError(f"its {name} is not a list of numbers") from None
    if not numbers.size or not np.isfinite(numbers).all():
        raise ValueError(f"it has no proper {name}")
    return numbers


def _whole(sections: dict[str, str], name: str) -> Array:
    return _numbers(sections, name).clip(-(2**31), 2**31).astype(np.int64)

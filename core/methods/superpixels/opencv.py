"""OpenCV's SLICO (Achanta and others 2012) and LSC (Li and Chen 2015), made fit for masks, tiles and tiny images."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...base.arrays import Image, Labels, Mask, Origin
from ...base.libraries import OPENCV

#: OpenCV's constants are set for 8-bit Lab: lightness to 255, and the other axes about 128.
_LIGHTNESS_GAIN, _MIDDLE, _TOP = 2.55, 128, 255
#: At the default compactness this gives OpenCV's default ratio.
_RATIO_A_COMPACTNESS = 0.0075

_lock = threading.Lock()
_users = _hosts_threads = 0


def opencv_clusters(
    method: str, features: Image, valid: Mask, step: float, compactness: float, iterations: int, origin: Origin
) -> Labels:
    """Each pixel's cluster by "slico" or "lsc", before the clusters are made connected. The step is rounded."""
    from ..edges.detector import without_holes  # Here, so that plain SLIC starts without the forest.

    ximgproc: Any = OPENCV.load()
    side = max(round(step), 2)
    # Whole cells of the scene's grid, so that tiles start from the same centres; SLICO shifts every second row of
    # them. OpenCV crashes on less than a cell.
    before = [start % (2 * side) for start in origin]
    after = [max(-(lead + length) % side, 2 * side - lead - length) for lead, length in zip(before, valid.shape)]
    cells = np.pad(_as_lab_bytes(without_holes(features, valid)), [*zip(before, after), (0, 0)], "edge")
    with _one_thread():
        if method == "slico":
            clustering = ximgproc.createSuperpixelSLIC(cells, ximgproc.SLICO, side)
        else:
            cells[-1, -1, 0] = _TOP  # LSC scales by the greatest value, which must be the same in every tile.
            clustering = ximgproc.createSuperpixelLSC(cells, side, _RATIO_A_COMPACTNESS * compactness)
        clustering.iterate(iterations)
    clusters = clustering.getLabels()[before[0] :, before[1] :][: valid.shape[0], : valid.shape[1]]
    return np.ascontiguousarray(clusters, np.uint32)


def _as_lab_bytes(features: Image) -> Image:
    scaled = features + np.float32(_MIDDLE)
    scaled[..., 0] = features[..., 0] * np.float32(_LIGHTNESS_GAIN)
    return np.clip(scaled, 0, _TOP, out=scaled)


@contextmanager
def _one_thread() -> Iterator[None]:
    """LSC's threads race for pixels. Tiles run side by side instead, and the host's setting is put back after them."""
    global _users, _hosts_threads
    import cv2

    with _lock:
        _users += 1
        if _users == 1:
            _hosts_threads = cv2.getNumThreads()
            cv2.setNumThreads(1)
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                cv2.setNumThreads(_hosts_threads)

"""The preview of a segmenter or a detector."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.arrays import Array, Labels
from ..base.windows import Window
from ..pipeline.segment import Prepared
from . import inks
from .session import Session
from .view import borders


def draw_preview(session: Session, request: Mapping[str, Any]) -> dict[str, Any]:
    prepared = session.prepared(request["algorithm"], request["settings"], request["marks"])
    view = session.view(prepared.source.grid, prepared.tiling.halo)
    window = view.tile.window
    key = ("labels", request["algorithm"], repr((request["settings"], request["marks"])), view.tile)
    labels = session.cache.get_or_compute(key, lambda: labels_in(prepared, window))
    shown = view.shown(labels)
    picture: Array
    if request["look"] == "classes":
        picture = (inks.CLASSES.start + shown % len(inks.CLASSES)) * (shown > 0)
    else:
        picture = (shown > 0) * np.uint8(inks.MASK if request["look"] == "mask" else inks.CLEAR)
        picture[borders(shown)] = inks.OUTLINE
    count = np.count_nonzero(np.bincount(shown.ravel())[1:])
    return {"picture": view.packed(picture), "partial": view.is_partial, "count": int(count), "note": prepared.note}


def labels_in(prepared: Prepared, window: Window) -> Labels:
    image, valid = prepared.source.read(window)
    if not valid.any():
        return np.zeros(window.shape, np.uint32)
    result = prepared.method(image, valid, window)
    return np.asarray((result[0] if isinstance(result, tuple) else result) * valid, np.uint32)

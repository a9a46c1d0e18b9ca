"""The report of `findobjects`: the count, how it depends on the threshold, and pictures of objects."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Mask
from .page import Report

SHOWN, THUMBNAIL_SIDE = 12, 144

_COLUMNS, _GAP = 6, 4
_OUTLINE = (255, 240, 0)
_THRESHOLDS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.7)


class Thumbnail(NamedTuple):
    rank: int
    score: float
    rgb: Array
    inside: Mask


def found_objects_report(
    facts: Sequence[tuple[str, object]],
    warnings: Sequence[str],
    scores: Array,
    best: Sequence[Thumbnail],
    doubtful: Sequence[Thumbnail],
    refused: Sequence[Thumbnail],
) -> Report:
    report = Report("Found objects")
    report.table((), facts)
    for warning in warnings:
        report.paragraph(warning)
    report.heading("The count at other thresholds")
    report.table(("Threshold", "Objects"), [(least, int((scores >= least).sum())) for least in _THRESHOLDS])
    for title, advice, thumbnails in (
        ("The best objects", "If these are not what you want, add examples.", best),
        ("The most doubtful objects", "If most of these are wrong, raise THRESHOLD or add OTHERS.", doubtful),
        ("The best proposals that were left out", "If most of these are right, lower THRESHOLD.", refused),
    ):
        if thumbnails:
            first, last = thumbnails[0], thumbnails[-1]
            report.heading(title)
            ranks = f"Ranks {first.rank} to {last.rank}, row by row, with scores from {first.score:.2f}"
            report.picture(_contact_sheet(thumbnails), f"{ranks} to {last.score:.2f}. {advice}")
    return report


def _contact_sheet(thumbnails: Sequence[Thumbnail]) -> Array:
    from scipy import ndimage

    step = THUMBNAIL_SIDE + _GAP
    sheet = np.full((-(-len(thumbnails) // _COLUMNS) * step, _COLUMNS * step, 3), 255, np.uint8)
    for number, thumbnail in enumerate(thumbnails):
        top, left = (step * place for place in divmod(number, _COLUMNS))
        cell = sheet[top : top + THUMBNAIL_SIDE, left : left + THUMBNAIL_SIDE]
        cell[:] = thumbnail.rgb
        cell[ndimage.binary_dilation(thumbnail.inside, iterations=2) & ~thumbnail.inside] = _OUTLINE
    return sheet

"""The words and colours of the two evaluation reports."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import IntEnum

import numpy as np

from ..base.arrays import Array, Labels, Mask
from ..methods.metrics.boundaries import thin_outline
from ..specs.kinds import Result
from .page import Colour, MapScale, Report

_MEANINGS = {
    "ASA": "The share of pixels that would be right if each segment took its main region. Higher is better.",
    "UE": "How far segments leak across the reference's boundaries, as a share of the pixels. Lower is better.",
    "RECALL": "The share of the reference's boundary that has a segment boundary within the tolerance. Higher is "
    "better, but ragged outlines raise it too: read it with the share of boundary pixels.",
    "BDE": "The mean distance between the two sets of boundaries, in pixels. Lower is better.",
    "OS": "How much of a typical region lies outside its main segment. Lower is better.",
    "US": "How much of that main segment lies outside the region. Lower is better.",
    "PRI": "The share of pixel pairs that both put together or both keep apart. Higher is better.",
    "VOI": "The bits a pixel that it takes to turn the segments into the regions and back. Lower is better.",
    "GCE": "How far the one is from being a refinement of the other. Lower is better, but a single segment, or one "
    "for each pixel, also scores 0.",
    "WCSD": "The typical deviation of one band inside a segment, in the image's units. Lower is more uniform.",
    "EXPLAINED_VARIATION": "The share of the image's variance that the segments' means keep. Higher is better.",
    "COMPACTNESS": "How round the segments are. Squares score 0.785, and ragged or long shapes less.",
    "BOUNDARY_SHARE": "The share of pixels that touch another segment. At one count, lower means smoother outlines.",
    "SEGMENT_COUNT": "More segments improve most measures, so compare results of similar counts.",
    "COMPLETENESS": "The share of the reference's yes that the mask finds, also called recall. Higher is better.",
    "CORRECTNESS": "The share of the mask's yes that the reference confirms, also called precision. Higher is better.",
    "F": "The harmonic mean of completeness and correctness. Higher is better.",
    "OMISSION": "The share of the reference's yes that is missed. Lower is better.",
    "COMMISSION": "The share of the mask's yes that is false. Lower is better.",
    "TARGETS_FOUND": "The share of targets whose centre the mask holds. Higher is better.",
    "EXCESS_AREA": "The marked area less that of the targets found, as a share of the scene. Lower is better.",
    "MARKED_SHARE": "The share of the mask's valid pixels that say yes.",
}

_RED, _BLUE, _GREEN, _ORANGE = (213, 60, 0), (0, 114, 178), (0, 158, 115), (240, 170, 0)
_WHITE, _PALE, _GREY, _DARK = (255, 255, 255), (230, 230, 230), (170, 170, 170), (40, 40, 40)


class Verdict(IntEnum):
    """What became of a mask's pixel."""

    NO_DATA = 0
    NO = 1
    UNSCORED_YES = 2
    RIGHT = 3
    FALSE = 4
    MISSED = 5


_VERDICTS = {
    Verdict.NO_DATA: (_WHITE, "no data"),
    Verdict.NO: (_PALE, "no"),
    Verdict.UNSCORED_YES: (_GREY, "yes, not scored"),
    Verdict.RIGHT: (_GREEN, "right"),
    Verdict.FALSE: (_ORANGE, "false"),
    Verdict.MISSED: (_RED, "missed"),
}


def measures_report(
    title: str, facts: Sequence[tuple[str, object]], results: Sequence[Result], scores: Mapping[str, float]
) -> Report:
    """The start of a report: what was compared, and each measure that was taken."""
    report = Report(title)
    report.table([], [(name, str(value)) for name, value in facts if value is not None])
    report.heading("Measures")
    taken = [result for result in results if result.name in scores]
    rows = [(result.label, result.name, scores[result.name], _MEANINGS[result.name]) for result in taken]
    report.table(["Measure", "Output", "Value", "Meaning"], rows)
    if np.isnan(list(scores.values())).any():
        report.paragraph("A measure is undefined where the inputs hold nothing for it to count.")
    return report


def add_verdicts(report: Report, verdicts: Array, caption: str, scale: MapScale) -> None:
    colours = np.array([_VERDICTS[verdict][0] for verdict in Verdict], np.uint8)
    report.picture(colours[verdicts], caption, [_VERDICTS[Verdict(value)] for value in np.unique(verdicts)], scale)


def add_segments(
    report: Report, labels: Labels, brightness: Array, errors: Mask, reference: Labels, caption: str, outlined: bool
) -> None:
    """Errors, and outlines if asked for, over the image's brightness; NaN there is drawn plain."""
    shown = np.isfinite(brightness) & (labels > 0)
    low, high = np.percentile(brightness[shown], [1, 99]) if shown.any() else (0, 1)
    grey = np.where(shown, 110 + 135 * np.clip((brightness - low) / (high - low or 1), 0, 1), _PALE[0])
    pixels = np.repeat(np.where(labels > 0, grey, _WHITE[0]).astype(np.uint8)[..., None], 3, axis=2)
    layers: list[tuple[Mask, Colour, str]] = [(errors, _RED, "outside its segment's main region")]
    if outlined:
        layers += [(thin_outline(labels), _DARK, "segments"), (thin_outline(reference), _BLUE, "reference")]
    for where, colour, _ in layers:
        pixels[where] = colour
    report.picture(pixels, caption, [(colour, meaning) for where, colour, meaning in layers if where.any()])

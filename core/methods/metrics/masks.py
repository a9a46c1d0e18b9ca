"""How well a yes-or-no mask agrees with a reference, by pixel and by target."""

from __future__ import annotations

from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Mask, MaskLike
from ...base.distances import near
from ...base.errors import GirihError
from .tally import harmonic_mean, share


@dataclass(frozen=True)
class Agreement:
    """Counts of pixels or of points. Tiles add up with `+`."""

    #: Yes in the reference, and how many of those the mask has.
    wanted: int = 0
    found: int = 0
    #: Yes in the mask, and how many of those the reference has. With no tolerance, `correct` equals `found`.
    marked: int = 0
    correct: int = 0
    #: All that were compared.
    scored: int = 0

    @classmethod
    def of(cls, marked: Mask, wanted: Mask, near_marked: Mask, near_wanted: Mask, valid: Mask) -> Agreement:
        """Count a tile, given where each side has a yes within the tolerance."""
        marked, wanted = marked & valid, wanted & valid
        parts = (wanted, wanted & near_marked, marked, marked & near_wanted, valid)
        return cls(*(int(np.count_nonzero(part)) for part in parts))

    def __add__(self, other: Agreement) -> Agreement:
        return Agreement(*(mine + theirs for mine, theirs in zip(astuple(self), astuple(other))))

    def scores(self) -> dict[str, float]:
        completeness, correctness = share(self.found, self.wanted), share(self.correct, self.marked)
        return {
            "COMPLETENESS": completeness,
            "CORRECTNESS": correctness,
            "F": harmonic_mean(completeness, correctness),
            "OMISSION": 1 - completeness,
            "COMMISSION": 1 - correctness,
        }


def score_mask(
    mask: ArrayLike, reference: ArrayLike, valid: MaskLike = None, *, tolerance: int = 0
) -> dict[str, float]:
    """COMPLETENESS, CORRECTNESS, F, OMISSION and COMMISSION of boolean images, or of lists of points.

    A yes counts as matched if the other side has one inside the (2 * tolerance + 1) square around it.
    """
    marked, wanted = np.atleast_2d(np.asarray(mask, bool)), np.atleast_2d(np.asarray(reference, bool))
    known = np.ones(marked.shape, bool) if valid is None else np.atleast_2d(np.asarray(valid, bool))
    if not marked.shape == wanted.shape == known.shape:
        raise GirihError(
            f"The shapes {marked.shape}, {wanted.shape} and {known.shape} differ; pass arrays of one shape."
        )
    return Agreement.of(marked, wanted, near(marked, tolerance), near(wanted, tolerance), known).scores()


def target_scores(found: Mask, areas: ArrayLike, marked_pixels: int, scene_pixels: int) -> dict[str, float]:
    """The share of targets whose centre is marked, and the share of the scene marked beyond the area of those."""
    excess = marked_pixels - float(np.asarray(areas)[found].sum())
    return {
        "TARGETS_FOUND": share(np.count_nonzero(found), len(found)),
        "EXCESS_AREA": share(max(excess, 0), scene_pixels),
    }

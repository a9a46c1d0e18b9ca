"""The scene's grid of starting cells, and the nested blocks inside them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Origin


@dataclass(frozen=True)
class Lattice:
    #: A cell's height and width. They need not be whole.
    steps: tuple[float, float]

    @classmethod
    def of(cls, step: float, scene_shape: tuple[int, ...]) -> Lattice:
        """Cells of about `step` squared pixels that fill the scene with no sliver."""
        short, long = sorted(scene_shape[:2])
        few = min(max(round(short / step), 1), short)
        many = min(max(round(short * long / step**2 / few), 1), long)
        steps = (short / few, long / many)
        return cls(steps if scene_shape[0] <= scene_shape[1] else (steps[1], steps[0]))

    @property
    def step(self) -> float:
        return math.sqrt(self.steps[0] * self.steps[1])

    def cuts(self, origin: Origin, shape: tuple[int, ...], level: int) -> tuple[Array, Array]:
        """The rows and the columns where a window's blocks begin, and its end. Each level halves the blocks."""
        rows, columns = (_cuts(step / 2**level, *span) for step, *span in zip(self.steps, origin, shape))
        return rows, columns


def _cuts(step: float, start: int, length: int) -> Array:
    lines = np.arange(math.floor(start / step), math.ceil((start + length) / step) + 2)
    return np.unique(np.clip(np.floor(lines * step + 1e-6).astype(np.int64) - start, 0, length))

"""Colour bins for any number of bands: a small tree of cuts, fitted to the scene."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.kernels import kernel
from ...base.parallel import over_rows

#: The bin of no data. Colours have the bins below it.
NO_BIN = 127
_MOST_PIXELS = 8192


@dataclass(frozen=True)
class Palette:
    #: By node: the component that is cut, where, and the node below the cut. A bin leads to itself.
    component: Array
    cut: Array
    lower: Array
    bin: Array
    depth: int

    @classmethod
    def fit(cls, colours: Array, bins: int) -> Palette:
        """Cut the most scattered bin at its mean, until there are `bins`. `colours` is (pixels, components)."""
        members = [np.ascontiguousarray(colours[:: -(-len(colours) // _MOST_PIXELS)].T, np.float64)]
        component, cut, lower, depths, scatter = [0], [np.inf], [0], [0], [members[0].var(axis=1) * members[0].shape[1]]
        for _ in range(bins - 1):
            node, axis = divmod(int(np.argmax(scatter)), colours.shape[1])
            if scatter[node][axis] < 1e-3:
                break
            component[node], cut[node], lower[node] = axis, members[node][axis].mean(), len(members)
            above, scatter[node] = members[node][axis] >= cut[node], np.zeros(colours.shape[1])
            for part in (members[node][:, ~above], members[node][:, above]):
                component.append(0)
                cut.append(np.inf)
                lower.append(len(members))
                depths.append(depths[node] + 1)
                scatter.append(part.var(axis=1) * part.shape[1])
                members.append(part)
        numbers = (np.cumsum(np.isinf(cut)) - 1).clip(0).astype(np.uint8)
        return cls(
            np.array(component, np.uint8), np.array(cut, np.float32), np.array(lower, np.uint8), numbers, max(depths)
        )

    def apply(self, colours: Image, valid: Mask) -> Array:
        """Each pixel's bin, as uint8."""
        bins = np.zeros(valid.shape, np.uint8)
        over_rows(
            _find_bins, len(valid), colours, valid, self.component, self.cut, self.lower, self.bin, self.depth, bins
        )
        return bins


@kernel
def _find_bins(
    colours: Image,
    valid: Mask,
    component: Array,
    cut: Array,
    lower: Array,
    number: Array,
    depth: int,
    bins: Array,
    top: int,
    end: int,
) -> None:
    for y in range(top, end):
        nodes, line = bins[y], colours[y]
        for _ in range(depth):
            for x in range(len(nodes)):
                node = nodes[x]
                nodes[x] = lower[node] + (line[x, component[node]] >= cut[node])
        for x in range(len(nodes)):
            nodes[x] = number[nodes[x]] if valid[y, x] else NO_BIN

"""The steps from a prompt to an outline, which `pickobjects` and the panel share. Prompts are in the scene's pixels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Mask
from ..base.segments.outlines import Rings
from ..base.segments.pieces import connected_pieces
from ..base.segments.smooth_outlines import smoothed_rings
from ..base.windows import Window
from ..io.geo.ground import Ground
from ..io.pretrained import read_weights
from ..io.raster.scene import Scene
from ..io.vector.features import Features
from ..io.vector.geometry import to_polygons
from ..io.vector.geometry_parts import parts_in
from ..learning.pretrained import segment_anything
from ..learning.pretrained.embedding import RGBStretch
from ..methods.objects.tree import ObjectTree
from ..methods.picking.choice import PickedObject, best_fitting_node, likeliest, node_boxes
from ..methods.picking.prompts import Prompt
from ..runtime.job import Job
from .imagery import display_bands
from .squaring import square_polygons
from .weights import find_weights

#: An outline is smoothed amid this margin, so that its own box does not pin it.
_MARGIN = 3
_VALUES_PER_READ = 1 << 22


class EncodedView(NamedTuple):
    window: Window
    valid: Mask
    encoding: segment_anything.Encoding


@dataclass(frozen=True)
class SamPicker:
    """Asks Segment Anything. It can go to other computers, and be used on any thread."""

    scene: Scene
    stretch: RGBStretch
    weights: Path

    @classmethod
    def fit(cls, job: Job, scene: Scene, until: float) -> SamPicker:
        """The progress rises to `until` if the weights must be fetched."""
        stretch = RGBStretch.fit(scene.sample(), display_bands(scene))
        return cls(scene, stretch, find_weights(job, segment_anything.CHECKPOINT, until))

    def encode(self, window: Window, progress: Callable[[float], None] = lambda _: None) -> EncodedView:
        rgb, valid = np.empty((*window.shape, 3), np.float32), np.empty(window.shape, bool)
        for strip in window.split(max(_VALUES_PER_READ // (window.width * self.scene.band_count), 1), window.width):
            image, valid[strip.within(window)] = self.scene.read(strip)
            rgb[strip.within(window)] = self.stretch.apply(image, valid[strip.within(window)])
        return EncodedView(window, valid, segment_anything.encode(read_weights(self.weights), rgb, progress))

    def alternatives(self, view: EncodedView, prompt: Prompt) -> list[PickedObject]:
        """Up to three, from small to large. There are none for a click on no data."""
        local = prompt.within(view.window)
        if local.box is None and not view.valid[local.pixels_inside(view.window.shape)].any():
            return []
        masks = segment_anything.decode(read_weights(self.weights), view.encoding, *local)
        found = (
            PickedObject.of(masks.mask(at), view.valid, view.window, prompt, score)
            for at, score in enumerate(masks.scores.tolist())
        )
        return sorted(filter(None, found), key=lambda one: one.pixels)

    def pick(self, window: Window, prompts: Sequence[Prompt], poll: Callable[[], None]) -> list[PickedObject | None]:
        view, alternatives = self.encode(window, lambda _: poll()), []
        for prompt in prompts:
            poll()
            alternatives.append(self.alternatives(view, prompt))
        return likeliest(alternatives, prompts)


def tree_nodes(tree: ObjectTree, window: Window, prompts: Sequence[Prompt]) -> list[int]:
    """For a box, the node that fits it best. For points, the smallest whole object or union that holds them all.

    It is 0 where the prompt lies on no data.
    """
    boxes = node_boxes(tree.leaves, tree.parent) if any(prompt.box for prompt in prompts) else np.empty((0, 4))
    nodes = []
    for prompt in (prompt.within(window) for prompt in prompts):
        if prompt.box is not None:
            nodes.append(best_fitting_node(boxes, tree.size, prompt.box))
            continue
        held = {tree.node_at(leaf) for leaf in tree.leaves[prompt.pixels_inside(window.shape)].tolist() if leaf}
        while len(held) > 1 and (above := int(tree.parent[min(held)])):
            held = held - {min(held)} | {above}
        nodes.append(max(held, key=tree.size.__getitem__, default=0))
    return nodes


def object_polygon(picked: PickedObject, ground: Ground, tolerance: float = 1.0) -> Features:
    """One feature in map coordinates, with its shape fields. `tolerance` is that of the smoothing, in pixels."""
    box = picked.place.grown(_MARGIN).clipped(ground.grid.whole)
    mask = np.zeros(box.shape, bool)
    mask[picked.place.within(box)] = picked.mask
    pieces, _ = connected_pieces(mask, np.ones(box.shape, bool))
    rings, own = smoothed_rings(pieces, tolerance), int(pieces[mask][0]) - 1
    starts = rings.ring_starts[rings.polygon_starts[own] : rings.polygon_starts[own + 1] + 1]
    vertices = rings.vertices[starts[0] : starts[-1]] + np.array(box.origin[::-1], float)
    polygon = Rings(vertices, starts - starts[0], np.array([0, len(starts) - 1], np.int64))
    return Features(*to_polygons(polygon, ground, bool(tolerance)))


def outline(picked: PickedObject, ground: Ground, shape: str) -> tuple[list[Array], bool]:
    """One object's rings in map coordinates, the outer one first, and whether they are squared."""
    parts = parts_in(object_polygon(picked, ground).wkb.tobytes())
    if shape != "squared":
        return parts[0].paths, False
    squared = square_polygons([parts], ground.grid.crs if ground.grid.is_placed else "")
    return squared.polygons[0][0].paths, bool(squared.flags[0])

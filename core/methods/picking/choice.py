"""Chooses what a prompt means: a node of a tree, or one of a network's alternative masks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Labels, Mask
from ...base.windows import Window
from .prompts import Prompt, box_around

#: Holes under this share of an object are filled: they are skylights, vents or noise.
_SMALL_HOLE = 0.03
#: What an alternative loses of its score if it holds another prompt's point, and for each factor of e by which its area
#: differs from what is usual among the view's objects, up to a limit.
_SHARED_PENALTY, _SIZE_PENALTY, _MOST_SIZE_GAP = 0.5, 0.16, 3.0
_FEWEST_FOR_USUAL_SIZE = 3


class PickedObject(NamedTuple):
    """One 4-connected piece."""

    #: Its box in the scene, and its pixels there.
    place: Window
    mask: Mask
    #: The network's estimate of the outline's IoU with the object; NaN for a node of the tree.
    score: float = np.nan

    @classmethod
    def of(cls, mask: Mask, valid: Mask, view: Window, prompt: Prompt, score: float = np.nan) -> PickedObject | None:
        """The piece of a view's mask that is under the prompt, or else its largest. None if it holds no data."""
        from scipy import ndimage

        if not (mask := mask & valid).any():
            return None
        box = box_around(mask)
        near, place = box.within(Window(0, 0, *mask.shape)), box.moved(*view.origin)
        pieces = ndimage.label(mask[near])[0]
        marked, sizes = pieces[prompt.within(place).pixels_inside(place.shape)], np.bincount(pieces[pieces > 0])
        own = pieces == max(marked[marked > 0].tolist() or [sizes.argmax()], key=sizes.__getitem__)
        gaps = ndimage.label(np.pad(~own, 1, constant_values=True))[0]
        is_filled = np.bincount(gaps.ravel()) < _SMALL_HOLE * np.count_nonzero(own)
        is_filled[gaps[0, 0]] = is_filled[gaps[1:-1, 1:-1][~valid[near]]] = False
        own |= is_filled[gaps[1:-1, 1:-1]]
        box = box_around(own)
        return cls(box.moved(*place.origin), own[box.within(Window(0, 0, *own.shape))], score)

    @property
    def pixels(self) -> int:
        return int(np.count_nonzero(self.mask))

    def count_inside(self, prompt: Prompt) -> int:
        return int(np.count_nonzero(self.mask[prompt.within(self.place).pixels_inside(self.place.shape)]))


def likeliest(alternatives: Sequence[Sequence[PickedObject]], prompts: Sequence[Prompt]) -> list[PickedObject | None]:
    """One answer for each prompt of a view.

    A click does not say whether it means a roof's slope, the roof or the terrace. The clicks around it do: they mark
    other objects, and usually objects of the same kind.
    """
    clicks = [at for at, prompt in enumerate(prompts) if prompt.box is None and alternatives[at]]
    all_points = Prompt(tuple(point for at in clicks for point in prompts[at].inside))
    scores = [np.array([option.score for option in options]) for options in alternatives]
    for at in clicks:
        # The same place may have been clicked twice.
        others = Prompt(tuple(point for point in all_points.inside if point not in prompts[at].inside))
        scores[at] -= _SHARED_PENALTY * np.array([option.count_inside(others) > 0 for option in alternatives[at]])
    if len(clicks) >= _FEWEST_FOR_USUAL_SIZE:
        sizes = {at: np.log([option.pixels for option in alternatives[at]]) for at in clicks}
        usual = np.median([sizes[at][scores[at].argmax()] for at in clicks])
        for at in clicks:
            scores[at] -= _SIZE_PENALTY * np.minimum(np.abs(sizes[at] - usual), _MOST_SIZE_GAP)
    return [options[int(score.argmax())] if options else None for options, score in zip(alternatives, scores)]


def node_boxes(leaves: Labels, parent: Array) -> Array:
    """(nodes, 4): the left, top, right and bottom of each node of a tree whose parents follow their children."""
    from scipy import ndimage

    boxes = [[np.inf, np.inf, -np.inf, -np.inf]] * len(parent)
    for leaf, found in enumerate(ndimage.find_objects(leaves), 1):
        if found:
            boxes[leaf] = [found[1].start, found[0].start, found[1].stop, found[0].stop]
    for node, above in enumerate(parent.tolist()):
        if above:
            own, other = boxes[node], boxes[above]
            boxes[above] = [*map(min, own[:2], other[:2]), *map(max, own[2:], other[2:])]
    return np.array(boxes, float)


def best_fitting_node(boxes: Array, sizes: Array, box: Sequence[float]) -> int:
    """The node whose box is most like a box, and which fills it well; 0 if none meets it.

    By the boxes' IoU alone, a straggling part that spans the object would do as well as the whole.
    """
    common = (np.minimum(boxes[:, 2:], box[2:]) - np.maximum(boxes[:, :2], box[:2])).clip(0).prod(axis=1)
    areas = np.maximum((boxes[:, 2:] - boxes[:, :2]).clip(0).prod(axis=1), 1)
    ious = common / (areas + (box[2] - box[0]) * (box[3] - box[1]) - common)
    return int((ious * np.sqrt(sizes / areas)).argmax())

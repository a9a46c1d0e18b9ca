"""The 13 channels at half resolution, and the 7228 features of a 32 x 32 patch that are looked up in them.

The layout is the published one, with OpenCV's gradients, so that its models read the same numbers.
"""

from __future__ import annotations

from functools import cache
from itertools import combinations

import numpy as np

from ....base.arrays import Array, Image
from ....base.kernels import kernel
from ....base.parallel import over_rows, parallel_map
from .filters import halve, triangle

PATCH = 32
#: The side of the middle of a patch, which a leaf draws edges in.
INNER = 16
CHANNELS = 13
FEATURE_COUNT = 7228

_CELLS = PATCH // 2
_SIMILARITY_GRID = (1, 4, 8, 11, 14)
_ZERO_PLANE = 2 * CHANNELS


def padded_planes(colours: Image, scale: float, before: tuple[int, int], shape: tuple[int, int]) -> Array:
    """(components, *shape): the colours times `scale`, mirrored outwards, with their first pixel at `before`."""
    rows, columns = (
        np.pad(np.arange(length), (start, total - start - length), "symmetric")
        for length, start, total in zip(colours.shape, before, shape)
    )
    planes = np.empty((colours.shape[2], *shape), np.float32)
    over_rows(_gather_planes, shape[0], colours, rows, columns, np.float32(scale), planes)
    return planes


def channel_stack(planes: Array) -> Array:
    """Every channel lightly smoothed, then strongly, then a plane of zeros. `planes` has even sides."""
    count, height, width = planes.shape
    half = np.zeros((max(count, 3), height // 2, width // 2), np.float32)
    parallel_map(lambda index: halve(planes[index], half[index]), range(count))
    channels = [*half[:3], *_gradient_channels(planes, 2), *_gradient_channels(half[:count], 1)]
    stack = np.zeros((_ZERO_PLANE + 1, *half.shape[1:]), np.float32)
    parallel_map(lambda at: triangle(channels[at % CHANNELS], 1 if at < CHANNELS else 4, stack[at]), range(_ZERO_PLANE))
    return stack


def feature_offsets(stack_shape: tuple[int, ...]) -> Array:
    """(features, 2): a feature is the stack's value at the first offset from its patch, less that at the second."""
    _, height, width = stack_shape
    return _feature_places() @ np.array([height * width, width, 1])


@cache
def _feature_places() -> Array:
    """(features, 2, 3): plane, row and column."""
    channel, column, row = np.indices((CHANNELS, _CELLS, _CELLS)).reshape(3, -1)
    plain = np.stack([np.column_stack([channel, row, column]), np.tile([_ZERO_PLANE, 0, 0], (len(row), 1))], axis=1)
    points = [(row, column) for column in _SIMILARITY_GRID for row in _SIMILARITY_GRID]
    pairs = np.array([[(0, *one), (0, *other)] for one, other in combinations(points, 2)])
    return np.concatenate([plain, *(pairs + np.array([CHANNELS + channel, 0, 0]) for channel in range(CHANNELS))])


def _gradient_channels(planes: Array, cell: int) -> Array:
    """The locally normalised gradient, and its split into four directions, as means over cells."""
    _, height, width = planes.shape
    magnitude, direction = np.empty((height, width), np.float32), np.empty((height, width), np.uint8)
    over_rows(_gradients, height, planes, magnitude, direction)
    channels = np.zeros((5, height // cell, width // cell), np.float32)
    over_rows(_pool_gradients, height, magnitude, triangle(magnitude, 4), direction, cell // 2, channels)
    return channels


@kernel
def _gather_planes(
    colours: Image, rows: Array, columns: Array, scale: np.float32, planes: Array, top: int, end: int
) -> None:
    for y in range(top, end):
        source = colours[rows[y]]
        for component in range(len(planes)):
            line = planes[component, y]
            for x in range(len(line)):
                line[x] = scale * source[np.uint64(columns[x]), component]


@kernel
def _keep_steepest(left: Array, right: Array, above: Array, below: Array, across: Array, down: Array) -> None:
    for x in range(len(across)):
        dx, dy, old_dx, old_dy = right[x] - left[x], below[x] - above[x], across[x], down[x]
        steeper = dx * dx + dy * dy > old_dx * old_dx + old_dy * old_dy
        across[x], down[x] = dx if steeper else old_dx, dy if steeper else old_dy


@kernel
def _to_polar(across: Array, down: Array, magnitude: Array, direction: Array) -> None:
    for x in range(len(across)):
        dx, dy = across[x], down[x]
        magnitude[x] = np.sqrt(dx * dx + dy * dy)
        cosine, sine = dx * dx - dy * dy, np.float32(2) * dx * dy  # Of twice the angle.
        slanted = abs(sine) > abs(cosine)
        direction[x] = slanted + 2 * ((sine if slanted else cosine) < 0)


@kernel
def _gradients(planes: Array, magnitude: Array, direction: Array, top: int, end: int) -> None:
    count, height, width = planes.shape
    across, down = np.empty(width, np.float32), np.empty(width, np.float32)
    for y in range(top, end):
        for x in range(width):
            across[x] = down[x] = 0
        for plane in range(count):
            line, above, below = planes[plane, y], planes[plane, max(y - 1, 0)], planes[plane, min(y + 1, height - 1)]
            _keep_steepest(line, line[2:], above[1:], below[1:], across[1 : width - 1], down[1:])
        _to_polar(across, down, magnitude[y], direction[y])


@kernel
def _pool_gradients(
    magnitude: Array, surround: Array, direction: Array, shift: int, channels: Array, top: int, end: int
) -> None:
    share = np.float32(0.25 if shift else 1)
    for y in range(top, end):
        row = np.uint64(y >> shift)
        for x in range(magnitude.shape[1]):
            value = share * magnitude[y, x] / (surround[y, x] + np.float32(0.01))
            channels[0, row, np.uint64(x >> shift)] += value
            channels[np.uint64(1 + direction[y, x]), row, np.uint64(x >> shift)] += value

"""Edge strength from a structured forest, for any bands."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Mask, Origin
from ...base.colour import ColourSpace
from ...base.kernels import kernel
from ...base.parallel import over_rows
from .forest.features import PATCH, channel_stack, padded_planes
from .forest.filters import triangle
from .forest.model import Forest
from .forest.sharpening import sharpened_strength
from .forest.training import COLOUR_SCALE
from .forest.voting import vote

#: Pixels further away have no say in a pixel's strength.
HALO = 56
BYTES_PER_PIXEL = 130

_RGB_TO_XYZ = np.array(
    [[0.430574, 0.341550, 0.178325], [0.222015, 0.706655, 0.071330], [0.020183, 0.129553, 0.939180]], np.float32
)


@dataclass(frozen=True)
class ForestDetector:
    forest: Forest
    space: ColourSpace

    @classmethod
    def fit(cls, forest: Forest, pixels: Array) -> ForestDetector:
        """Fit to a (pixels, bands) sample of the whole scene."""
        return cls(forest, ColourSpace.fit(pixels))

    def strength(self, image: Image, valid: Mask, origin: Origin = (0, 0), colours: Image | None = None) -> Array:
        """`colours` is the image in this detector's space, where the caller has that already."""
        if self.forest.from_opencv:
            colours = to_luv(self._as_rgb(image))
        elif colours is None:
            colours = self.space.apply(image)
        strength = edge_strength(self.forest, without_holes(colours, valid), origin)
        return strength if valid.all() else strength * valid

    def lines(self, strength: Array) -> Mask:
        return thinned(strength) >= max(self.forest.line_threshold, 1e-6)

    def _as_rgb(self, image: Image) -> Image:
        """OpenCV's models know only red, green and blue: of other images they get the first bands, or grey."""
        bands = [0, 1, 2] if image.shape[2] >= 3 else [0, 0, 0]
        return np.clip((image[..., bands] - self.space.low[bands]) / self.space.span[bands], 0, 1).astype(np.float32)


def edge_strength(forest: Forest, colours: Image, origin: Origin = (0, 0)) -> Array:
    """From the colours that the forest was trained on."""
    # Patches lie on the scene's even rows and columns, wherever the window starts.
    top, left = (PATCH * 3 // 4 + start % 2 for start in origin)
    height, width = colours.shape[:2]
    shape = ((top + height + 1) // 2 * 2 + PATCH * 3 // 4, (left + width + 1) // 2 * 2 + PATCH * 3 // 4)
    planes = padded_planes(colours, 1 if forest.from_opencv else COLOUR_SCALE, (top, left), shape)
    votes = vote(forest, channel_stack(planes), (origin[0] - top, origin[1] - left))
    strength = 2 * triangle(votes[0], 1) if forest.from_opencv else sharpened_strength(votes, planes)
    return np.minimum(strength[top : top + height, left : left + width], np.float32(1))


def without_holes(colours: Image, valid: Mask) -> Image:
    """No data takes the nearest colour, so that its border is no edge."""
    if valid.all():
        return colours
    from scipy import ndimage

    rows, columns = ndimage.distance_transform_edt(~valid, return_distances=False, return_indices=True)
    return np.ascontiguousarray(colours[rows, columns])


def to_luv(rgb: Image) -> Image:
    """The published detector's colours, from red, green and blue between 0 and 1."""
    x, y, z = np.moveaxis(rgb @ _RGB_TO_XYZ.T, 2, 0)
    step = np.floor(y * 1024) / 1024  # OpenCV looks the lightness up in a table.
    light = np.where(step > (6 / 29) ** 3, 116 * np.cbrt(step) - 16, (29 / 3) ** 3 * step) / 270
    total = x + 15 * y + 3 * z + 1e-35
    u, v = 13 * light * (4 * x / total - 0.197833) + 88 / 270, 13 * light * (9 * y / total - 0.468331) + 134 / 270
    return np.dstack([light, u, v]).astype(np.float32)


def thinned(strength: Array) -> Array:
    """The strength on the crests of its ridges, and 0 elsewhere."""
    crests = np.zeros(strength.shape, np.float32)
    padded = np.pad(strength.astype(np.float32), 1, "edge")
    over_rows(_keep_crests, len(strength), padded, triangle(padded, 2), crests)
    return crests


@kernel
def _keep_crests(strength: Array, smooth: Array, crests: Array, top: int, end: int) -> None:
    for y in range(top + 1, end + 1):
        for x in range(1, crests.shape[1] + 1):
            bend_across = smooth[y, x - 1] + smooth[y, x + 1] - 2 * smooth[y, x]
            bend_down = smooth[y - 1, x] + smooth[y + 1, x] - 2 * smooth[y, x]
            twist = (smooth[y - 1, x - 1] + smooth[y + 1, x + 1] - smooth[y - 1, x + 1] - smooth[y + 1, x - 1]) / 2
            if abs(bend_down - bend_across) >= abs(twist):
                down, across = (1, 0) if bend_down < bend_across else (0, 1)
            else:
                down, across = (1, 1) if twist < 0 else (1, -1)
            own = strength[y, x]
            if own > strength[y - down, x - across] and own >= strength[y + down, x + across]:
                crests[y - 1, x - 1] = own

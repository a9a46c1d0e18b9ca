"""Two methods on whole arrays, for the benchmarks and tests. The product applies them to tiles."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from girih.core.base.arrays import Array, Image, MaskLike, as_image
from girih.core.base.errors import GirihError
from girih.core.base.patches import patches_of
from girih.core.base.radar.frost import frost_window
from girih.core.methods.edges.brightness import Brightness
from girih.core.methods.edges.classic import ClassicDetector
from girih.core.methods.polsar.stacks import as_stack
from girih.core.specs.edges import CONTRAST, METHOD, RADIOMETRY, SIGMA, THRESHOLD_VALUES, THRESHOLDS
from girih.core.specs.frost import DAMPING, WINDOW


def classic_edges(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    method: str = "canny",
    sigma: float = SIGMA.default,
    contrast: float = CONTRAST.default,
    thresholds: int = THRESHOLDS.default,
    threshold_values: Sequence[float] | None = None,
    radiometry: str = RADIOMETRY.default,
) -> Array:
    """Edge strength from 0 to 1 on the edges that `method` finds: "entropy", "canny" or "laplacian". 0 elsewhere."""
    if (method := METHOD.check(method)) == "forest":
        raise GirihError("The structured forest is not one of these methods; call forest_edges.")
    values, valid = as_image(image, mask)
    patches = patches_of(values, valid)
    brightness = Brightness.fit(patches, RADIOMETRY.check(radiometry))
    cuts = THRESHOLD_VALUES.check(threshold_values) or THRESHOLDS.check(thresholds)
    detector = ClassicDetector.fit(patches, brightness, method, SIGMA.check(sigma), CONTRAST.check(contrast), cuts)
    return detector.strength(values, valid)


def frost(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    window: int = WINDOW.default,
    damping: float = DAMPING.default,
    radiometry: str = "detect",
) -> Image:
    """Filter speckle. Returns (rows, columns, bands) in the input's scale, with NaN for no data.

    `image` takes the forms that `polsar_segments` does. Complex input comes back as a stack of real bands.
    """
    stack, valid, coding = as_stack(image, mask, radiometry)
    filtered = coding.encode(frost_window(stack, valid, coding.layout, WINDOW.check(window), DAMPING.check(damping)))
    filtered[~valid] = np.nan
    return filtered

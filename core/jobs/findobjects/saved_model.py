"""The file of a model of `findobjects`, and whether an image suits one."""

from __future__ import annotations

import math

import numpy as np

from ...base.classes import folded
from ...base.colour import ColourSpace
from ...base.errors import GirihError
from ...io.geo.ground import pixel_metres
from ...io.model_files import ModelFormat
from ...io.raster.source import Source
from ...methods.finding.saved import FORMAT_VERSION, FinderModel
from ...runtime.job import Job

MODEL_FORMAT = ModelFormat("girih object finder", "findobjects", FORMAT_VERSION)

_LIKE_PIXEL_SIZES = 1.5


def check_bands(saved: FinderModel, source: Source, names: tuple[str, ...]) -> None:
    """A band with no name passes for any."""
    if source.band_groups != saved.groups:
        raise GirihError(
            f"The model needs {_counted(saved.groups)}, but {source.name} gives {_counted(source.band_groups)}; "
            "choose the same bands with BANDS and EXTRA."
        )
    for ours, theirs in zip(names, saved.band_names):
        if ours and theirs and folded(ours) != folded(theirs):
            raise GirihError(
                f"The bands of {source.name} are not the model's: it has {ours} in place of {theirs}; "
                "choose the same bands, in the same order, with BANDS."
            )


def warn_of_differences(job: Job, saved: FinderModel, source: Source, space: ColourSpace) -> None:
    if not np.array_equal(space.span, saved.space.span):
        job.warn(
            f"The values of {source.name} span about {np.median(space.span):.4g}, and the model learned from a span "
            f"of {np.median(saved.space.span):.4g} or another offset. They are stretched to match; check the result."
        )
    size = pixel_metres(source.grid)
    if size and saved.pixel_size > 0 and abs(math.log(size / saved.pixel_size)) > math.log(_LIKE_PIXEL_SIZES):
        job.warn(
            f"The pixels measure {size:.3g} m, and the model learned from pixels of {saved.pixel_size:.3g} m. "
            "Sizes and textures will not match; resample the image, or give new examples."
        )


def _counted(groups: tuple[int, ...]) -> str:
    return " and an EXTRA raster of ".join(f"{count} band{'s' * (count > 1)}" for count in groups)

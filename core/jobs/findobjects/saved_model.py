"""The file of a model of `findobjects`, and whether an image suits one."""

from __future__ import annotations

import numpy as np

from ...base.colour import ColourSpace
from ...io.geo.ground import pixel_metres
from ...io.model_files import ModelFormat
from ...io.raster.source import Source
from ...methods.classification.model import BandName
from ...methods.finding.saved import FORMAT_VERSION, FinderModel
from ...pipeline.features.model_fit import check_bands, check_pixel_size
from ...runtime.job import Job

MODEL_FORMAT = ModelFormat("girih object finder", "findobjects", FORMAT_VERSION)


def require_same_bands(saved: FinderModel, source: Source, names: tuple[str, ...]) -> None:
    """The model has one word for each band: its name, or else its colour."""
    bands, learned = (tuple(BandName(word, "") for word in words) for words in (names, saved.band_names))
    check_bands(source.name, source, bands, learned, saved.groups)


def warn_of_differences(job: Job, saved: FinderModel, source: Source, space: ColourSpace) -> None:
    if not np.array_equal(space.span, saved.space.span):
        job.warn(
            f"The values of {source.name} span about {np.median(space.span):.4g}, and the model learned from a span "
            f"of {np.median(saved.space.span):.4g} or another offset. They are stretched to match; check the result."
        )
    check_pixel_size(pixel_metres(source.grid), saved.pixel_size, job.warn)

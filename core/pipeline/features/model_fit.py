"""Whether an image suits a saved model."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...base.classes import folded
from ...base.errors import GirihError
from ...base.radar.matrices import Layout
from ...base.time_series import split_date
from ...io.raster.source import Source
from ...methods.classification.learner import Classifier
from ...methods.classification.model import BandName, Model
from ..imagery import COLOURS, Imagery, titles_of

_MOST_NAMED = 16
#: A model is out of its depth where a band's median lies so many deviations off, or pixels differ by this factor.
_FAR_DEVIATIONS, _FAR_SCALE = 3, 1.5
#: A factor in the values that is worth a warning, and how near the statistics of the same scene are, in deviations.
_FAR_GAIN, _SAME_SCENE = 1.6, 1e-3


def check_fit(imagery: Imagery, model: Model, warn: Callable[[str], None]) -> None:
    """Refuse other bands than the model's, and warn of other units or another pixel size."""
    name = imagery.image.name
    check_bands(name, imagery.source, imagery.bands, model.bands, model.describer.groups)
    if imagery.layout != model.describer.layout:
        raise GirihError(
            f"The model is for {_kind(model.describer.layout)}, but {name} is read as {_kind(imagery.layout)}; "
            "choose an image of the same kind, or set RADIOMETRY."
        )
    changed = model.interpretation and imagery.interpretation.scale_change(model.interpretation)
    if text := changed or _far_values(imagery, model):
        warn(text)
    check_pixel_size(imagery.pixel_size, model.pixel_size, warn)


def check_bands(
    name: str, source: Source, bands: tuple[BandName, ...], learned: tuple[BandName, ...], groups: tuple[int, ...]
) -> None:
    """Refuse a source whose `bands` are not those that a model has `learned` from, in its `groups`."""
    theirs, ours = titles_of(learned), titles_of(bands, source.band_numbers)
    if source.band_groups != groups:
        raise GirihError(
            f"The model needs {_listed(theirs, groups)}, but {name} gives {_listed(ours, source.band_groups)}; "
            "choose the same bands with BANDS and EXTRA."
        )
    if unlike := [at for at, pair in enumerate(zip(learned, bands)) if _differ(*pair)]:
        numbers = dict(zip(map(folded, ours[: groups[0]]), source.band_numbers))
        order = [numbers.get(folded(title)) for title in theirs[: groups[0]]]
        is_shuffled = unlike[-1] < groups[0] and None not in order and len(set(order)) == len(order)
        remedy = f"set BANDS to {','.join(map(str, order))}" if is_shuffled else "choose the same bands, in that order"
        pairs = ", ".join(f"{ours[at]} in place of {theirs[at]}" for at in unlike[:_MOST_NAMED])
        raise GirihError(f"The bands of {name} are not the model's: it has {pairs}; {remedy}.")


def check_pixel_size(size: float, learned: float, warn: Callable[[str], None]) -> None:
    """In metres, or 0 if unknown."""
    if size and learned > 0 and abs(math.log(size / learned)) > math.log(_FAR_SCALE):
        warn(
            f"The pixels measure {size:.3g} m, and the model learned from pixels of {learned:.3g} m. "
            "Sizes and textures will not match; resample the image."
        )


def classifier_for(imagery: Imagery, model: Model) -> Classifier:
    """The model's classifier. On the scene that it learned from, it knows where its examples lie."""
    if imagery.source.grid.shape != model.scene_shape:
        return model.classifier
    own, learned = imagery.describer(), model.describer
    offsets = np.abs(np.r_[own.centres - learned.centres, own.spreads - learned.spreads])
    return replace(model.classifier, is_on_own_scene=bool((offsets < _SAME_SCENE * np.tile(learned.spreads, 2)).all()))


def _far_values(imagery: Imagery, model: Model) -> str | None:
    """A warning from the statistics that every model has, of its further rasters too."""
    own, learned, groups = imagery.describer(), model.describer, model.describer.groups
    gains = np.log(own.spreads / learned.spreads)
    is_far = (np.abs(own.centres - learned.centres) > _FAR_DEVIATIONS * learned.spreads) | (
        np.abs(gains) > math.log(30)
    )
    # Another gain moves the medians and the spreads of all of a raster's bands one way.
    tiny = 0.01 * learned.spreads
    shifts = np.log((np.abs(own.centres) + tiny) / (np.abs(learned.centres) + tiny))
    for bands in np.split(np.arange(len(gains)), np.cumsum(groups)[:-1])[model.interpretation is not None :]:
        changes = np.r_[gains[bands], shifts[bands]]
        is_far[bands] |= (changes * np.sign(changes[0]) > math.log(_FAR_GAIN)).all()
    for at in np.flatnonzero(is_far)[:1]:
        return (
            f"The values of {imagery.band_titles[at]} lie around {own.centres[at]:.4g}, and the model learned from "
            f"values around {learned.centres[at]:.4g}. If the units differ, the map is wrong; convert the image, or "
            "give samples of this one."
        )
    return None


def _undated(name: str) -> str:
    """A model of one year's stack of dates serves for the next year's."""
    return folded(split_date(name)[0])


def _differ(one: BandName, other: BandName) -> bool:
    """A band with no name passes for any. Colour tags often say only how to draw, so a name overrules them."""
    if one.name and other.name:
        return _undated(one.name) != _undated(other.name)
    colours = {folded(band.name or band.colour) for band in (one, other)}
    return len(colours) == 2 and colours <= {*COLOURS, "nir"}


def _listed(titles: list[str], groups: tuple[int, ...]) -> str:
    def some(part: list[str]) -> str:
        shown = part if len(part) <= _MOST_NAMED else [*part[:3], "...", part[-1]]
        return f"{len(part)} band{'s' * (len(part) > 1)} ({', '.join(shown)})"

    ends = np.cumsum(groups).tolist()
    return " and an EXTRA raster of ".join(some(titles[end - count : end]) for count, end in zip(groups, ends))


def _kind(layout: Layout | None) -> str:
    return "an optical image" if layout is None else "a radar matrix" if layout.coherent else "radar intensities"

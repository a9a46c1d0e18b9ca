"""Any tool's raster of classes: its values, and which class each stands for."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array, Mask
from ...base.class_colours import Colour, class_colours
from ...base.classes import ClassKey, class_key, folded, whole_number
from ...base.errors import GirihError
from ...base.windows import Window
from ...io.raster.legends import RasterLegend, read_legend
from ...io.raster.scene import RasterBand, open_dataset
from ...io.raster.source import Source
from ...runtime.job import Job
from ..inputs import open_raster, select_ground
from .class_polygons import open_polygon_map

MOST_CLASSES = 1000
#: No legend numbers a class so.
_FILL_VALUES = (-999, -9999, -99999, -32767, -32768, -(2**31) + 1, -(2**31), 2**31 - 1, 2**32 - 1)
_NO_DATA_NAMES = ("nodata", "no data", "no_data", "no-data")
#: Products call their no data so, and surveyors a kind of ground.
_DOUBTFUL_NAME = "fill"
#: Tools write these both for a class and for no data.
_DOUBTFUL_VALUES = (0, 255, 65535)


@dataclass(frozen=True)
class ClassMap:
    source: Source
    legend: RasterLegend

    @property
    def is_painted(self) -> bool:
        """Whether its classes are colours, in three bands."""
        return self.source.band_count == 3

    def read(self, window: Window) -> tuple[Array, Mask]:
        """Whole numbers, and where there is data."""
        bands, valid = self.source.read_exact(window)
        if self.is_painted:
            red, green, blue = np.moveaxis(bands.astype(np.int32), 2, 0)
            return red << 16 | green << 8 | blue, valid
        values = bands[..., 0]
        if values.dtype.kind == "f":
            if (values != np.floor(values)).any() or np.abs(values).max() > 2**53:
                raise GirihError(
                    f"{self.source.name} holds values that are not whole numbers; choose a raster of classes, and "
                    "resample it only by nearest neighbour."
                )
            values = values.astype(np.int64)
        return values, valid

    def check_count(self, values: Array) -> None:
        """Given some of its values."""
        if len(values) > MOST_CLASSES and len(np.unique(values)) > MOST_CLASSES:
            raise GirihError(
                f"{self.source.name} has over {MOST_CLASSES} different values; choose a map of classes, not an "
                "image or segment ids."
            )

    def label(self, value: int) -> ClassKey:
        return f"#{value:06x}" if self.is_painted else class_key(self.legend.names.get(value, value)) or 0

    def colour(self, value: int) -> Colour | None:
        return (value >> 16, value >> 8 & 255, value & 255) if self.is_painted else self.legend.colours.get(value)


def open_assessed_map(job: Job) -> ClassMap:
    """The raster `INPUT`, or the polygons `MAP`."""
    if bool(job["INPUT"]) == bool(job["MAP"]):
        state = "Both INPUT and MAP are" if job["MAP"] else "Neither INPUT nor MAP is"
        raise GirihError(f"{state} set; give the map either as a raster in INPUT or as polygons in MAP.")
    return ClassMap(*open_polygon_map(job)) if job["MAP"] else open_class_map(job, "INPUT")


def open_class_map(job: Job, parameter: str) -> ClassMap:
    """`INPUT` comes with `BAND`, `EXTENT` and `AREA` applied."""
    is_input = parameter == "INPUT"
    scene = open_raster(job, parameter, [job["BAND"]] if is_input and job["BAND"] else None, categorical=True)
    if scene.band_count > 1 and not np.diff(scene.sample(), axis=1).any():  # Grey, saved as three equal bands.
        scene = replace(scene, bands=scene.bands[:1])
    if scene.band_count > 1 and not _is_colour(scene.bands):
        remedy = (
            "set BAND to the one that holds the classes" if is_input else "choose a raster with one band of classes"
        )
        raise GirihError(f"{scene.name} has {scene.band_count} bands; {remedy}.")
    if scene.band_count > 1:
        job.log(f"{scene.name} is in colour, so each colour is taken as a class.")
    seen = np.unique(scene.sample(4096)[:, 0]).astype(np.int64).tolist()
    legend = read_legend(open_dataset(job[parameter]).GetDescription(), scene.bands[0].number, seen)
    if legend.guessed_column:
        job.log(f"The attribute table of {scene.name} is matched to the pixels by its {legend.guessed_column!r}.")
    scene = select_ground(job, scene) if is_input else scene
    scene.require_data()
    return ClassMap(scene, legend)


def _is_colour(bands: Sequence[RasterBand]) -> bool:
    return [(band.colour, band.dtype) for band in bands] == [("red", "u1"), ("green", "u1"), ("blue", "u1")]


def class_values(job: Job, classes: ClassMap, values: Array, pixels: Array, warn: Callable[[str], None]) -> list[int]:
    """Of the values that a map holds, those that are classes. `pixels` counts each, and a value may repeat."""
    classes.check_count(values)
    kept, name = [], classes.source.name
    distinct, which = np.unique(values, return_inverse=True)
    for value, share in zip(distinct.tolist(), np.bincount(which, pixels) / pixels.sum()):
        label, is_named = folded(classes.label(value)), value in classes.legend.names
        if value in (job["IGNORE"] or ()):
            continue
        if value in _FILL_VALUES:
            job.log(f"The value {value} of {name} ({share:.1%} of it) is taken as no data.")
            continue
        if label in _NO_DATA_NAMES or (label == _DOUBTFUL_NAME and value in _DOUBTFUL_VALUES):
            warn(
                f'The value {value} of {name} ({share:.1%} of it) is named "{classes.label(value)}", and is taken as '
                "no data. If it is a class, give it another name."
            )
            continue
        if label == _DOUBTFUL_NAME or (value in _DOUBTFUL_VALUES and not is_named and not classes.is_painted):
            title = f' ("{classes.label(value)}")' * is_named
            warn(f"The value {value}{title} of {name} counts as a class. If it means no data, set IGNORE to {value}.")
        kept.append(value)
    if not kept:
        raise GirihError(f"{name} has no class where it is read; check its no-data value, IGNORE, EXTENT and AREA.")
    return kept


class Classes:
    """A map's classes, counted from 0, and then any that only a reference has. Values of one name are one class."""

    def __init__(self, classes: ClassMap, values: Sequence[int]) -> None:
        self._map = classes
        self.labels: list[ClassKey] = list(dict.fromkeys(map(classes.label, values)))
        #: How many of them are on the map.
        self.mapped = len(self.labels)
        self.has_names = bool(classes.legend.names)
        self._by_value = {value: self.labels.index(classes.label(value)) for value in values}
        self._known = list(dict.fromkeys([*self.labels, *map(classes.label, classes.legend.names)]))
        self._by_name = {folded(label): label for label in reversed(self._known)} | {str(k): k for k in self._known}
        # Where classes named 0, 1 and 2 are stored as 1, 2 and 3, a number in a reference is a name.
        self._has_numbers_as_names = any(
            whole_number(name) not in (None, value) for value, name in classes.legend.names.items()
        )

    def of_values(self, values: Array) -> Array:
        """The class of each of some pixel values; -1 for those that are none."""
        return np.array([self._by_value.get(value, -1) for value in values.tolist()], np.int64)

    def find(self, key: ClassKey) -> ClassKey | None:
        """The map's label for a class that is given by name or by number."""
        for spelling in (str(key), folded(key)):
            if spelling in self._by_name:
                return self._by_name[spelling]
        number = whole_number(key)
        if self._has_numbers_as_names:
            return next((k for k in self._known if isinstance(key, int) and whole_number(k) == key), None)
        if number is not None and (number in self._by_value or number in self._map.legend.names):
            return self._map.label(number)
        return None

    def add(self, keys: Iterable[ClassKey]) -> dict[ClassKey, int]:
        """The class of each of a reference's keys. Those that the map lacks become classes."""
        indices = {}
        for key in sorted(set(keys), key=lambda key: (isinstance(key, str), key)):
            if (label := self.find(key)) is None:
                label = self._by_name[folded(key)] = key
            if label not in self.labels:
                self.labels.append(label)
            indices[key] = self.labels.index(label)
            if len(self.labels) > MOST_CLASSES:
                raise GirihError(f"The reference has over {MOST_CLASSES} classes; check FIELD, or the raster.")
        return indices

    def colours(self) -> list[Colour]:
        """The map's own where it has them."""
        own = {index: self._map.colour(value) for value, index in self._by_value.items()}
        return [own.get(index) or usual for index, usual in enumerate(class_colours(self.labels))]

"""The kinds of parameter. A declaration serves the dialog, the checks in Python and the reference docs."""

from __future__ import annotations

import math
import numbers
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from ..base.errors import GirihError
from ..base.libraries import REQUIRED, Library


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    #: What it means and what a larger value does.
    help: str
    default: Any = None
    #: Whether it may stay unset, which gives the default or None. What is added to a released algorithm must be, or
    #: the modeler finds fault with every model that was saved before.
    optional: bool = False
    advanced: bool = False

    def check(self, value: Any) -> Any:
        """The value in its plain form, or the default for None. Raises `GirihError` if it is unfit."""
        if value is None or (isinstance(value, str) and not value.strip()):
            value = self.default
        if value is not None:
            return self._convert(value)
        if not self.optional:
            raise GirihError(f"{self.name} ({self.label}) is not set; give it a value.")
        return None

    def _convert(self, value: Any) -> Any:
        raise NotImplementedError

    def _refuse(self, value: Any, wanted: str) -> NoReturn:
        raise GirihError(f"{self.name} ({self.label}) is {value!r}; give {wanted}.")


@dataclass(frozen=True)
class Number(Parameter):
    minimum: float = -math.inf
    maximum: float = math.inf

    @property
    def range_text(self) -> str:
        low, high = f"{self.minimum:.10g}", f"{self.maximum:.10g}"
        if math.isinf(self.maximum):
            return "" if math.isinf(self.minimum) else f"of {low} or more"
        return f"of {high} or less" if math.isinf(self.minimum) else f"from {low} to {high}"

    def _convert(self, value: Any) -> Any:
        return self._in_range(value, "a number")

    def _in_range(self, value: Any, noun: str) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not (math.isfinite(number) and self.minimum <= number <= self.maximum):
            self._refuse(value, f"{noun} {self.range_text}".strip())
        return number


@dataclass(frozen=True)
class Integer(Number):
    def _convert(self, value: Any) -> int:
        number = self._in_range(value, "a whole number")
        if number != int(number):
            self._refuse(value, f"a whole number {self.range_text}".strip())
        return int(number)


@dataclass(frozen=True)
class Band(Integer):
    """One band of `INPUT`, counted from 1."""

    minimum: float = 1


@dataclass(frozen=True)
class NumberList(Number):
    """Numbers typed with commas, semicolons or spaces between them. The range holds for each."""

    def _convert(self, value: Any) -> list[Any] | None:
        return [self._in_range(item, "numbers") for item in _split(value)] or None


@dataclass(frozen=True)
class Bands(Parameter):
    """Several bands of `INPUT`, counted from 1."""

    def _convert(self, value: Any) -> list[int] | None:
        band = Band(self.name, self.label, self.help)
        return [band.check(item) for item in _split(value, decimal_comma=False)] or None


@dataclass(frozen=True)
class Choice(Parameter):
    """One of `options`, given by key or by position. Models store the position: only ever append."""

    #: (key, label) pairs.
    options: tuple[tuple[str, str], ...] = ()

    @property
    def keys(self) -> list[str]:
        return [key for key, _ in self.options]

    def key_of(self, value: Any) -> str | None:
        word = str(value).strip().lower()
        return next((key for position, key in enumerate(self.keys) if word in (key.lower(), str(position))), None)

    def _convert(self, value: Any) -> str:
        if (key := self.key_of(value)) is not None:
            return key
        self._refuse(value, "one of " + ", ".join(f"{position} ({key})" for position, key in enumerate(self.keys)))


@dataclass(frozen=True)
class Flag(Parameter):
    def _convert(self, value: Any) -> bool:
        word = str(value).strip().lower()
        if word not in ("true", "false", "1", "0"):
            self._refuse(value, "true or false")
        return word in ("true", "1")


@dataclass(frozen=True)
class Text(Parameter):
    def _convert(self, value: Any) -> str:
        return str(value).strip()


@dataclass(frozen=True)
class Field(Text):
    """The name of a field of the layer in the parameter `layer`."""

    layer: str = ""


@dataclass(frozen=True)
class Extent(Parameter):
    """(xmin, xmax, ymin, ymax) in the coordinates of `INPUT`, or followed by a CRS as in "1,2,3,4 [EPSG:4326]"."""

    def _convert(self, value: Any) -> list[Any]:
        corners, crs = value, []
        if isinstance(value, str) and (found := re.fullmatch(r"([^\[]*\d)\s*\[([A-Za-z].*)\]\s*", value, re.DOTALL)):
            corners, crs = found[1], [found[2]]
        elif isinstance(value, (list, tuple)) and len(value) == 5 and str(value[4])[:1].isalpha():
            corners, crs = value[:4], [value[4]]
        box = [Number(self.name, self.label, self.help).check(item) for item in _split(corners)]
        if len(box) != 4 or box[0] >= box[1] or box[2] >= box[3]:
            self._refuse(value, "xmin, xmax, ymin and ymax, with each minimum below its maximum")
        return box + crs


@dataclass(frozen=True)
class Location(Parameter):
    """A file, or any other name that GDAL opens."""

    def _convert(self, value: Any) -> str:
        if not isinstance(value, (str, os.PathLike)):
            self._refuse(value, "the name of a file")
        return str(os.fspath(value))


@dataclass(frozen=True)
class Raster(Location):
    #: Whether Girih's own readers may open a file that QGIS cannot, such as a headerless radar element.
    raw_files: bool = False


@dataclass(frozen=True)
class Rasters(Location):
    """A list of rasters. One name alone is a list of one."""

    def _convert(self, value: Any) -> Any:
        names = value if isinstance(value, (list, tuple)) else [value]
        return [Location._convert(self, name) for name in names if name] or None


@dataclass(frozen=True)
class Vector(Location):
    """A vector file, with `|layername=NAME` appended where it has several layers."""

    #: Any of "point", "line" and "polygon".
    geometries: tuple[str, ...] = ("polygon",)


@dataclass(frozen=True)
class File(Location):
    #: A Qt file filter.
    file_filter: str = "All files (*.*)"


@dataclass(frozen=True)
class Folder(Location):
    pass


@dataclass(frozen=True)
class Output(Location):
    optional: bool = True
    #: Whether the dialog makes it unless told otherwise.
    main: bool = False


@dataclass(frozen=True)
class RasterOutput(Output):
    pass


@dataclass(frozen=True)
class VectorOutput(Output):
    #: "polygon" or "point".
    geometry: str = "polygon"


@dataclass(frozen=True)
class FileOutput(Output):
    file_filter: str = "HTML files (*.html)"


@dataclass(frozen=True)
class Result:
    """A count, a measure or a chosen value that an algorithm returns."""

    name: str
    label: str
    is_text: bool = False


@dataclass(frozen=True)
class Need:
    """A library beyond those that every job needs: always, or only where a `Choice` has one of some keys."""

    library: Library
    choice: str = ""
    keys: tuple[str, ...] = ()


@dataclass(frozen=True)
class Spec:
    """All that an algorithm takes and returns."""

    id: str
    parameters: tuple[Parameter, ...]
    results: tuple[Result, ...] = ()
    #: False where the returned numbers alone are worth a run.
    requires_output: bool = True
    needs: tuple[Need, ...] = ()

    @property
    def outputs(self) -> list[Output]:
        return [parameter for parameter in self.parameters if isinstance(parameter, Output)]

    def libraries(self, values: Mapping[str, Any]) -> list[Library]:
        """What a run with these checked values imports. With no values, what every run does."""
        needed = [need.library for need in self.needs if not need.choice or values.get(need.choice) in need.keys]
        return [*REQUIRED, *needed]

    def check(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter's checked value, by name."""
        names = [parameter.name for parameter in self.parameters]
        for name in given:
            if name not in names:
                raise GirihError(f"{self.id} has no parameter {name}; use {', '.join(names)}.")
        values = {parameter.name: parameter.check(given.get(parameter.name)) for parameter in self.parameters}
        if self.requires_output and not any(values[output.name] for output in self.outputs):
            raise GirihError(f"No output was asked for; set {' or '.join(output.name for output in self.outputs)}.")
        return values


def _split(value: Any, decimal_comma: bool = True) -> list[Any]:
    if isinstance(value, numbers.Real):
        return [value]
    if not isinstance(value, str):
        return list(value) if hasattr(value, "__iter__") else [value]
    text = value.strip().strip("[]()").strip()
    items = [item for item in re.split(r"\s*;\s*|,?\s+", text) if item]
    if decimal_comma and len(items) > 1 and "." not in text and all(item.count(",") <= 1 for item in items):
        # Where something else parts the items, as in "0,5; 1,5", a comma is a decimal mark.
        return [item.replace(",", ".") for item in items]
    return [part for item in items for part in item.split(",") if part]

"""How an algorithm appears in the toolbox. Its parameters come from the `Spec` of the same id."""

from __future__ import annotations

import pkgutil
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from importlib import import_module

_PACKAGE = __name__.rsplit(".", 2)[0]


class Group(Enum):
    """A folder of the toolbox. Its name in lower case is its id and the name of its icon."""

    IMPORT = "Import"
    SUPERPIXELS = "Superpixels"
    REGIONS = "Regions"
    RADAR = "Radar"
    EDGES = "Edges"
    DETECTION = "Targets and shadows"
    CLASSIFICATION = "Classification and accuracy"
    EVALUATION = "Description and evaluation"
    SETUP = "Set-up"


class Style(Enum):
    #: Polygons with no fill.
    OUTLINES = auto()
    #: A see-through colour: on polygons, or where a raster is 1.
    MASK = auto()
    #: A colour for each value of a raster of classes or ids.
    CLASSES = auto()
    #: Polygons filled by the field `class`.
    MAP = auto()
    #: Points that wait for their labels.
    SAMPLES = auto()
    #: Outlines coloured and labelled by the field `rank`.
    RANK = auto()
    #: The bands tagged red, green and blue, or else the first three.
    RGB = auto()
    #: The first band, stretched.
    GREY = auto()


_USUAL_STYLES = {
    "OUTPUT": Style.OUTLINES,
    "OUTPUT_LABELS": Style.CLASSES,
    "OUTPUT_CLASSES": Style.CLASSES,
    "OUTPUT_MASK": Style.MASK,
    "OUTPUT_PAULI": Style.RGB,
}


@dataclass(frozen=True)
class Listing:
    name: str
    group: Group
    #: Plain text, with a blank line between paragraphs: what it does and when to use it. Each parameter's help follows.
    help: str
    tags: tuple[str, ...]
    #: The source of the method, which is not translated.
    paper: str = ""
    #: By output name, where it differs from the usual one for that name. Other rasters are grey.
    styles: Mapping[str, Style] = field(default_factory=dict)

    @property
    def paragraphs(self) -> list[str]:
        return [" ".join(paragraph.split()) for paragraph in re.split(r"\n\s*\n", self.help.strip())]

    def style(self, output: str) -> Style:
        return self.styles.get(output, _USUAL_STYLES.get(output, Style.GREY))


def listed_ids() -> list[str]:
    return sorted(module.name for module in pkgutil.iter_modules(import_module(_PACKAGE).__path__) if not module.ispkg)


def listing_for(algorithm: str) -> Listing:
    listing: Listing = import_module(f".{algorithm}", _PACKAGE).LISTING
    return listing

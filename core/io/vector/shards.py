"""A layer as a VRT over GeoPackages, which the tasks write themselves.

A GeoPackage keeps the feature ids that it is given. Without ids that are unique in the whole layer and quick to look
up, QGIS could not select or identify; that rules out FlatGeobuf, whose ids are its rows.
"""

from __future__ import annotations

import html
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Union

import numpy as np
from osgeo import ogr

from ..files.part_folders import PartFolder
from ..gdal_env import gdal_session
from .features import Features
from .formats import Box
from .writer import LayerForm, VectorWriter

_LAYER = "part"
_MEMBER = f'    <OGRVRTLayer name="{_LAYER}"><SrcDataSource relativeToVRT="1">{{}}</SrcDataSource></OGRVRTLayer>\n'
_SIDES = ("XMin", "YMin", "XMax", "YMax")


class Shard(NamedTuple):
    name: str
    features: int
    #: None where no feature has a geometry.
    box: Box | None


#: What a task hands to `take`: the features, or the part that it has written them to.
Delivery = Union[Features, Shard]


@dataclass(frozen=True)
class LayerParts:
    """A layer of parts as a task sees it. It can go to another computer."""

    folder: PartFolder
    target: Path
    form: LayerForm

    def write(self, name: str, features: Features) -> Shard:
        with gdal_session(), self.folder.draft(f"{name}.gpkg") as path:
            writer = VectorWriter(path, self.target, _LAYER, self.form, lambda _: None)
            try:
                writer.write(features, keep_numbers=True)
            finally:
                writer.close()
            return Shard(path.name, len(features), _box_of(path) if features.wkb.size else None)


class LayerOfParts:
    """Has the `write` and `close` of a `VectorWriter`."""

    def __init__(self, folder: PartFolder, target: Path, layer_name: str, form: LayerForm) -> None:
        self.parts, self._layer_name = LayerParts(folder, target, form), layer_name
        self._written: list[Shard] = []
        self._count = 0
        self._no_features = Features(np.empty(0, np.uint8), np.zeros(1, np.int64), {})

    def write(self, features: Features) -> None:
        if not len(features):
            self._no_features = features
            return
        if features.numbers is None:
            features = replace(features, numbers=self._count + 1 + np.arange(len(features), dtype=np.int64))
        self.add(self.parts.write(f"rows-{len(self._written)}", features))

    def add(self, part: Shard) -> None:
        self._written.append(part)
        self._count += part.features

    def close(self) -> None:
        folder = self.parts.folder
        if not self._written:
            self.add(self.parts.write("empty", self._no_features))
        with folder.vrt.open("w", encoding="utf-8") as file:
            file.write(f'<OGRVRTDataSource>\n  <OGRVRTUnionLayer name="{html.escape(self._layer_name)}">\n')
            file.writelines(f"    {line}\n" for line in self._facts())
            file.writelines(_MEMBER.format(folder.listed(part.name)) for part in self._written)
            file.write("  </OGRVRTUnionLayer>\n</OGRVRTDataSource>\n")

    def _facts(self) -> list[str]:
        """What spares a reader from opening every part."""
        facts = ["<PreserveSrcFID>ON</PreserveSrcFID>", "<FieldStrategy>FirstLayer</FieldStrategy>"]
        if boxes := [part.box for part in self._written if part.box is not None]:
            box = (*np.min(boxes, axis=0)[:2].tolist(), *np.max(boxes, axis=0)[2:].tolist())
            sides = "".join(f"<Extent{side}>{value!r}</Extent{side}>" for side, value in zip(_SIDES, box))
            facts.append(f'<GeometryField name="geom">{sides}</GeometryField>')
        if self._count < 2**31:  # GDAL reads the count in 32 bits.
            facts.append(f"<FeatureCount>{self._count}</FeatureCount>")
        return facts


def deliver(parts: LayerParts | None, name: str, features: Features) -> Delivery:
    """For a task, with the writer's `parts`. The name is unique in the layer."""
    return parts.write(name, features) if parts is not None and len(features) else features


def take(writer: VectorWriter | LayerOfParts, delivery: Delivery) -> None:
    if isinstance(delivery, Features):
        writer.write(delivery)
    elif isinstance(writer, LayerOfParts):
        writer.add(delivery)


def _box_of(path: Path) -> Box:
    dataset = ogr.Open(str(path))
    west, east, south, north = dataset.GetLayer(0).GetExtent()
    return west, south, east, north

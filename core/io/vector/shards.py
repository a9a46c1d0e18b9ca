"""A layer as a VRT over GeoPackages, which the tasks write themselves.

A GeoPackage keeps the feature ids that it is given. Without ids that are unique in the whole layer and quick to look
up, QGIS could not select or identify; that rules out FlatGeobuf, whose ids are its rows.

GDAL opens every file of a union for any window, whatever extents the VRT states, and keeps only 100 of them open.
So the parts of a large layer are merged into a few files at the end, which a reader opens once.
"""

from __future__ import annotations

import html
import shutil
import sqlite3
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Union

import numpy as np
from osgeo import gdal, ogr

from ...base.parallel import parallel_map
from ..files.part_folders import PartFolder
from ..files.staging import write_error
from ..gdal_env import gdal_session, reason
from . import gpkg_writer
from .features import Features
from .formats import Box
from .writer import LayerForm, VectorWriter

#: A reader takes about 3 ms to open each, and this many workers can share the merging.
MOST_FILES = 8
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

    def merge(self, parts: Sequence[Shard]) -> Shard:
        """One part with the features of them all. They stay, since a task may be run again."""
        if len(parts) == 1:
            return parts[0]
        with gdal_session(), self.folder.draft(f"from-{parts[0].name}") as path:
            try:
                _merge_files([self.folder.path / part.name for part in parts], path)
            except (RuntimeError, sqlite3.Error) as error:
                raise write_error(self.target, reason(error)) from None
        return Shard(path.name, sum(part.features for part in parts), _box_around(parts))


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

    def merge(self, map_tasks: Callable[[Callable[..., Shard], list[list[Shard]]], Iterable[Shard]]) -> None:
        """Leave `MOST_FILES` at most. `map_tasks(task, items)` gives the results in order, from any computer."""
        if len(self._written) <= MOST_FILES:
            return
        groups, self._written = _in_groups(self._written), []
        for number, merged in enumerate(map_tasks(self.parts.merge, groups)):
            self._written.append(merged)
            for part in groups[number]:
                if part != merged:
                    (self.parts.folder.path / part.name).unlink()

    def close(self) -> None:
        folder = self.parts.folder
        self.merge(parallel_map)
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
        if box := _box_around(self._written):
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


def _in_groups(parts: list[Shard]) -> list[list[Shard]]:
    """At most `MOST_FILES` runs of consecutive parts, with about as many features in each."""
    groups: dict[int, list[Shard]] = {}
    before, total = 0, sum(part.features for part in parts)
    for part in parts:
        groups.setdefault(before * MOST_FILES // total, []).append(part)
        before += part.features
    return list(groups.values())


def _merge_files(files: Sequence[Path], path: Path) -> None:
    shutil.copyfile(files[0], path)
    if not gpkg_writer.is_available():
        for file in files[1:]:
            gdal.VectorTranslate(str(path), str(file), options=["-append", "-preserve_fid"])
        return
    rows = gpkg_writer.PackageRows(path, clear=True)
    try:
        for file in files:
            rows.copy_from(file)
    finally:
        rows.close()


def _box_around(parts: Sequence[Shard]) -> Box | None:
    if not (boxes := [part.box for part in parts if part.box is not None]):
        return None
    wests, souths, easts, norths = zip(*boxes)
    return min(wests), min(souths), max(easts), max(norths)


def _box_of(path: Path) -> Box:
    dataset = ogr.Open(str(path))
    west, east, south, north = dataset.GetLayer(0).GetExtent()
    return west, south, east, north

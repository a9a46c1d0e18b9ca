"""A job's outputs: checked before any work, written aside, and put in place together."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..base.errors import GirihError
from ..base.version import VERSION
from ..io.files.dependencies import Dependency, dependencies, replaced_dependency
from ..io.files.part_folders import PartFolder, is_virtual
from ..io.files.replacing import Moves, files_replaced, free_names
from ..io.files.scratch import same_file
from ..io.files.staging import Staging
from ..io.geo.crs import crs_change, is_known
from ..io.geo.grid import Grid
from ..io.raster.shards import RasterOfParts
from ..io.raster.writer import RasterForm, RasterWriter
from ..io.vector.formats import layer_name_for, require_place
from ..io.vector.geopackage import copy_into, must_be_updated
from ..io.vector.layers import crs_beside
from ..io.vector.shapes import split_layer_name
from ..io.vector.shards import LayerOfParts
from ..io.vector.writer import LayerForm, VectorWriter
from ..reports.page import without_folders
from ..specs.common import RESOURCES
from ..specs.kinds import Location, Output, RasterOutput, Spec, Vector, VectorOutput

MOST_PARTS = 250_000


@dataclass
class _Place:
    given: str
    target: Path
    layer_name: str
    staged: Path
    writer: RasterWriter | RasterOfParts | VectorWriter | LayerOfParts | None = None


class Outputs:
    def __init__(self, spec: Spec, values: Mapping[str, Any], staging: Staging, log: Callable[[str], None]) -> None:
        self._staging = staging
        self._places: dict[str, _Place] = {}
        self._vectors: list[str] = []
        self._locations: list[str] = []
        self.log = log
        #: How much of a raster's grid can hold data.
        self.data_share = 1.0
        unrecorded = {parameter.name for parameter in (*RESOURCES, *spec.outputs)}
        recorded = {name: value for name, value in values.items() if name not in unrecorded and value is not None}
        self._record = {"GIRIH_ALGORITHM": spec.id, "GIRIH_VERSION": VERSION, "GIRIH_PARAMETERS": json.dumps(recorded)}
        for output in spec.outputs:
            if values[output.name]:
                self._add(output, values[output.name])
        for parameter in spec.parameters:
            if isinstance(parameter, Location) and (given := values[parameter.name]):
                for name in given if isinstance(given, list) else [given]:
                    self._locations.append(name)
                    if not isinstance(parameter, Output):
                        self._protect(parameter.name, dependencies(name, isinstance(parameter, Vector)))

    def raster(self, name: str, grid: Grid, form: RasterForm) -> RasterWriter | RasterOfParts | None:
        """The writer of an output, or None if it was not asked for."""
        if (place := self._places.get(name)) is None:
            return None
        # Compression cannot be foreseen, so only what is sure not to fit is refused.
        share = self.data_share * (0.25 if form.dtype == "float32" else 0.002)
        self._staging.require_space(int(grid.whole.pixels * len(form.band_names) * 4 * share))
        if is_virtual(place.target):
            place.writer = RasterOfParts(self._part_folder(place), place.target, grid, form, self._record)
            return place.writer
        place.writer = RasterWriter(place.staged, place.target, grid, form, self._record)
        return place.writer

    def polygons(self, name: str, grid: Grid, multipart: bool = False) -> VectorWriter | LayerOfParts | None:
        return self.vector(name, LayerForm.on(grid, "multipolygon" if multipart else "polygon"))

    def points(self, name: str, grid: Grid) -> VectorWriter | LayerOfParts | None:
        return self.vector(name, LayerForm.on(grid, "point"))

    def vector(self, name: str, form: LayerForm) -> VectorWriter | LayerOfParts | None:
        if (place := self._places.get(name)) is None:
            return None
        if is_virtual(place.target):
            place.writer = LayerOfParts(self._part_folder(place), place.target, place.layer_name, form)
            return place.writer
        place.writer = VectorWriter(place.staged, place.target, place.layer_name, form, self.log)
        return place.writer

    @property
    def shared_folders(self) -> list[Path]:
        """Where tasks write."""
        virtual = [
            self._staging.scratch_of(place.staged) for place in self._places.values() if is_virtual(place.target)
        ]
        return list(dict.fromkeys([self._staging.folder, *virtual]))

    def require_place(self, grid: Grid) -> None:
        """Refuse, before the work, a vector format that cannot hold what lies on this grid."""
        for name in self._vectors:
            require_place(self._places[name].target, grid.crs if grid.is_placed else "")
            self._refuse_other_crs(name, grid.crs if grid.is_placed else "")

    def require_few_parts(self, tiles: int) -> None:
        """Refuse, before the work, a VRT of more parts than GDAL could open in reasonable time and memory."""
        virtual = [name for name, place in self._places.items() if is_virtual(place.target)]
        if virtual and (count := int(tiles * self.data_share)) > MOST_PARTS:
            raise GirihError(
                f"{virtual[0]} would have about {count:,} parts, and may have {MOST_PARTS:,}; raise TILE_SIZE or "
                "MEMORY, or work on a part of the image with EXTENT."
            )

    def file(self, name: str) -> Path | None:
        """Where to write a report or a model, or None if it was not asked for."""
        return self._places[name].staged if name in self._places else None

    def refuse_to_replace(self, files: list[str], parameter: str) -> None:
        """Guard the files that a raster is found to be made of, beyond those that its name leads to."""
        self._protect(parameter, [Dependency(Path(file), frozenset()) for file in files])

    def merge_parts(self, map_tasks: Callable[..., Iterable[Any]]) -> None:
        """Closing would do it too, but on this computer alone."""
        for place in self._places.values():
            if isinstance(place.writer, LayerOfParts):
                place.writer.merge(map_tasks)

    def close(self) -> None:
        for place in self._places.values():
            if place.writer is not None:
                place.writer.close()
            elif _is_page(place.staged):  # A report is passed on, and the user's folders are nobody else's business.
                place.staged.write_text(without_folders(place.staged.read_text("utf-8"), self._locations), "utf-8")

    def commit(self, poll: Callable[[], None], warn: Callable[[str], None]) -> dict[str, str]:
        """Put the closed outputs in place, and return their names. `poll` may raise for as long as none is.

        If one cannot take its place, all the earlier files stay, and all the outputs get other names.
        """
        with self._staging.committing(poll):
            return self._commit(poll, warn)

    def _commit(self, poll: Callable[[], None], warn: Callable[[str], None]) -> dict[str, str]:
        moves = Moves()
        try:
            return self._replace(moves, poll)
        except BaseException as error:
            if not moves.undo():
                raise self._stranded(error) from None
            if not isinstance(error, (OSError, GirihError)):
                raise
            obstacle = _obstacle(error)
        pairs = [(place.staged, place.target) for place in self._places.values()]
        try:
            names = free_names(pairs)
            self._staging.put([(staged, name) for (staged, _), name in zip(pairs, names)], moves)
        except OSError as error:
            moves.undo()
            raise self._stranded(error) from None
        warn(
            f"{obstacle}. The earlier files are as they were, and the new results are in {', '.join(map(str, names))}."
        )
        return dict(zip(self._places, map(str, names)))

    def abandon(self) -> None:
        for place in self._places.values():
            if place.writer is not None and not is_virtual(place.target):
                with contextlib.suppress(GirihError):
                    place.writer.close()

    def _part_folder(self, place: _Place) -> PartFolder:
        return PartFolder.beside(place.staged, self._staging.scratch_of(place.staged))

    def _replace(self, moves: Moves, poll: Callable[[], None]) -> dict[str, str]:
        names = {name: place.given for name, place in self._places.items()}
        updates = [name for name, place in self._places.items() if must_be_updated(place.target, place.layer_name)]
        whole = [(place.staged, place.target) for name, place in self._places.items() if name not in updates]

        def go_on() -> None:
            """The files move while each GeoPackage's transaction is open, so that a failure undoes both."""
            if not updates:
                return self._staging.put(whole, moves)
            place = self._places[(name := updates.pop())]
            if copy_into(place.staged, place.target, place.layer_name, poll, go_on) > 1:
                names[name] = f"{split_layer_name(place.given)[0]}|layername={place.layer_name}"

        go_on()
        return names

    def _stranded(self, error: BaseException) -> GirihError:
        folders = ", ".join(map(str, self._staging.keep()))
        return GirihError(f"{_obstacle(error)}. No file is lost: take those that are missing from {folders}.")

    def _add(self, output: Output, given: str) -> None:
        path, layer = split_layer_name(given) if isinstance(output, VectorOutput) else (given, None)
        if path.startswith("/vsi"):
            raise GirihError(f"{output.name} names {path}, which is not on a disk; give the name of a file.")
        target = Path(path).expanduser().resolve()
        if is_virtual(target) and "\\" in target.name:
            raise GirihError(
                f"{output.name} has a backslash in its name, with which GDAL could not find its parts; rename it."
            )
        if isinstance(output, VectorOutput):
            if not target.suffix and not target.is_dir():
                target, given = target.with_name(f"{target.name}.gpkg"), given.replace(path, f"{path}.gpkg", 1)
            layer = layer_name_for(target, layer)
            self._vectors.append(output.name)
        elif isinstance(output, RasterOutput) and target.suffix.lower() not in (".tif", ".tiff", ".vrt"):
            raise GirihError(f"{output.name} is written as a GeoTIFF, not as {target.name}; end the name in .tif.")
        for other, place in self._places.items():
            theirs = files_replaced(place.target, other in self._vectors)
            for file in files_replaced(target, output.name in self._vectors):
                if file.suffix != ".qml" and any(same_file(file, their) for their in theirs):
                    raise GirihError(f"{output.name} and {other} both name {file}; give each its own name.")
        self._places[output.name] = _Place(given, target, layer or target.stem, self._staging.stage(target))

    def _protect(self, parameter: str, read: list[Dependency]) -> None:
        for name, place in self._places.items():
            if file := replaced_dependency(place.target, place.layer_name if name in self._vectors else None, read):
                is_direct = len(read) == 1 and same_file(place.target, read[0].path)
                verb = f"names the input {parameter}," if is_direct else "would replace"
                raise GirihError(f"{name} {verb} {file}, which {parameter} reads; choose another name.")

    def _refuse_other_crs(self, name: str, crs: str) -> None:
        """A shapefile and a table of one name share their .prj, whether or not the other is an input."""
        target = self._places[name].target
        other = {".shp": ".csv", ".csv": ".shp"}.get(target.suffix.lower())
        if not (other and target.with_suffix(other).exists() and is_known(stated := crs_beside(str(target)))):
            return
        if not is_known(crs) or crs_change(stated, crs) is not None:
            raise GirihError(
                f"{name} would replace {target.with_suffix('.prj')}, which gives another CRS to "
                f"{target.with_suffix(other).name}; choose another name."
            )


def _is_page(file: Path) -> bool:
    with contextlib.suppress(FileNotFoundError), file.open("rb") as stream:
        return stream.read(15) == b"<!DOCTYPE html>"
    return False


def _obstacle(error: BaseException) -> str:
    if isinstance(error, OSError):
        return f"{error.filename or 'A file'} cannot be moved ({error.strerror or error}); a program may have it open"
    return str(error).partition("; ")[0]

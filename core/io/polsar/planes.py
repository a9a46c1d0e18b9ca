"""The bands of a radar product as its files hold them: raw or read by GDAL, real or complex."""

from __future__ import annotations

import math
import threading
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...base.arrays import LARGEST_VALUE, Array, Mask
from ...base.errors import GirihError
from ...base.windows import Window
from ..geo.grid import Grid
from ..products.calibration import GainTable
from ..raster.scene import Scene

_hdf5_lock = threading.Lock()  # The HDF5 library is often built without thread safety.


@dataclass(frozen=True)
class RawFile:
    """Rows of numbers, one after another."""

    path: Path
    shape: tuple[int, int]
    #: With its byte order, such as "<f4".
    dtype: str
    offset: int = 0

    def checked(self, header: str) -> RawFile:
        """This file, if its size is what `header` says."""
        size, wanted = self.path.stat().st_size, self.offset + math.prod(self.shape) * np.dtype(self.dtype).itemsize
        if size != wanted:
            remedy = "it is cut off, so copy it again" if size < wanted else "check that the two belong together"
            raise GirihError(
                f"{self.path} has {size} bytes, but the {self.shape[0]} rows and {self.shape[1]} columns in {header} "
                f"need {wanted}; {remedy}."
            )
        return self

    def read(self, window: Window) -> Array:
        values = np.empty(window.shape, self.dtype)
        runs = values.reshape(1, -1) if window.width == self.shape[1] else values
        try:
            with self.path.open("rb") as file:
                for row, run in enumerate(runs.view(np.uint8), window.row):
                    file.seek(self.offset + (row * self.shape[1] + window.column) * values.itemsize)
                    if file.readinto(run.data) != len(run):
                        raise GirihError(f"{self.path} is cut off at row {row}; copy it again.")
        except OSError as error:
            raise GirihError(f"{self.path} cannot be read ({error.strerror}); check the file.") from None
        return values


@dataclass(frozen=True)
class Plane:
    name: str
    #: A file, or a scene with this one band.
    store: RawFile | Scene
    #: "db", "power", "amplitude" or "amplitude_db", where the product says so.
    unit: str | None = None
    factor: float = 1.0
    offset: float = 0.0
    nodata: float | None = None
    #: What calibrates this channel's power.
    gain: GainTable | None = None
    #: The values that the stored whole numbers stand for, as in a palette.
    lookup: Array | None = None
    #: Stored numbers at or beyond these are undeclared fill.
    limits: tuple[float, float] | None = None
    is_empty: bool = False

    @property
    def dtype(self) -> str:
        return np.dtype(self.store.dtype if isinstance(self.store, RawFile) else self.store.bands[0].dtype).str[1:]

    @property
    def is_complex(self) -> bool:
        return self.dtype.startswith("c")

    @property
    def shape(self) -> tuple[int, int]:
        return self.store.shape if isinstance(self.store, RawFile) else self.store.grid.shape


@dataclass(frozen=True)
class Product:
    """What a format's reader found."""

    format: str
    planes: tuple[Plane, ...]
    grid: Grid
    radiometry: str
    #: The headers. The planes know their own files.
    files: tuple[Path, ...] = ()
    #: A plane whose no-data pixels are so in all planes.
    mask: Plane | None = None
    #: A factor on every power, pixel by pixel.
    gain: Plane | None = None
    #: Whether the format always holds cross terms, so that a diagonal alone is a fault.
    whole_matrix: bool = False
    #: A scene whose `read_ground` masks the collars that were found.
    ground: Scene | None = None
    #: The date and the orbit, where they are known, as the metadata items that outputs keep.
    acquisition: Mapping[str, str] = field(default_factory=dict)


def scene_planes(scene: Scene) -> list[Plane]:
    """A plane for each band, which takes over the band's no-data value and scaling."""
    if scene.palette is not None:
        colours = np.where(scene.palette[:, 3:] > 0, scene.palette[:, :3], np.nan).astype(np.float32)
        return [Plane("", scene, lookup=colours[:, band]) for band in range(3)]
    return [
        Plane(
            band.description,
            replace(scene, bands=(band,)).with_nodata(None),
            factor=band.scale,
            offset=band.offset,
            nodata=band.nodata,
        )
        for band in scene.bands
    ]


def read_planes(planes: Sequence[Plane], window: Window, together: bool = False) -> list[Array]:
    return decode_planes(planes, read_stores(planes, window), together)


def decode_planes(planes: Sequence[Plane], stores: Sequence[tuple[Array, Mask]], together: bool) -> list[Array]:
    """From `read_stores`, each plane as float32 or complex64, with NaN for no data.

    Planes that go `together` are signed parts of one thing, and a bright target may take any beyond its limits.
    There, it takes the same number in two planes to be fill.
    """
    stores = [(np.ascontiguousarray(values), shown) for values, shown in stores]
    results = [_scaled(plane, values) for plane, (values, _) in zip(planes, stores)]
    beyond = [_beyond_limits(plane, values) for plane, (values, _) in zip(planes, stores)]
    if together and len(planes) > 1:
        odd = [np.where(m, values.real, np.nan) for (values, _), m in zip(stores, beyond) if m is not None and m.any()]
        beyond = [(np.diff(np.sort(odd, axis=0), axis=0) == 0).any(axis=0) if odd else None] * len(planes)
    for result, (_, shown), fill in zip(results, stores, beyond):
        if not shown.all():
            result[~shown] = np.nan
        if fill is not None:
            result[fill] = np.nan
    return results


def read_stores(planes: Sequence[Plane], window: Window) -> list[tuple[Array, Mask]]:
    """Each plane's stored numbers, and its file's own mask. Bands of one file are decoded together."""
    stored: dict[int, tuple[Array, Mask]] = {}
    everywhere = np.ones(window.shape, bool)
    for index, plane in enumerate(planes):
        if isinstance(plane.store, RawFile):
            stored[index] = plane.store.read(window), everywhere
        elif index not in stored:
            location = plane.store.location
            bands = {
                at: other.store.bands[0]
                for at, other in enumerate(planes)
                if isinstance(other.store, Scene) and other.store.location == location
            }
            with _hdf5_lock if location.startswith("HDF5:") else nullcontext():
                values, valid = replace(plane.store, bands=tuple(bands.values())).read_stored(window)
            stored |= {at: (values[..., position], valid) for position, at in enumerate(bands)}
    return [stored[index] for index in range(len(planes))]


def _beyond_limits(plane: Plane, stored: Array) -> Mask | None:
    if plane.limits is None:
        return None
    values = np.abs(stored) if plane.is_complex else stored.real
    return np.asarray((values <= np.float64(plane.limits[0])) | (values >= np.float64(plane.limits[1])))


def _scaled(plane: Plane, stored: Array) -> Array:
    if plane.lookup is not None:
        return plane.lookup.take(stored.astype(np.int64), mode="clip")
    with np.errstate(over="ignore", invalid="ignore"):
        values = stored.astype(np.complex64) if plane.is_complex else stored.real.astype(np.float32)
        missing = ~(np.abs(values) < LARGEST_VALUE)
        if plane.nodata is not None:
            missing |= stored == plane.nodata
        if plane.factor != 1 or plane.offset != 0:
            values = (stored.real if values.dtype.kind == "f" else stored) * np.float64(plane.factor) + plane.offset
            values = values.astype(np.complex64 if plane.is_complex else np.float32)
    values[missing] = np.nan
    return values

"""Opens any radar product by what it holds, given any of its files."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from ...base.errors import GirihError
from ..gdal_env import gdal_session
from ..products.documents import decode
from ..products.scene import PRODUCT_ITEM, RADIOMETRY_ITEM, ProductScene
from ..products.sentinel1 import DATE_ITEM, ORBIT_ITEM
from ..raster.scene import Scene, open_scene
from . import nisar, polsarpro, snap, uavsar
from .assembly import assemble, with_parts_by_content
from .dimap import embedded_dimap
from .ground import Survey, with_fill
from .headers import files_in
from .naming import polarisation_in, stated_name, with_plain_parts
from .planes import Plane, Product, RawFile, scene_planes
from .radar import Radar

Opener = Callable[[str], Scene]

_HEAD_BYTES = 1 << 16
_UNKNOWN = "as stored, since the file records no calibration"
#: The metadata item in which Girih's own outputs say how they hold intensities.
SCALE_ITEM = "INTENSITY_SCALE"


def open_radar(
    name: str,
    bands: Sequence[int] | None = None,
    *,
    radiometry: str = "detect",
    siblings: bool = False,
    open_raster: Opener | None = None,
    survey: Survey | None = None,
    warn: Callable[[str], None] = lambda _: None,
) -> Radar:
    """Open a product, or those of its `bands`. With `siblings`, x_VV.tif brings in x_VH.tif and the like."""
    try:
        with gdal_session():
            product = _find_product(name, open_raster or (lambda path: open_scene(path, log=warn)), siblings, warn)
            for number in bands or ():
                if not 1 <= number <= len(product.planes):
                    raise GirihError(f"{name} has no band {number}; choose bands from 1 to {len(product.planes)}.")
            if bands:
                planes = tuple(product.planes[number - 1] for number in dict.fromkeys(bands))
                product = replace(product, planes=planes, whole_matrix=False)
            product = with_fill(name, product, survey) if survey else product
            radar = assemble(name, product, radiometry, warn)
    except OSError as error:
        raise GirihError(f"{error.filename or name} cannot be read ({error.strerror}); check the file.") from None
    used = {id(plane.store) for term in radar.terms for plane in term}
    if unused := [plane for plane in product.planes if not plane.is_empty and id(plane.store) not in used]:
        names = ", ".join(plane.name or "one with no name" for plane in unused)
        warn(f"{name} has bands that are no radar channel or that repeat one, and these are left out: {names}.")
    return radar


def calibrated_radar(scene: ProductScene) -> Radar:
    """A Sentinel-1 product, whose bands are sigma-nought already."""
    planes = tuple(replace(plane, unit="power") for plane in scene_planes(scene))
    title, radiometry = scene.metadata[PRODUCT_ITEM], scene.metadata[RADIOMETRY_ITEM]
    product = Product(title, planes, scene.grid, radiometry, acquisition=_acquisition(scene))
    # Its fill is NaN by now, and a power may well be 0 once the noise is taken out.
    return replace(assemble(scene.name, product, "detect", lambda _: None), zero_is_fill=False)


def radar_in(scene: Scene) -> Radar:
    """What the bands of an open raster are, taken as radar."""
    if isinstance(scene, ProductScene):
        return calibrated_radar(scene)
    return assemble(scene.name, _plain(scene), "detect", lambda _: None)


def is_product(radar: Radar) -> bool:
    """Whether the file itself shows that it is radar. Any raster of real numbers opens as intensities."""
    planes = [plane for term in radar.terms for plane in term]
    marked = any(
        plane.is_complex or isinstance(plane.store, RawFile) or polarisation_in(plane.name) for plane in planes
    )
    is_own = any(SCALE_ITEM in getattr(plane.store, "metadata", ()) for plane in planes)
    return radar.form != "powers" or marked or is_own or any(len(term) == 2 for term in radar.terms)


def is_radar_folder(name: str) -> bool:
    """Whether a folder holds a product of these readers, which then comes before a download that lies in it."""
    try:
        return Path(name).is_dir() and bool(polsarpro.element_files(Path(name)) or _products_in(Path(name)))
    except OSError:
        return False


def files_read(radar: Radar) -> list[str]:
    stores = [plane.store for plane in radar.product.planes]
    return [*map(str, radar.product.files), *(str(s.path) if isinstance(s, RawFile) else s.location for s in stores)]


def _find_product(name: str, open_raster: Opener, siblings: bool, warn: Callable[[str], None]) -> Product:
    path = Path(name).absolute()
    if not path.exists():  # GDAL may know the name, and otherwise says that there is no such file.
        return _plain(open_raster(name))
    path = _main_file(path)
    if path.is_dir():
        return polsarpro.read_folder(path, open_raster)
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    text = decode(head[: len(head) // 2 * 2]).lower()
    if text.lstrip().startswith("<") and "<dimap_document" in text and path.suffix.lower() != ".xml":
        return snap.read_dim(path)
    if head.startswith(nisar.HDF5_SIGNATURE) and (product := nisar.read_gcov(path)):
        return product
    if uavsar.is_data_file(path) or path.suffix.lower() == ".ann" or uavsar.is_annotation(text):
        return uavsar.read_uavsar(path)
    is_lone_raster = path.suffix.lower() in (".tif", ".tiff") and len(polsarpro.element_files(path.parent, "tiff?")) < 2
    if polsarpro.is_member(path) and not is_lone_raster:
        return polsarpro.read_folder(path, open_raster)
    scene = open_raster(name if path == Path(name).absolute() else str(path))
    if xml := embedded_dimap(path):
        return snap.read_export(scene, xml)
    return _with_siblings(path, scene, open_raster, warn) if siblings else _plain(scene)


def _main_file(path: Path) -> Path:
    """The `.dim` of anything in a `.data` folder, or the one product in a folder."""
    folder = path if path.is_dir() else path.parent
    if folder.suffix.lower() == ".data":
        return files_in(folder.parent).get(f"{folder.stem.lower()}.dim", path)
    if not path.is_dir() or polsarpro.element_files(path):
        return path
    found = _products_in(path)
    if len(found) > 1:
        raise GirihError(f"{path} holds {len(found)} products; choose one, such as {found[0].name}.")
    return found[0] if found else path


def _products_in(folder: Path) -> list[Path]:
    files = files_in(folder)
    found = [file for name, file in files.items() if name.endswith((".dim", ".ann", ".h5"))]
    found = found or [file for name, file in files.items() if name == "product.xml"]  # RADARSAT-2
    return found + [inner for inner in sorted(folder.iterdir()) if polsarpro.element_files(inner)]


def _plain(scene: Scene) -> Product:
    planes = scene_planes(scene)
    if scene.palette is None:
        shared = scene.metadata if len(planes) <= 2 else {}
        planes = [
            replace(plane, name=stated_name(stated_name(plane.name, band.metadata), shared))
            for plane, band in zip(planes, scene.bands)
        ]
    if (scale := scene.metadata.get(SCALE_ITEM)) in ("db", "power", "amplitude", "amplitude_db"):
        planes = [replace(plane, unit=scale) for plane in planes]
    radiometry = scene.metadata.get(RADIOMETRY_ITEM, _UNKNOWN)
    return Product("raster", tuple(planes), scene.grid, radiometry, acquisition=_acquisition(scene))


def _acquisition(scene: Scene) -> dict[str, str]:
    return {item: scene.metadata[item] for item in (DATE_ITEM, ORBIT_ITEM) if item in scene.metadata}


def _with_siblings(path: Path, scene: Scene, open_raster: Opener, warn: Callable[[str], None]) -> Product:
    own, product = polarisation_in(path.stem), _plain(scene)
    if own is None or not (first := _one_channel(scene, own, warn)):
        return product
    before, after = re.split(rf"(?<![a-z]){own}(?![a-z])(?!.*(?<![a-z]){own}(?![a-z]))", path.name.lower())
    files = files_in(path.parent)
    channels = ("hh", "hv", "vh", "vv") if f"{before}hh{after}" in files else ("vv", "vh", "hv", "rh", "rv", "lh", "lv")
    found = []
    for channel in channels:
        if file := files.get(before + channel + after):
            other = scene if channel == own else open_raster(str(file))
            if other.grid.file_transform != scene.grid.file_transform:
                raise GirihError(f"{file} and {path.name} lie on different grids; align them, or part the files.")
            found.append(first if channel == own else _one_channel(other, channel, lambda _: None))
            if not found[-1]:
                raise GirihError(f"{file} does not hold one channel, as {path.name} does; part the files.")
    planes = tuple(plane for channel_planes in found for plane in channel_planes)
    return replace(product, format=f"set of {len(found)} rasters", planes=planes) if planes else product


def _one_channel(scene: Scene, channel: str, warn: Callable[[str], None]) -> list[Plane]:
    """A file's one band, or its real and imaginary parts, under a channel's name. Empty for any other file."""
    product = _plain(scene)
    if len(scene.bands) == 1:
        return [replace(product.planes[0], name=channel.upper())]
    if len(product.planes) != 2:
        return []
    product = replace(product, planes=with_plain_parts(scene.name, product.planes))
    planes = with_parts_by_content(scene.name, product, warn).planes
    parts = [plane.name.lower().partition("_")[0] for plane in planes]
    is_pair = sorted(parts) == ["i", "q"]
    return [replace(plane, name=f"{part}_{channel.upper()}") for plane, part in zip(planes, parts) if is_pair]

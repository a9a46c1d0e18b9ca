"""The files that an input reads, however indirectly, and whether an output replaces one. Standard library only."""

from __future__ import annotations

import html
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from .part_folders import own_folder_of
from .replacing import files_replaced
from .scratch import same_file

_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".qpj", ".cpg")
_MAPINFO = (".tab", ".dat", ".map", ".id", ".ind")
#: By extension, the files of the same stem that are read along with a file.
_SIDECARS = {
    **dict.fromkeys((".shp", ".shx", ".dbf"), _SHAPEFILE),
    **dict.fromkeys((".mif", ".mid"), (".mif", ".mid")),
    **dict.fromkeys((".gml", ".xml"), (".xsd", ".gfs")),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".psv"), (".prj", ".csvt")),
    **dict.fromkeys((".asc", ".bil", ".bip", ".bsq", ".bin", ".dat", ".flt", ".sdat", ".xyz"), (".prj", ".hdr")),
    **dict.fromkeys((".tif", ".tiff"), (".tfw",)),
    ".tab": (*_MAPINFO, ".prj"),
}
_AFTER_NAME = (".aux.xml", ".ovr", ".msk", ".hdr", ".vat.dbf")
#: GDAL opens a folder as the files of the first of these kinds that it holds.
_FOLDER_FORMATS = ((".shp",), (".tab", ".mif"), (".fgb",), (".csv",))
_VRT_SOURCE = re.compile(r"<(SourceFilename|SourceDataset|SrcDataSource)\b([^>]*)>([^<]*)<", re.IGNORECASE)
_VRT_LAYER = re.compile(r"""<SrcLayer>([^<]*)<|<OGRVRTLayer\s[^>]*?name\s*=\s*["']([^"']*)""", re.IGNORECASE)
_VRT_ROOTS = ("<VRTDataset", "<OGRVRTDataSource")


class Dependency(NamedTuple):
    path: Path
    #: The vector layers that are read of it, in lower case. None stands for any.
    layers: frozenset[str] | None = None


def dependencies(name: str, is_vector: bool = False) -> list[Dependency]:
    """The main files behind a name that GDAL or QGIS opens: a file, a VRT's sources, an archive, a folder's layers."""
    name, *options = name.split("|")
    layers = [option.partition("=")[2].lower() for option in options if option.startswith("layername=")]
    return list(_follow(name, Path(), frozenset(layers) or None, is_vector, set()))


def replaced_dependency(target: Path, layer_name: str | None, read: Iterable[Dependency]) -> Path | None:
    """A file among those read, or among their sidecars, that writing `target` would replace or change.

    `layer_name` is that of a vector output. A GeoPackage takes a new layer beside those that are read.
    """
    replaced = files_replaced(target, is_layer=layer_name is not None)
    present = [file for file in replaced if file.exists()]
    parts, start = own_folder_of(target), target.name.lower().partition(".")[0]
    is_package = layer_name is not None and target.suffix.lower() == ".gpkg"
    for path, layers in read:
        if is_package and layers is not None and str(layer_name).lower() not in layers:
            continue
        if parts is not None and same_file(path.parent, parts):
            return parts
        if found := next((file for file in present if same_file(file, path)), None):
            return found
        if path.name.lower().startswith(start) and same_file(path.parent, target.parent):
            for file in replaced:
                if file == target and same_file(file, path):
                    return file
                if _is_sidecar(file, path):
                    return file
    return None


def _is_sidecar(file: Path, of: Path) -> bool:
    name, stem, extension = os.path.normcase(file.name), os.path.normcase(of.stem), of.suffix.lower()
    if not name.startswith(stem) and not same_file(file, of.with_name(of.stem + file.name[len(stem) :])):
        return False
    ending = name[len(stem) :].lower()
    is_read = ending in (*_SIDECARS.get(extension, ()), *(extension + after for after in _AFTER_NAME))
    # A new .prj would give its CRS to a table that has none.
    return is_read and (file.exists() or (ending == ".prj" and extension in (".csv", ".tsv", ".txt", ".psv")))


def _follow(
    name: str, base: Path, layers: frozenset[str] | None, is_vector: bool, seen: set[Path]
) -> Iterator[Dependency]:
    if name.lstrip().startswith(_VRT_ROOTS):
        yield from _vrt_sources(name, base, seen)
        return
    if os.path.exists(base / name):
        paths = [base / name]
    else:
        paths = [path for part in _names_within(name) if (path := _file_holding(base / part))]
        layers = layers or frozenset(name.lower().split(":")[1:]) or None  # As in GPKG:file.gpkg:table.
    for path in paths:
        if path.is_dir():
            yield from _layers_in(path, layers) if is_vector else ()
            continue
        yield Dependency(path, layers)
        if path.suffix.lower() == ".vrt" and (real := path.resolve()) not in seen:
            seen.add(real)
            try:
                text = path.read_text("utf-8", "replace")
            except OSError:  # Whoever opens it will say why.
                continue
            for folder in dict.fromkeys([real.parent, path.parent.resolve()]):
                yield from _vrt_sources(text, folder, seen)


def _vrt_sources(text: str, folder: Path, seen: set[Path]) -> Iterator[Dependency]:
    named = frozenset(html.unescape(one or other).strip().lower() for one, other in _VRT_LAYER.findall(text))
    layers = None if "<srcsql" in text.lower() else named
    for tag, attributes, source in dict.fromkeys(_VRT_SOURCE.findall(text)):
        is_relative = re.search(r"""relativeToVRT\s*=\s*["'](1|true|yes|on)""", attributes, re.IGNORECASE)
        base, is_vector = folder if is_relative else Path(), tag.lower() == "srcdatasource"
        yield from _follow(html.unescape(source).strip(), base, layers, is_vector, seen)


def _names_within(name: str) -> list[str]:
    """What may be a file's name in /vsizip/a.zip/b, NETCDF:"a.nc":b, vrt://a.tif?bands=1 or file:///a.csv?crs=."""
    if address := re.match(r"(vrt|file)://([^?]*)", name):
        return [re.sub(r"^/(?=[A-Za-z]:)", "", unquote(address[2])) if address[1] == "file" else address[2]]
    parts = re.findall(r"dbname='([^']+)'", name) or re.findall(r'"([^"]+)"', name)
    parts = parts or re.findall(r"(?:\b[A-Za-z]:(?=[\\/]))?[^:]+", name)
    return [re.sub(r"^(\{?/vsi(zip|tar|gzip|7z|rar)/)+\{?|\}", "", part) for part in parts]


def _file_holding(path: Path) -> Path | None:
    return next((holder for holder in (path, *path.parents) if os.path.isfile(holder)), None)


def _layers_in(folder: Path, layers: frozenset[str] | None) -> list[Dependency]:
    try:
        files = sorted(folder.iterdir())
    except OSError:
        return []
    for extensions in _FOLDER_FORMATS:
        if found := [file for file in files if file.suffix.lower() in extensions]:
            return [Dependency(file) for file in found if layers is None or file.stem.lower() in layers]
    return []

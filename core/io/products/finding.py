"""Which product a name means: its folder, its archive, a file inside it, or a subdataset of GDAL's drivers."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from ...base.errors import GirihError
from .archives import list_archive
from .package import Package

LANDSAT, SENTINEL_1, SENTINEL_2 = "Landsat", "Sentinel-1", "Sentinel-2"
MANIFEST = "manifest.safe"

_LANDSAT_HEADER = re.compile(r"(.*?)_?(?<![a-z])mtl\.(txt|xml|json)")
_SENTINEL_2_HEADER = re.compile(r"(mtd_msil\w+|s2\w_\w{4}_mtd_safl\w+)\.xml")
_SAFE_FOLDERS = (
    *("granule", "datastrip", "aux_data", "html", "rep_info"),
    *("annotation", "measurement", "preview", "support"),
)
_METADATA_ENDINGS = (".xml", ".safe", ".txt", ".json")
#: How deep a product may lie in a folder that is given, and its files in the product.
_NESTING, _SAFE_DEPTH = 3, 4
_SUBDATASETS = (
    re.compile(r'SENTINEL2_L(?:1C|2A):"?(?P<path>.+?)"?:(?P<part>\d\dm):EPSG_\d+'),
    re.compile(r'SENTINEL1_(?:DS|CALIB:UNCALIB):"?(?P<path>.+?)"?:\w\w(?:_(?P<part>[HV]{2}))?(?::AMPLITUDE)?'),
)


@dataclass(frozen=True)
class Found:
    #: What the user called it.
    name: str
    mission: str
    package: Package
    header: str
    #: The file or folder inside it that was named, if any.
    member: str = ""
    #: What a subdataset's name asks for: a pixel size such as "10m", or a polarisation.
    part: str = ""

    @property
    def is_whole(self) -> bool:
        """False where one file was named that may be a raster in its own right."""
        return not self.package.has(self.member) or self.member.lower().endswith(_METADATA_ENDINGS)

    def is_named(self, member: str) -> bool:
        return member.lower() == self.member.lower()


def find_product(name: str) -> Found | None:
    """None where the name has nothing to do with a product. Needs `gdal_session`."""
    subdataset = next(filter(None, (pattern.fullmatch(name) for pattern in _SUBDATASETS)), None)
    try:
        place = _locate(subdataset["path"] if subdataset else name)
    except OSError:  # Whoever reads it as a raster will say why it cannot be read.
        return None
    if place is None:
        return None
    package, header, member = place
    if package.archive is None:
        package = replace(package, home=package.path(header).resolve().parent)
    mission = _mission(package, header)
    return Found(name, mission, package, header, member, (subdataset and subdataset["part"]) or "") if mission else None


def _locate(name: str) -> tuple[Package, str, str] | None:
    """The product's files, its header and the member that was named."""
    outside = re.sub(r"^/vsi(?:zip|tar)/(?:\{(.*)\})?", lambda match: match[1] or "", name)
    if outside.startswith("/vsi"):
        return None
    path = Path(os.path.abspath(outside))
    holder = next((each for each in (path, *path.parents) if each.exists()), path)
    if holder.is_file() and (members := list_archive(holder)) is not None:
        everything, inner = Package.of(holder, members, holder), "/".join(path.relative_to(holder).parts)
        if inner and not everything.has(inner) and not everything.within(inner).members:
            return None
        header = _one(name, [member.name for member in everything.members.values()], inner)
        if header is None:
            return None
        folder, _, header = header.rpartition("/")
        return everything.within(folder), header, inner[len(folder) :].strip("/")
    return _locate_on_disk(name, path) if holder == path else None


def _locate_on_disk(name: str, path: Path) -> tuple[Package, str, str] | None:
    tops = [part.parent for part in (path, *path.parents)[: _SAFE_DEPTH + 1] if part.name.lower() in _SAFE_FOLDERS]
    for top in [path if path.is_dir() else path.parent, *tops]:
        member = "/".join(path.relative_to(top).parts)
        if header := _one(name, os.listdir(top), member):
            return (
                Package.in_folder(top, 0 if _LANDSAT_HEADER.fullmatch(header.lower()) else _SAFE_DEPTH),
                header,
                member,
            )
    if path.is_dir():
        names = [member.name for member in Package.in_folder(path, _NESTING).members.values()]
        if header := _one(name, names, ""):
            return _locate_on_disk(name, path / header)
    return None


def _one(name: str, names: Iterable[str], member: str) -> str | None:
    """The header, among some files, of the one product that holds `member` or lies in it."""
    member = member.lower()
    headers: dict[str, tuple[int, str]] = {}
    for header in names:
        folder, _, file = header.lower().rpartition("/")
        start = f"{folder}/" if folder else ""
        if file.startswith("._"):
            continue
        if landsat := _LANDSAT_HEADER.fullmatch(file):
            start += landsat[1]
            rank = -1 if header.lower() == member else ("txt", "xml", "json").index(landsat[2])
        elif file == MANIFEST or _SENTINEL_2_HEADER.fullmatch(file):
            rank = int(file == MANIFEST)
        else:
            continue
        if not member or member.startswith(start) or start.startswith(f"{member}/"):
            headers[start] = min(headers.get(start, (rank, header)), (rank, header))
    found = sorted(header for _, header in headers.values())
    if len(found) > 1:
        raise GirihError(f"{name} holds {len(found)} products; choose one, such as {Path(name, found[0])}.")
    return found[0] if found else None


def _mission(package: Package, header: str) -> str | None:
    if header.lower() != MANIFEST:
        return LANDSAT if _LANDSAT_HEADER.fullmatch(header.lower()) else SENTINEL_2
    if any(PurePosixPath(name).parts[0] == "granule" for name in package.members):
        return SENTINEL_2
    # Other missions use this wrapper too, and are left to GDAL.
    is_laid_out = any(re.match(r"(measurement|annotation)/s1", name) for name in package.members)
    return SENTINEL_1 if is_laid_out or "sentinel-1" in package.text(header).lower() else None

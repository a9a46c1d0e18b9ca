"""PolSARpro folders: one file for each matrix element, with ENVI headers, `config.txt` or both."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...base.errors import GirihError
from ..geo.grid import Grid
from ..products.documents import Header
from ..raster.scene import Scene
from .headers import envi_file, envi_grid, files_in, read_envi, read_text
from .naming import SCATTERING
from .planes import Plane, Product, RawFile, scene_planes

#: Intensities count as raw files only, since I11.tif is as likely a map sheet.
_ELEMENT = r"s[12][12]|i[12][12](?=\.bin|\.img|\.hdr)|[tc][1-4][1-4](?:_real|_imag)?"
_MEMBER = re.compile(rf"(?:{_ELEMENT}|mask_valid_pixels)(?:\.bin|\.img|\.tiff?)?(?:\.hdr)?|config(?:_mapinfo)?\.txt")
_RADIOMETRY = "as it was imported, since the folder records no calibration"
_PROBES = 64


def is_member(path: Path) -> bool:
    return _MEMBER.fullmatch(path.name.lower()) is not None


def element_files(folder: Path, endings: str = r"bin|img|tiff?") -> dict[str, Path]:
    matches = ((re.fullmatch(rf"({_ELEMENT})\.(?:{endings})", name), path) for name, path in files_in(folder).items())
    return {match[1]: path for match, path in matches if match}


def read_folder(given: Path, open_raster: Callable[[str], Scene]) -> Product:
    """Read a folder, given itself or any file of it. Where it holds both C and T, the file decides."""
    folder = given if given.is_dir() else given.parent
    raw = {} if given.suffix.lower() in (".tif", ".tiff") else element_files(folder, "bin|img")
    elements = raw or element_files(folder, "tiff?")
    if not elements:
        raise GirihError(
            f"{folder} has no matrix element such as T11.bin, C11.bin, s11.bin or I11.bin, and no other radar "
            "product; choose another folder."
        )
    wanted = given.name[:1].lower() if given.is_file() and re.match(_ELEMENT, given.name.lower()) else ""
    letter = next(letter for letter in f"{wanted}tcsi" if any(name[0] == letter for name in elements))
    elements = {name: path for name, path in elements.items() if name[0] == letter}
    if raw:
        return _read_raw(folder, elements)
    scenes = {name: open_raster(str(path)) for name, path in elements.items()}
    planes = tuple(replace(scene_planes(scene)[0], name=name) for name, scene in scenes.items())
    return Product("folder of GeoTIFF elements", planes, next(iter(scenes.values())).grid, _RADIOMETRY)


def read_config(path: Path) -> Header:
    """Each key is on a line of its own, with its value on the next."""
    lines = [line.strip() for line in read_text(path).split("\n") if line.strip(" \t-")]
    return Header(path, {key.lower(): value for key, value in zip(lines, lines[1:])})


def _read_raw(folder: Path, elements: dict[str, Path]) -> Product:
    files = files_in(folder)
    config = read_config(files["config.txt"]) if "config.txt" in files else None
    headers = {name: header for name, path in elements.items() if (header := _header_of(path, files))}
    if config is not None:
        shape, origin = (config.count("Nrow"), config.count("Ncol")), config.path.name
    elif first := next(iter(headers.values()), None):
        shape, origin = (first.count("lines"), first.count("samples")), first.path.name
    else:
        raise GirihError(f"{folder} has neither config.txt nor ENVI headers, so its size is unknown; add config.txt.")
    byte_order = _byte_order(next(iter(elements.values())))

    def plane(name: str, path: Path, header: Header | None) -> Plane:
        if header is None:
            dtype = byte_order + ("c8" if name[0] == "s" else "f4")
            return Plane(name, RawFile(path, shape, dtype).checked(origin))
        if (own := (header.count("lines"), header.count("samples"))) != shape:
            raise GirihError(
                f"{header.path} gives {own[0]} rows and {own[1]} columns, but {origin} gives {shape[0]} and "
                f"{shape[1]}; correct the one that is wrong."
            )
        return Plane(name, envi_file(header, path, byte_order), nodata=header.fill_value("data ignore value"))

    planes = tuple(plane(name, path, headers.get(name)) for name, path in elements.items())
    if next(iter(elements))[0] == "i":
        planes = _as_intensities(planes)
    mask = None
    if path := files.get("mask_valid_pixels.bin"):
        mask = replace(plane("mask", path, _header_of(path, files)), nodata=0)
    described = list(headers.values())
    if "config_mapinfo.txt" in files:
        described.append(read_envi(files["config_mapinfo.txt"]))
    grid = next(filter(None, (envi_grid(header, shape) for header in described)), Grid.plain(*shape))
    return Product("PolSARpro folder", planes, grid, _RADIOMETRY, mask=mask, whole_matrix=True)


def _as_intensities(planes: tuple[Plane, ...]) -> tuple[Plane, ...]:
    """I11 is the power of s11, and so on. Of two, the co-polarised one comes first."""
    named = [replace(plane, name=SCATTERING[f"s{plane.name[1:]}"].upper(), unit="power") for plane in planes]
    return tuple(sorted(named, key=lambda plane: len(named) == 2 and len(set(plane.name))))


def _header_of(data: Path, files: dict[str, Path]) -> Header | None:
    path = files.get(f"{data.name.lower()}.hdr") or files.get(f"{data.stem.lower()}.hdr")
    return read_envi(path) if path else None


def _byte_order(path: Path) -> str:
    """Read the wrong way round, floats have exponents all over their range, or at its very bottom."""
    words = path.stat().st_size // 4
    with path.open("rb") as file:
        pieces = []
        for probe in range(_PROBES):
            file.seek(words * probe // _PROBES * 4)
            pieces.append(file.read(4 * min(words // _PROBES + 1, 1024, words)))
    data = b"".join(piece[: len(piece) // 4 * 4] for piece in pieces)

    def strangeness(order: str) -> float:
        bits = np.frombuffer(data, f"{order}u4")
        exponents = (bits[bits != 0] >> 23 & 0xFF).astype(float)
        return float(exponents.std() + 0.2 * abs(exponents.mean() - 127)) if exponents.size else 0.0

    return min("<>", key=strangeness)

"""UAVSAR's multilooked cross products: six raw files, ground-projected (GRD) or in slant range (MLC), and an `.ann`."""

from __future__ import annotations

import re
from pathlib import Path

from osgeo import osr

from ...base.errors import GirihError
from ..geo.grid import Grid
from ..products.documents import Header
from .headers import files_in, read_text
from .planes import Plane, Product, RawFile

_TERMS = ("HHHH", "HHHV", "HHVV", "HVHV", "HVVV", "VVVV")
_KINDS = ("grd", "mlc")
_DATA_NAME = re.compile(rf"(.*)(?:{'|'.join(_TERMS)})(.*)\.(?:grd|mlc)", re.IGNORECASE)


def is_annotation(text: str) -> bool:
    return re.search(r"^[ \t]*(grd|mlc)(_pwr\.|[hv]{4}\b)", text, re.IGNORECASE | re.MULTILINE) is not None


def is_data_file(path: Path) -> bool:
    return _DATA_NAME.fullmatch(path.name) is not None


def read_annotation(path: Path) -> Header:
    """Lines are `key (unit) = value ; comment`."""
    values = {}
    for line in read_text(path).split("\n"):
        key, equals, value = line.partition(";")[0].partition("=")
        if equals:
            values[" ".join(key.partition("(")[0].lower().split())] = value.strip()
    return Header(path, values)


def read_uavsar(given: Path) -> Product:
    """Given a data file, read its kind. Given the annotation, read the GRD files if any is there."""
    files = files_in(given.parent)
    header = read_annotation(_annotation_of(given, files) if is_data_file(given) else given)
    kinds = [given.suffix[1:].lower()] if is_data_file(given) else _KINDS
    found = {kind: {term: _data_file(header, kind, term, files) for term in _TERMS} for kind in kinds}
    kind = next((kind for kind in kinds if any(found[kind].values())), kinds[0])
    shape = header.count(f"{kind}_pwr.set_rows"), header.count(f"{kind}_pwr.set_cols")
    order = ">" if "big" in header.text("val_endi").lower() else "<"
    planes = []
    for term, path in found[kind].items():
        if path is None:
            name = header.text(kind + term) or f"The {term} .{kind} file"
            raise GirihError(f"{name} is missing; put all six .{kind} files beside {header.path}.")
        dtype = order + ("f4" if term[:2] == term[2:] else "c8")
        raw = RawFile(path, shape, dtype, header.count("set_hddr", 0, least=0))
        planes.append(Plane(term, raw.checked(header.path.name)))
    grid = _ground_grid(header, shape) if kind == "grd" else Grid.plain(*shape)
    radiometry = "linear power as calibrated by the UAVSAR processor"
    if kind == "grd" and header.text("Slope Calibration in GRD").lower().startswith("y"):
        radiometry += ", corrected for slope"
    return Product(f"UAVSAR {kind.upper()}", tuple(planes), grid, radiometry, (header.path,))


def _annotation_of(data: Path, files: dict[str, Path]) -> Path:
    annotations = [path for name, path in files.items() if name.endswith(".ann")]
    namesake = files.get(_DATA_NAME.sub(r"\1\2.ann", data.name).lower())
    if namesake is None and len(annotations) != 1:
        raise GirihError(f"{data} has no .ann file of its name beside it; add the annotation, or choose it as INPUT.")
    return namesake or annotations[0]


def _data_file(header: Header, kind: str, term: str, files: dict[str, Path]) -> Path | None:
    """The file that the annotation names or, where all were renamed together, its namesake with the term added."""
    namesakes = (
        path
        for name, path in files.items()
        if term.lower() in name and name.replace(term.lower(), "") == f"{header.path.stem.lower()}.{kind}"
    )
    return files.get(header.text(kind + term).lower()) or next(namesakes, None)


def _ground_grid(header: Header, shape: tuple[int, int]) -> Grid:
    """The annotation gives the centre of the first pixel."""
    north, west, down, across = (
        header.number(f"grd_pwr.{key}") for key in ("row_addr", "col_addr", "row_mult", "col_mult")
    )
    if not down * across:
        raise header.fault("grd_pwr.col_mult" if down else "grd_pwr.row_mult", "the size of a pixel")
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(4326)
    return Grid.plain(*shape, (west - across / 2, across, 0.0, north - down / 2, 0.0, down), crs.ExportToWkt())

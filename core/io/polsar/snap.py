"""SNAP products: BEAM-DIMAP and GeoTIFF exports, with Sentinel-1's calibration tables."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from osgeo import gdal, osr

from ...base.arrays import Array
from ...base.errors import GirihError
from ...base.windows import Window
from ..geo.grid import Grid
from ..products.calibration import GainTable
from ..products.documents import Header, Node
from ..raster.scene import Scene
from .dimap import parse_dimap, read_dimap
from .headers import envi_file, envi_grid, files_in, read_envi
from .planes import Plane, Product, RawFile, scene_planes

_TYPES = ("int8", "uint8", "int16", "uint16", "int32", "uint32", "float32", "float64")
_CONTROL_POINTS_A_SIDE = 9
_UNITS = {"intensity": "power", "amplitude": "amplitude", "amplitude_db": "amplitude_db"}


def read_dim(path: Path) -> Product:
    root = read_dimap(path)
    size = root.first("Raster_Dimensions").header(path)
    links = {
        node.header(path).text("BAND_INDEX"): node.first("DATA_FILE_PATH").href
        for node in root.first("Data_Access").all("Data_File")
    }
    planes, headers = [], []
    for band in _stored_bands(root, path):
        name = band.text("BAND_NAME")
        shape = (
            band.count("BAND_RASTER_HEIGHT", size.count("NROWS")),
            band.count("BAND_RASTER_WIDTH", size.count("NCOLS")),
        )
        raw, header = _image(band, links.get(band.text("BAND_INDEX")) or f"{name}.hdr", shape)
        planes.append(_described(Plane(name, raw), band))
        headers += [header] if header else []
    shape = planes[0].shape
    grid = (
        _map_grid(root, path, shape)
        or next(filter(None, (envi_grid(header, shape) for header in headers[:1])), None)
        or _tie_point_grid(root, path, shape)
        or Grid.plain(*shape)
    )
    return _calibrated(Product("SNAP product", tuple(planes), grid, "", (path,)), root, path)


def read_export(scene: Scene, xml: str) -> Product:
    """Name a GeoTIFF's bands from its XML. SNAP stores some virtual bands, so their count decides."""
    path = Path(scene.name)
    root = parse_dimap(xml, path)
    bands, planes = _stored_bands(root, path), scene_planes(scene)
    if len(bands) != len(planes):
        bands = [node.header(path) for node in root.all("Spectral_Band_Info")]
    if len(bands) != len(planes):
        raise GirihError(f"{path} has {len(planes)} bands, but its SNAP header names {len(bands)}; export it again.")
    named = tuple(_described(replace(plane, name=band.text("BAND_NAME")), band) for plane, band in zip(planes, bands))
    return _calibrated(Product("SNAP GeoTIFF", named, scene.grid, ""), root, path)


def _stored_bands(root: Node, path: Path) -> list[Header]:
    bands = [node.header(path) for node in root.all("Spectral_Band_Info")]
    stored = [band for band in bands if band.text("VIRTUAL_BAND").lower() != "true"]
    if not stored:
        raise GirihError(f"{path} lists no stored band; choose a product that SNAP wrote.")
    return stored


def _described(plane: Plane, band: Header) -> Plane:
    unit = band.text("PHYSICAL_UNIT").lower()
    factor, offset = band.number("SCALING_FACTOR", 1), band.number("SCALING_OFFSET", 0)
    scale = _UNITS.get(unit, "db" if unit.endswith("db") else None)
    if band.text("LOG10_SCALED").lower() == "true":
        to_decibels = 20 if scale == "amplitude" else 10
        factor, offset, scale = factor * to_decibels, offset * to_decibels, "db"
    used = band.text("NO_DATA_VALUE_USED").lower() == "true"
    nodata = band.fill_value("NO_DATA_VALUE") if used else plane.nodata
    return replace(plane, unit=scale, factor=factor, offset=offset, nodata=nodata)


def _image(info: Header, link: str, shape: tuple[int, int], inner: str = "") -> tuple[RawFile, Header | None]:
    """The raster that a link means. It is sought in the product's own `.data` folder first, as products get renamed."""
    path, parts = info.path, re.split(r"[/\\]", link)
    stem, folders = parts[-1].lower().rsplit(".", 1)[0], (f"{path.stem}.data".lower(), parts[0].lower())
    present = {folder.name.lower(): folder for folder in path.parent.iterdir()}
    for folder in (present[name] for name in folders if name in present):
        files = files_in(folder / inner)
        if (data := files.get(f"{stem}.img")) is None:
            continue
        if f"{stem}.hdr" in files:
            header = read_envi(files[f"{stem}.hdr"])
            return replace(envi_file(header, data, ">"), shape=shape).checked(path.name), header
        if info.text("DATA_TYPE").lower() not in _TYPES:
            raise info.fault("DATA_TYPE", f"one of {', '.join(_TYPES)}")
        return RawFile(data, shape, np.dtype(info.text("DATA_TYPE").lower()).newbyteorder(">").str).checked(
            path.name
        ), None
    name = parts[-1].rsplit(".", 1)[0]
    raise GirihError(f"{name}.img is missing from {path.with_suffix('.data') / inner}; copy that folder with the .dim.")


def _map_grid(root: Node, path: Path, shape: tuple[int, int]) -> Grid | None:
    wkt, matrix = root.first("WKT").text.strip(), root.first("IMAGE_TO_MODEL_TRANSFORM").text
    if not (wkt and matrix):
        return None
    crs = osr.SpatialReference()
    try:
        a, c, b, d, x, y = (float(item) for item in matrix.split(","))
        crs.ImportFromWkt(" ".join(wkt.split()))
    except (ValueError, RuntimeError):
        raise GirihError(f"The map projection in {path} is damaged; export the product again.") from None
    return Grid.plain(*shape, (x, a, b, y, c, d), crs.ExportToWkt())


def _tie_point_grid(root: Node, path: Path, shape: tuple[int, int]) -> Grid | None:
    """Radar geometry is placed by control points, read from the latitude and longitude grids."""
    infos = {
        (info := node.header(path)).text("TIE_POINT_GRID_NAME").lower(): info
        for node in root.all("Tie_Point_Grid_Info")
    }
    names = [root.first(f"TIE_POINT_GRID_NAME_{axis}").text.strip().lower() for axis in ("LON", "LAT")]
    if not all(name in infos for name in names) or not files_in(path.with_suffix(".data") / "tie_point_grids"):
        return None
    rows, columns = (np.linspace(0.5, side - 0.5, _CONTROL_POINTS_A_SIDE) for side in shape)
    longitude, latitude = (_tie_values(infos[name], name, rows, columns) for name in names)
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(4326)
    points = [
        gdal.GCP(float(longitude[i, j]), float(latitude[i, j]), 0, float(columns[j]), float(rows[i]))
        for i, j in np.ndindex(latitude.shape)
    ]
    dataset = gdal.GetDriverByName("VRT").Create("", shape[1], shape[0], 1)
    dataset.SetGCPs(points, crs.ExportToWkt())
    return Grid.of(dataset)


def _tie_values(info: Header, name: str, rows: Array, columns: Array) -> Array:
    raw, _ = _image(
        info, f"{name}.hdr", (info.count("NROWS", least=2), info.count("NCOLS", least=2)), "tie_point_grids"
    )
    values = raw.read(Window(0, 0, *raw.shape)).astype(float)
    values -= 360 * np.round((values - values[0, 0]) / 360)  # Longitudes run on across the date line.
    for axis, wanted in (("Y", rows), ("X", columns)):
        if info.number(f"STEP_{axis}") <= 0:
            raise info.fault(f"STEP_{axis}", "above 0")
        place = (wanted - info.number(f"OFFSET_{axis}")) / info.number(f"STEP_{axis}")
        before = np.clip(place, 0, len(values) - 2).astype(int)
        values = (values[before] + (place - before)[:, None] * (values[before + 1] - values[before])).T
    return values


def _calibrated(product: Product, root: Node, path: Path) -> Product:
    """Say what the radiometry is, and attach the tables that turn digital numbers into sigma-nought."""
    facts = root.first("Abstracted_Metadata").header(path)
    names = " ".join(plane.name.lower() for plane in product.planes)
    for kind in ("sigma", "gamma", "beta"):
        if f"{kind}0" in names:
            return replace(product, radiometry=f"{kind}-nought, calibrated by SNAP")
    if not facts.text("abs_calibration_flag"):
        return replace(product, radiometry="unknown, as the product has no radar metadata")
    if facts.number("abs_calibration_flag"):
        return replace(product, radiometry="calibrated by SNAP")
    tables = [_gain_table(root, facts, plane) for plane in product.planes]
    channels = [table for plane, table in zip(product.planes, tables) if _channel(plane)]
    if not channels or not all(channels):
        return replace(product, radiometry="not calibrated, as no Sentinel-1 table fits its pixels (calibrate in SNAP)")
    planes = tuple(replace(plane, gain=table) for plane, table in zip(product.planes, tables))
    return replace(product, planes=planes, radiometry="sigma-nought, calibrated here with the product's own table")


def _channel(plane: Plane) -> re.Match[str] | None:
    return re.fullmatch(r"(?:i|q|amplitude|intensity)_(?:([a-z]+\d)_)?([hv]{2})(?:_db)?", plane.name.lower())


def _gain_table(root: Node, facts: Header, plane: Plane) -> GainTable | None:
    """The tables go by the original columns, so they are of no use once the image has been resampled."""
    spacing = root.first("Original_Product_Metadata").first("imageInformation").header(facts.path)
    own_spacing = facts.number("range_spacing", 0)
    resampled = abs(spacing.number("rangePixelSpacing", own_spacing) - own_spacing) > 0.01 * own_spacing
    channel = _channel(plane)
    if not channel or resampled or facts.number("is_terrain_corrected", 0) or root.first("WKT").text.strip():
        return None
    lists = [
        document.first("calibrationVectorList")
        for document in root.first("Original_Product_Metadata").first("calibration").children
        if document.first("polarisation").text.lower() == channel[2]
        and channel[1] in (None, document.first("swath").text.lower())
    ]
    if len(lists) != 1:
        return None
    table = GainTable.of(lists[0], facts.path)
    columns = table.columns - facts.number("subset_offset_x", 0)
    if columns[-1] < 0.99 * (plane.shape[1] - 1):
        return None
    return GainTable(table.rows - facts.number("subset_offset_y", 0), columns, table.divisors)

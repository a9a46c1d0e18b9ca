"""What each vector format can hold. Where GDAL's versions differ, a sample is written and read back."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ...base.errors import GirihError
from ..geo.crs import WGS84, crs_change, is_known, spatial_reference

#: Where several drivers claim an extension.
_PREFERRED = {"gpkg": "GPKG", "json": "GeoJSON", "geojson": "GeoJSON", "kml": "KML", "sqlite": "SQLite", "gml": "GML"}
_PREFERRED |= {"xml": "GML", "vrt": "GPKG"}  # A VRT lists GeoPackages.
_LIMITS = (
    (("dxf", "dgn"), "is a CAD drawing, which holds no fields and no CRS"),
    (("xlsx", "xlsm", "ods", "dbf"), "is a table, which holds no geometry"),
    (("gpx",), "is a GPS file, which holds only waypoints and tracks, with fields of its own"),
    (("000",), "is a nautical chart, which holds only the object classes of S-57"),
    (("itf", "xtf", "ili"), "is an INTERLIS file, which needs a data model"),
    (("gxt", "txt"), "is a Geoconcept export, which keeps neither the types of fields nor most CRSs"),
    (("mbtiles", "pmtiles", "mvt", "pbf"), "holds map tiles, which cut features apart and round their vertices"),
    (("mid",), "is only the table of a MapInfo .mif file"),
)
#: These need no trial. An SQL dump could have none, since GDAL does not read it.
_TRUSTED = {"GPKG", "SQLite", "ESRI Shapefile", "FlatGeobuf", "GeoJSON", "GeoJSONSeq", "GML", "KML", "CSV", "PGDUMP"}
_TRUSTED |= {"LIBKML", "MapInfo File"}
_ONLY_DEGREES = {"KML", "LIBKML", "GeoJSONSeq"}
_LAYER_OPTIONS = {
    "CSV": ["GEOMETRY=AS_WKT", "CREATE_CSVT=YES"],
    "ESRI Shapefile": ["2GB_LIMIT=YES", "ENCODING=UTF-8"],
    "GeoJSONSeq": ["COORDINATE_PRECISION=12"],
}
#: What a GeoPackage, or SQLite itself, keeps for its own tables.
_RESERVED = {
    "GPKG": r"gpkg|sqlite_|rtree_|ogr_empty_table$|[`~!@#$%^&*()+\-={}|\[\]\\:\";'<>?,./]",
    "SQLite": r"sqlite_|geometry_columns$|spatial_ref_sys$",
}
_FIELD_LIMITS = {"GPKG": 1998, "SQLite": 1998, "ESRI Shapefile": 2046, "MapInfo File": 499}
NEED_GEOMETRY = {"FlatGeobuf", "netCDF", "OGR_GMT"}
#: A plane that lies nowhere, for formats in which no CRS at all would mean longitude and latitude.
NOWHERE = 'LOCAL_CS["Undefined Cartesian SRS",UNIT["unknown",1]]'

Box = Sequence[float]


def vector_driver(path: Path) -> Any:
    """The driver for a file's name. Refuses a format that cannot hold features with their fields."""
    extension = path.suffix.lower().lstrip(".")
    remedy = "end the name in .gpkg, .shp or .geojson"
    for extensions, limit in _LIMITS:
        if extension in extensions:
            raise GirihError(f"{path.name} {limit}; {remedy}, and export from that in QGIS.")
    driver = gdal.GetDriverByName(_PREFERRED[extension]) if extension in _PREFERRED else _driver_for(extension)
    if driver is None:
        raise GirihError(f"No vector format is known for {path.name}; {remedy}.")
    if driver.ShortName not in _TRUSTED and not _holds_a_sample(driver, path.suffix):
        raise GirihError(f"{path.name} would be {driver.LongName}, which loses polygons or their fields; {remedy}.")
    return driver


def layer_name_for(path: Path, given: str | None) -> str:
    """The name that the user gave, or one made from the file's that its format allows."""
    format_name = vector_driver(path).ShortName
    if format_name == "GML":  # The layer's name is a tag, and GDAL writes the file's into the XML as it is.
        if re.search('[&<"]', path.name):
            raise GirihError(f'{path.name} would not be valid XML; choose a name with none of &, < and ".')
        return re.sub(r"^(?=[\d.-])|[^\w.-]", "_", given or path.stem)
    reserved = _RESERVED.get(format_name)
    stem = re.sub("[()]", "_", path.stem) if format_name == "SQLite" else path.stem  # GDAL reads table(column).
    if reserved is None or not re.match(reserved, given or stem, re.IGNORECASE):
        return given or stem
    if given:
        raise GirihError(
            f"{path.name} does not allow a layer named {given!r}; choose a name that starts with a letter, and not "
            "with gpkg, sqlite_ or rtree_."
        )
    return f"layer_{stem}"


def field_limit(path: Path) -> int:
    return _FIELD_LIMITS.get(vector_driver(path).ShortName, 1 << 30) if path.suffix else _FIELD_LIMITS["GPKG"]


def require_place(path: Path, crs: str) -> None:
    """Refuse a format that holds only longitude and latitude for features that have none."""
    if vector_driver(path).ShortName in _ONLY_DEGREES and not _is_on_earth(crs):
        raise GirihError(
            f"{path.name} can hold only longitude and latitude, and the input has no CRS that gives them; end the "
            "name in .gpkg, or assign the input a CRS."
        )


def stored_crs(path: Path, crs: str, box: Box) -> str:
    """The CRS that the file gets: this one, or WGS 84 where the format would misstate it."""
    driver = vector_driver(path)
    if not _is_on_earth(crs) or driver.ShortName in ("GPKG", "SQLite", "FlatGeobuf", "PGDUMP"):
        return crs
    if driver.ShortName not in _ONLY_DEGREES and _keeps_crs(driver, path.suffix, crs, box):
        return crs
    return WGS84


def new_dataset(driver: Any, path: Path | str) -> Any:
    # An older GDAL looks for no CRS in a GML file that has a schema.
    lacks_schema = driver.ShortName == "GML" and int(gdal.VersionInfo()) < 3040000
    return driver.Create(str(path), 0, 0, 0, gdal.GDT_Unknown, ["XSISCHEMA=OFF"] * lacks_schema)


def layer_options(driver: Any, box: Box) -> list[str]:
    """For features inside `box`: west, south, east and north."""
    options = list(_LAYER_OPTIONS.get(driver.ShortName, ()))
    if driver.ShortName == "MapInfo File":
        # Coordinates are 32-bit steps across the bounds, which by default span the whole projection.
        west, south, east, north = box
        margin = max(east - west, north - south) or 1.0
        options.append(f"BOUNDS={west - margin!r},{south - margin!r},{east + margin!r},{north + margin!r}")
    return options


def _driver_for(extension: str) -> Any:
    for index in range(gdal.GetDriverCount()):
        facts = gdal.GetDriver(index).GetMetadata()
        writes = facts.get("DCAP_VECTOR") == "YES" and facts.get("DCAP_CREATE") == "YES"
        if writes and extension in facts.get("DMD_EXTENSIONS", "").split() and facts.get("DCAP_NONSPATIAL") != "YES":
            return gdal.GetDriver(index)
    return None


def _is_on_earth(crs: str) -> bool:
    try:
        with _quietly():
            crs_change(crs, WGS84)
    except RuntimeError:  # It is on another planet.
        return False
    return is_known(crs)


def _holds_a_sample(driver: Any, suffix: str) -> bool:
    found = _read_back(driver, suffix, WGS84, (10, 20, 11, 21))
    return (
        found is not None and found[2] == 0.25 and found[0].GetDimension() == 2 and abs(found[0].GetArea() - 1) < 1e-6
    )


def _keeps_crs(driver: Any, suffix: str, crs: str, box: Box) -> bool:
    """Whether a sample that is read back lies where it was, by the CRS that the file then states."""
    found = _read_back(driver, suffix, crs, box)
    if found is None or not _is_on_earth(found[1]):
        return False
    sample, stated, _ = found
    try:
        with _quietly():
            # By way of WGS 84, so that a lost datum shift shows.
            for change in crs_change(stated, WGS84), crs_change(WGS84, crs):
                if change is not None:
                    sample.Transform(change)
    except RuntimeError:
        return spatial_reference(stated).IsSame(spatial_reference(crs)) == 1
    west, east, south, north = sample.GetEnvelope()
    reference = spatial_reference(crs)
    metres = 6.4e6 * reference.GetAngularUnits() if reference.IsGeographic() else reference.GetLinearUnits()
    error = max(abs(a - b) for a, b in zip((west, south, east, north), box))
    return bool(error * metres < 0.05 or spatial_reference(stated).IsSame(reference))


def _read_back(driver: Any, suffix: str, crs: str, box: Box) -> tuple[Any, str, Any] | None:
    """The geometry, CRS and value that come back of one rectangle with one field, or None."""
    west, south, east, north = map(float, box)
    corners = (west, south), (east, south), (east, north), (west, north), (west, south)
    rectangle = "POLYGON (({}))".format(", ".join(f"{x!r} {y!r}" for x, y in corners))
    with tempfile.TemporaryDirectory() as folder, _quietly():
        path = str(Path(folder, f"sample{suffix}"))
        try:
            dataset = new_dataset(driver, path)
            layer = dataset.CreateLayer("sample", spatial_reference(crs), ogr.wkbPolygon, layer_options(driver, box))
            layer.CreateField(ogr.FieldDefn("value", ogr.OFTReal))
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetField("value", 0.25)
            feature.SetGeometry(ogr.CreateGeometryFromWkt(rectangle))
            layer.CreateFeature(feature)
            feature = layer = dataset = None
            dataset = gdal.OpenEx(path, gdal.OF_VECTOR)
            layer = dataset.GetLayer(0)
            feature, stated = layer.GetNextFeature(), layer.GetSpatialRef()
            return feature.GetGeometryRef().Clone(), stated.ExportToWkt() if stated else "", feature.GetField("value")
        except (RuntimeError, AttributeError, KeyError):  # GDAL gives None for what it cannot make or find.
            return None
        finally:
            feature = layer = dataset = None


@contextmanager
def _quietly() -> Iterator[None]:
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        yield
    finally:
        gdal.PopErrorHandler()
        gdal.ErrorReset()

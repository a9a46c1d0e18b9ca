"""Landsat Collection 2, levels 1 and 2: a GeoTIFF for each band, described by an MTL file in text, XML or JSON."""

from __future__ import annotations

import json
import math
from pathlib import Path

from ...base.errors import GirihError
from .clouds import Clouds
from .documents import Header
from .package import Package, damage_error
from .request import NotABandError, Request
from .scene import ProductBand, ProductScene

#: The middles of the reflective bands in nanometres, by band number.
_OLI = {1: 443, 2: 482, 3: 561, 4: 655, 5: 865, 6: 1609, 7: 2201, 8: 590, 9: 1373}
_TM = {1: 485, 2: 560, 3: 660, 4: 830, 5: 1650, 7: 2215}
_ETM = {1: 485, 2: 560, 3: 660, 4: 835, 5: 1650, 7: 2220, 8: 710}
_MSS = (550, 650, 750, 950)
_PANCHROMATIC, _CIRRUS = 8, 9
#: In QA_PIXEL: fill, a cloud's margin, cirrus, cloud and cloud shadow.
_CLOUD_BITS = 0b11111
#: MSS marks fill and cloud alone.
_MSS_CLOUD_BITS = 0b01001
#: What level 2 holds in place of a reflectance where the sensor was saturated.
_SATURATED = 65535


def read_landsat(request: Request) -> ProductScene:
    found = request.found
    package, path = found.package, found.package.path(found.header)
    groups = _read_groups(package, found.header)
    if "product_contents" not in groups:
        raise GirihError(
            f"{path} does not describe a Landsat Collection 2 product; download the scene from Collection 2."
        )

    def group(name: str) -> Header:
        return Header(path, groups.get(name, {}))

    contents, facts = group("product_contents"), group("image_attributes")
    level, wavelengths = contents.text("PROCESSING_LEVEL").upper(), _wavelengths(facts)
    files = {
        f"B{number}": package.listed(name, found.header)
        for number in wavelengths
        if (name := contents.text(f"FILE_NAME_BAND_{number}"))
    }
    if level[:2] not in ("L1", "L2") or not files:
        raise GirihError(
            f"{path} describes a Landsat {level or 'unknown'} product with no reflective bands; download the scene's "
            "level 1 or level 2 product, with its optical bands."
        )
    # A level 2 header repeats the factors of level 1, under the same keys.
    if level.startswith("L2"):
        factors, sun, radiometry = group("level2_surface_reflectance_parameters"), 1.0, "surface reflectance"
    else:
        factors, sun = group("level1_radiometric_rescaling"), _sun_height(facts)
        radiometry = "top-of-atmosphere reflectance, corrected for the sun's elevation"

    def layer(name: str) -> ProductBand:
        image, number = request.band_image(files[name]), int(name[1:])
        if image.grid.file_transform is None:
            raise damage_error(image.path, "it has no georeferencing")
        scale, offset = (
            factors.positive(f"REFLECTANCE_MULT_BAND_{number}"),
            factors.number(f"REFLECTANCE_ADD_BAND_{number}"),
        )
        fill = (0, _SATURATED) if level.startswith("L2") else (0,)
        return ProductBand(name, image, image.grid, scale / sun, offset / sun, fill, wavelengths[number])

    names = _band_names(request, files)
    layers = {number: layer(name) for number, name in _recorded(request, names, contents, factors).items()}
    title = f"{facts.text('SPACECRAFT_ID').replace('_', ' ').title() or 'Landsat'} {level}"
    scene = ProductScene.of(found.name, layers, title, radiometry, package.files, len(names))
    scene = scene.with_date(facts.text("DATE_ACQUIRED"))
    if not request.mask_clouds:
        return scene
    quality = contents.text("FILE_NAME_QUALITY_L1_PIXEL") or f"{contents.text('LANDSAT_PRODUCT_ID')}_QA_PIXEL.TIF"
    image = request.cloud_image(package.listed(quality, found.header))
    if facts.text("SENSOR_ID").upper() == "MSS":
        marks = "clouds, by QA_PIXEL, which marks no shadows"
        return scene.with_clouds(Clouds(image.grid, marks, image, bits=_MSS_CLOUD_BITS))
    return scene.with_clouds(Clouds(image.grid, "clouds and their shadows, by QA_PIXEL", image, bits=_CLOUD_BITS))


def _band_names(request: Request, files: dict[str, str]) -> list[str]:
    if request.alone:
        if named := [name for name, file in files.items() if request.found.is_named(file)]:
            return named
        raise NotABandError
    names = [name for name in files if name != f"B{_PANCHROMATIC}"]
    cirrus = files.get(f"B{_CIRRUS}")
    if cirrus and not request.bands and not request.found.package.has(cirrus):
        request.warn(f"{cirrus} is missing, so the cirrus band is left out.")
        return names[:-1]
    return names


def _recorded(request: Request, names: list[str], contents: Header, factors: Header) -> dict[int, str]:
    """The wanted bands by number, less those that the sensor failed to record, as happened often on MSS."""
    chosen = request.choose(names)
    lost = {
        number: name
        for number, name in chosen.items()
        if contents.text(f"PRESENT_BAND_{name[1:]}").upper() in ("M", "N")
        or factors.text(f"REFLECTANCE_MULT_BAND_{name[1:]}").upper() == "NULL"
    }
    if lost:
        fact = f"{contents.path} says that the satellite did not record {' and '.join(lost.values())}"
        if request.bands or len(lost) == len(chosen):
            raise GirihError(f"{fact}; choose other BANDS than {' and '.join(map(str, lost))}, or another scene.")
        request.warn(f"{fact}, so {len(chosen) - len(lost)} of the {len(chosen)} bands are read.")
    return {number: name for number, name in chosen.items() if number not in lost}


def _wavelengths(facts: Header) -> dict[int, int]:
    sensor = facts.text("SENSOR_ID").upper()
    if sensor == "MSS":  # Up to Landsat 3, its bands are numbered after those of another camera.
        return dict(enumerate(_MSS, 4 if facts.text("SPACECRAFT_ID")[-1:] in ("1", "2", "3") else 1))
    return _OLI if sensor.startswith("OLI") else _ETM if sensor.startswith("ETM") else _TM if sensor == "TM" else {}


def _sun_height(facts: Header) -> float:
    if facts.number("SUN_ELEVATION") <= 0:
        raise GirihError(f"{facts.path} describes a night scene, which has no reflectance; choose one taken by day.")
    return math.sin(math.radians(facts.number("SUN_ELEVATION")))


def _read_groups(package: Package, header: str) -> dict[str, dict[str, str]]:
    """Each group's values, with all keys in lower case."""
    path = package.path(header)
    if header.lower().endswith(".xml"):
        return {node.name: node.header(path).values for top in package.xml(header).children for node in top.children}
    if not header.lower().endswith(".json"):
        return _text_groups(package.text(header), path)
    try:
        return {
            name.lower(): {key.lower(): str(value) for key, value in values.items()}
            for top in json.loads(package.text(header)).values()
            for name, values in top.items()
        }
    except (ValueError, AttributeError, RecursionError):
        raise damage_error(path, "it is not the JSON of a Landsat header") from None


def _text_groups(text: str, path: Path) -> dict[str, dict[str, str]]:
    groups: dict[str, dict[str, str]] = {}
    open_groups: list[str] = []
    for line in text.split("\n"):
        key, _, value = (part.strip().strip('"') for part in line.partition("="))
        if key.upper() == "GROUP":
            open_groups.append(value.lower())
        elif key.upper() == "END_GROUP":
            del open_groups[-1:]
        elif open_groups:
            groups.setdefault(open_groups[-1], {})[key.lower()] = value
    if open_groups or not groups:
        raise damage_error(path, "it stops short")
    return groups

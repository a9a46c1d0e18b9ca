"""Sentinel-2 L1C and L2A. GDAL decodes the JPEG 2000 files; its own driver would give zeros for a missing band."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from osgeo import osr

from ...base.errors import GirihError
from ..geo.grid import Grid
from .clouds import Clouds, draw_clouds
from .documents import Node
from .finding import MANIFEST, Found
from .images import ImageFile
from .package import Package, damage_error
from .request import NotABandError, Request
from .scene import ProductBand, ProductScene

#: In the order of their `band_id`: the pixel size in metres, and the centre in nanometres if the product gives none.
BANDS = {
    "B01": (60, 443),
    "B02": (10, 490),
    "B03": (10, 560),
    "B04": (10, 665),
    "B05": (20, 705),
    "B06": (20, 740),
    "B07": (20, 783),
    "B08": (10, 842),
    "B8A": (20, 865),
    "B09": (60, 945),
    "B10": (60, 1375),
    "B11": (20, 1610),
    "B12": (20, 2190),
}
_IMAGE = re.compile(r"granule/[^/]+/img_data/.*_(b\d\d|b8a|scl)(?:_l2a_\w+?)?(?:_(\d\d)m)?\.(?:jp2|tiff?)")
#: Of the scene classification: no data, saturated or defective, cloud shadow, likely and sure cloud, and cirrus.
_DEFECTIVE = 1
_CLOUD_CLASSES = (0, _DEFECTIVE, 3, 8, 9, 10)
FIRST_BASELINE_WITH_OFFSET = 4


def read_sentinel2(request: Request, names: Sequence[str] = ()) -> ProductScene:
    """`names` are the bands that the request's numbers count, if not all of the level's."""
    found = request.found
    package, path = found.package, found.package.path(found.header)
    if found.header.lower() == MANIFEST:
        raise GirihError(f"{package.folder} has no MTD_MSIL1C.xml or MTD_MSIL2A.xml; download the whole product again.")
    root = package.xml(found.header)
    kind = root.first("PRODUCT_TYPE").text.strip().upper()
    if kind[:7] not in ("S2MSI1C", "S2MSI2A"):
        raise GirihError(
            f"{path} describes a Sentinel-2 product of the type {kind or 'unknown'}; download the scene at level "
            "L1C or L2A."
        )
    is_l2a = kind.startswith("S2MSI2A")
    granule = _Granule.of(found, root)
    if request.alone:
        if not (own := _IMAGE.fullmatch(found.member.lower())) or own[1].upper() not in BANDS:
            raise NotABandError
        names = [own[1].upper()]
        if not granule.may_be_original(found.member, names[0]):
            raise NotABandError
    names = names or [name for name in BANDS if not (is_l2a and name == "B10")]
    scale, offsets = _scaling(root, path, is_l2a, request)
    fill = tuple(node.number(path) for node in root.all("SPECIAL_VALUE_INDEX")) or (0,)
    centres = {
        node.attributes.get("bandid"): node.first("CENTRAL").number(path)
        for node in root.all("Spectral_Information")
        if node.first("CENTRAL").text
    }

    def layer(name: str) -> ProductBand:
        (metres, centre), band_id = BANDS[name], str(list(BANDS).index(name))
        if offsets and band_id not in offsets:
            raise damage_error(path, f"it gives no offset for {name}")
        image = request.band_image(found.member if request.alone else granule.file(name, metres))
        if image.dtype != "u2":
            raise GirihError(f"{image.path} is not the product's own 16-bit image of {name}; put the original back.")
        offset = offsets.get(band_id, 0) * scale
        return ProductBand(name, image, granule.grid(image), scale, offset, fill, centres.get(band_id, centre))

    layers = {number: layer(name) for number, name in request.choose(names).items()}
    title = f"Sentinel-2 {'L2A' if is_l2a else 'L1C'}, baseline {root.first('PROCESSING_BASELINE').text.strip()}"
    radiometry = "surface reflectance" if is_l2a else "top-of-atmosphere reflectance"
    scene = ProductScene.of(found.name, layers, title, radiometry, package.files, len(names))
    scene = scene.with_date(root.first("PRODUCT_START_TIME").text)
    if not request.mask_clouds:
        return _without_defects(scene, request, granule) if is_l2a and not request.alone else scene
    clouds = _classified_clouds(request, granule) if is_l2a else _masked_clouds(request, granule, scene.grid)
    return scene if clouds is None else scene.with_clouds(clouds)


def _scaling(root: Node, path: Path, is_l2a: bool, request: Request) -> tuple[float, dict[str, float]]:
    """Reflectance is (number + offset) * scale. Offsets go by `band_id`."""
    keys = ("BOA_QUANTIFICATION_VALUE", "L2A_BOA_QUANTIFICATION_VALUE") if is_l2a else ("QUANTIFICATION_VALUE",)
    if (quantification := root.first(*keys).number(path)) <= 0:
        raise damage_error(path, f"its {keys[0]} is not above 0")
    key = "BOA_ADD_OFFSET" if is_l2a else "RADIO_ADD_OFFSET"
    offsets = {node.attributes.get("band_id", ""): node.number(path) for node in root.all(key)}
    baseline = re.match(r"\s*(\d\d)\.", root.first("PROCESSING_BASELINE").text)
    if not offsets and baseline and FIRST_BASELINE_WITH_OFFSET <= int(baseline[1]) < 99:
        request.warn(f"{path} gives no {key}, although products of its baseline have one, so none is applied.")
    return 1 / quantification, offsets


@dataclass(frozen=True)
class _Granule:
    """One tile's files."""

    package: Package
    folder: str
    #: By band, and by pixel size where the name gives one, else 0.
    files: dict[tuple[str, int], str]
    #: The tile's own header, and its geocoding.
    header: str
    geocoding: Node

    @classmethod
    def of(cls, found: Found, root: Node) -> _Granule:
        package = found.package
        listed = [package.listed(node.text, found.header) for node in root.all("IMAGE_FILE", "IMAGE_FILE_2A")]
        listed = [
            name for name in (f"{name.removesuffix('.jp2')}.jp2" for name in listed) if _IMAGE.fullmatch(name.lower())
        ]
        # Those that are only listed are kept, so that a missing one can be named.
        images = [*listed, *(member.name for member in package.members.values())]
        images = [name for name in images if _IMAGE.fullmatch(name.lower())]
        present = [name for name in listed if package.has(name)] or [name for name in images if package.has(name)]
        folders = sorted({"/".join(name.split("/")[:2]) for name in present or images})
        folders = [name for name in folders if f"{found.member}/".lower().startswith(f"{name}/".lower())] or folders
        if not folders:
            raise GirihError(f"{package.folder} has no images under GRANULE; download the whole product again.")
        if len(folders) > 1:
            raise GirihError(
                f"{package.folder} holds {len(folders)} tiles; choose one, such as {package.path(folders[0])}."
            )
        files = _by_band(folders[0], listed) | _by_band(folders[0], [name for name in images if package.has(name)])
        # A band that the header lists comes from that file, and not from a copy that the user has put beside it.
        named = {key: _where(package, name) for key, name in _by_band(folders[0], listed).items()}
        found_bands = {band for (band, _), name in named.items() if package.has(name)}
        files = {key: name for key, name in files.items() if key[0] not in found_bands} | {
            key: name for key, name in named.items() if key[0] in found_bands
        }
        pattern = re.compile(re.escape(folders[0].lower()) + r"/[^/]*mtd_[^/]*tl[^/]*\.xml")
        header = next(filter(pattern.fullmatch, package.members), None)
        header = package.members[header].name if header else f"{folders[0]}/MTD_TL.xml"
        geocoding = package.xml(header).first("Tile_Geocoding") if package.has(header) else Node("")
        return cls(package, folders[0], files, header, geocoding)

    def file(self, band: str, metres: int) -> str:
        """The band at its own pixel size. Early L2A products hold some bands at other sizes only."""
        others = [name for (own, _), name in sorted(self.files.items()) if own == band]
        return self.files.get((band, metres), others[0] if others else f"{self.folder}/IMG_DATA/*_{band}*.jp2")

    def may_be_original(self, member: str, band: str) -> bool:
        """False for a user's copy that lies beside the product's own images of a band."""
        own = [name.lower() for (named, _), name in self.files.items() if named == band and self.package.has(name)]
        return not own or member.lower() in own

    def grid(self, image: ImageFile) -> Grid:
        """Where the tile's header puts an image of this size, or else where the image puts itself."""
        path = self.package.path(self.header)
        places = {node.attributes.get("resolution"): node.header(path) for node in self.geocoding.all("Geoposition")}
        for node in self.geocoding.all("Size"):
            size, place = node.header(path), places.get(node.attributes.get("resolution"))
            if place is not None and (size.count("NROWS"), size.count("NCOLS")) == image.grid.shape:
                across, down = place.positive("XDIM"), -abs(place.number("YDIM")) or -place.number("XDIM")
                transform = (place.number("ULX"), across, 0.0, place.number("ULY"), 0.0, down)
                return Grid.plain(*image.grid.shape, transform, self._crs(path))
        if image.grid.file_transform is not None:
            return image.grid
        self.package.member(self.header)
        raise damage_error(image.path, f"its size is none of those in {path.name}")

    def _crs(self, path: Path) -> str:
        facts, crs = self.geocoding.header(path), osr.SpatialReference()
        try:
            crs.ImportFromEPSG(int(facts.text("HORIZONTAL_CS_CODE").rpartition(":")[2]))
        except (ValueError, RuntimeError, OverflowError, TypeError):
            raise facts.fault("HORIZONTAL_CS_CODE", "an EPSG code") from None
        return str(crs.ExportToWkt())


def _by_band(folder: str, names: Sequence[str]) -> dict[tuple[str, int], str]:
    """Of several files of one band and pixel size, the last JPEG 2000."""
    return {
        (match[1].upper(), int(match[2] or 0)): name
        for name in sorted(names, key=lambda name: name.lower().endswith(".jp2"))
        if name.startswith(f"{folder}/") and (match := _IMAGE.fullmatch(name.lower()))
    }


def _where(package: Package, listed: str) -> str:
    """A listed image: in its place, or else under its own name wherever in the product the user has moved it."""
    if package.has(listed):
        return listed
    name = listed.rpartition("/")[2].lower()
    return next((member.name for key, member in package.members.items() if key.rpartition("/")[2] == name), listed)


def _without_defects(scene: ProductScene, request: Request, granule: _Granule) -> ProductScene:
    try:
        image = request.cloud_image(granule.file("SCL", 20))
        defects = Clouds(granule.grid(image), "defective pixels, by SCL", image, (_DEFECTIVE,), only_defects=True)
        return scene.with_clouds(defects)
    except GirihError:  # The clouds are not asked for, so SCL need not be there.
        return scene


def _classified_clouds(request: Request, granule: _Granule) -> Clouds:
    image = request.cloud_image(granule.file("SCL", 20))
    return Clouds(
        granule.grid(image),
        "clouds and their shadows, by SCL, with the pixels that it calls defective",
        image,
        classes=_CLOUD_CLASSES,
    )


def _masked_clouds(request: Request, granule: _Granule, grid: Grid) -> Clouds | None:
    """L1C marks opaque clouds and cirrus at 60 m: as two bands from baseline 04.00, and as polygons before."""
    package, marks = granule.package, "clouds, by {}, which marks no shadows"
    names = [name for name in package.members if name.startswith(f"{granule.folder}/qi_data/".lower())]
    for name in names:
        if re.search(r"msk_classi_b00\.(jp2|tiff?)$", name):
            image = request.cloud_image(name)
            return Clouds(granule.grid(image), marks.format("MSK_CLASSI"), image, bits=0xFFFF, bands=2)
    for name in names:
        if re.search(r"msk_clouds_.*\.gml$", name):
            x, across, _, y, _, down = grid.transform
            shape = (-int(-abs(side * step) // 60) for side, step in zip(grid.shape, (down, across)))
            coarse = Grid.plain(next(shape), next(shape), (x, 60.0, 0.0, y, 0.0, -60.0), grid.crs)
            return draw_clouds(package.xml(name), package.path(name), coarse, marks.format("MSK_CLOUDS"))
    request.warn(f"{package.path(granule.folder)} has no cloud mask in QI_DATA, so clouds are left in.")
    return None

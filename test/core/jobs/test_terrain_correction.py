import shutil

import numpy as np
import pytest
from orbit_files import Pass, spread, with_nearest_conversion, xyz
from osgeo import gdal
from product_files import packed, write_sentinel1
from support import DATA, needs_data, read_raster, write_raster, write_shapes

from girih.core import GirihError, run
from girih.core.io.geo.crs import WGS84, crs_change, transformed
from girih.core.io.products.opening import read_product, require_product
from girih.core.io.products.request import Request
from girih.core.io.products.sentinel1_geometry import read_geometry
from girih.core.io.terrain import geoid

PASS = Pass()
EVEN = {"VV": np.full(PASS.shape, 0.25)}


def level(east, north):
    return np.full(east.shape, 30.0)


def hills(east, north):
    """With slopes of up to 25 degrees."""
    return 100 + 0.466 * 180 * np.sin(east / 180 + 0.4) * np.cos(north / 180)


def across(track, east, north):
    """Metres away from the radar."""
    return east * np.cos(np.radians(track.heading)) - north * np.sin(np.radians(track.heading))


@pytest.fixture(scope="module")
def forest(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forest")
    brightness = PASS.brightness(hills)
    return PASS.write(folder, {"VV": brightness, "VH": brightness / 4}), PASS.write_dem(folder / "dem.tif", hills, 30)


@pytest.fixture(scope="module")
def even(tmp_path_factory):
    return PASS.write(tmp_path_factory.mktemp("even"), EVEN)


class Corrected:
    def __init__(self, folder, product, dem, track=PASS, **options):
        path = str(folder / "out.tif")
        self.results = run("importpolsar", INPUT=product, DEM=dem, OUTPUT_RASTER=path, **options)
        dataset = gdal.Open(path)
        self.values, self.metadata = read_raster(path), dataset.GetMetadata()
        self.grid = dataset.GetGeoTransform(), self.values.shape[:2], dataset.GetSpatialRef().GetAuthorityCode(None)
        left, step, _, top, _, _ = dataset.GetGeoTransform()
        rows, columns = np.indices(self.values.shape[:2]) + 0.5
        places = transformed(crs_change(dataset.GetProjection(), WGS84), left + step * columns, top - step * rows)
        self.east, self.north = track.metres(*places)

    def within(self, metres):
        return np.maximum(abs(self.east), abs(self.north)) < metres

    def offset(self, east, north):
        """Metres from a place to the centroid of the power around it."""
        weights = np.where(np.hypot(self.east - east, self.north - north) < 120, np.nan_to_num(self.values), 0)
        return np.hypot(np.average(self.east, weights=weights) - east, np.average(self.north, weights=weights) - north)


@pytest.fixture
def correct(tmp_path, caplog):
    caplog.set_level("INFO", "girih")
    return lambda *inputs, HEIGHTS="ellipsoid", **options: Corrected(tmp_path, *inputs, HEIGHTS=HEIGHTS, **options)


def write_targets(folder, track, terrain, places):
    east, north = np.array(places, float).T
    lines, pixels, _ = track.locate(xyz(*track.degrees(east, north), terrain(east, north)))
    return track.write(folder, {"VV": spread(track.shape, lines, pixels, 100.0)})


def has_geoid():
    try:
        return bool(geoid.Geoid.around((10, 11, 46, 47), "EGM96"))
    except GirihError:
        return False


needs_geoid = pytest.mark.skipif(not has_geoid(), reason="PROJ has no geoid grid here")


@pytest.mark.parametrize(
    ("track", "code"),
    [
        (PASS, "32632"),
        (Pass((-70.6, -33.4), 348), "32719"),
        (Pass((179.997, -16.8), 347), "32760"),
        (Pass((30, 85.5), 280), "3413"),
    ],
)
def test_point_targets_land_in_their_places(tmp_path, caplog, correct, track, code):
    places = [(-430, 310), (7, -12), (512, 404), (333, -520)]
    product, dem = write_targets(tmp_path, track, hills, places), track.write_dem(tmp_path / "dem.tif", hills)
    found = correct(product, dem, track)
    assert max(found.offset(*place) for place in places) < 2
    assert found.grid[2] == code and not found.results["VOID_PIXELS"]
    assert "not terrain-corrected" not in caplog.text and "control points" not in caplog.text


def test_high_ground_is_found_far_from_its_place_at_sea_level(tmp_path, correct):
    track, plateau = Pass(heading=180), lambda east, north: np.full(east.shape, 4200.0)
    product = write_targets(tmp_path, track, plateau, [(-5200, 100)])
    dem = track.write_dem(tmp_path / "dem.tif", plateau, 200, 8000)
    (west, south), (east, north) = track.degrees(-5500, -200), track.degrees(-4900, 400)
    assert correct(product, dem, track, EXTENT=(west, east, south, north)).offset(-5200, 100) < 1


@pytest.mark.parametrize("resolution", [None, 30])
def test_a_forest_is_level_after_flattening(correct, forest, resolution):
    found = correct(*forest, FLATTEN=True, RESOLUTION=resolution)
    errors = 10 * np.log10(found.values[found.within(750)] / [0.1, 0.025])
    assert abs(errors).max() < 0.5 and abs(errors.mean()) < 0.03
    assert found.results["LAYOVER_PIXELS"] == found.results["SHADOW_PIXELS"] == 0
    assert "gamma-nought" in found.metadata["RADIOMETRY"] and found.metadata["ORBIT"] == "descending 22"
    assert np.ptp(10 * np.log10(correct(*forest, RESOLUTION=resolution).values[found.within(750), 0])) > 7


def test_without_flattening_it_is_sigma_nought_up_to_the_dem_s_edge(tmp_path, correct, even):
    found = correct(even, PASS.write_dem(tmp_path / "dem.tif", level, half=600))
    assert np.array_equal(~np.isnan(found.values), found.within(600))
    np.testing.assert_allclose(found.values[found.within(600)], 0.16, rtol=1e-5)


def test_layover_and_shadow_are_no_data_and_counted(tmp_path, caplog, correct, even):
    def ridge(east, north):
        return np.maximum(300 - 3 * abs(across(PASS, east, north)), 0)

    found = correct(even, PASS.write_dem(tmp_path / "dem.tif", ridge, 5), TILE_SIZE=32)
    sight = PASS.locate(xyz(*PASS.place, 0))[2]
    tangent = np.tan(np.arccos(sight @ (xyz(*PASS.place, 1) - xyz(*PASS.place, 0))))
    distance, middle = across(PASS, found.east, found.north), found.within(700)
    hidden = distance[middle & np.isnan(found.values)]
    assert (hidden.min(), hidden.max()) == pytest.approx((-300 / tangent, 300 * tangent), abs=20)
    assert np.isnan(found.values[middle & (distance > -340) & (distance < 220)]).all()
    layover, shadow = found.results["LAYOVER_PIXELS"], found.results["SHADOW_PIXELS"]
    assert layover / shadow == pytest.approx(tangent**-2, rel=0.1)
    assert f"{layover:,} pixels" in caplog.text


@pytest.mark.parametrize("resolution", [None, 25])
def test_tiles_extent_and_zip_change_nothing(tmp_path, correct, forest, resolution):
    def steep(east, north):
        return np.where(np.hypot(east - 300, north) < 150, np.nan, 3.5 * hills(east, north))

    dem, options = PASS.write_dem(tmp_path / "dem.tif", steep), {"FLATTEN": True, "RESOLUTION": resolution}
    whole = correct(forest[0], dem, **options)
    tiled = correct(packed(forest[0], tmp_path / "a.zip"), dem, TILE_SIZE=48, **options)
    np.testing.assert_allclose(tiled.values, whole.values, rtol=1e-5)
    assert tiled.results == whole.results and min(whole.results[f"{k}_PIXELS"] for k in ("LAYOVER", "SHADOW", "VOID"))
    left, step, _, top, _, _ = whole.grid[0]
    extent = f"{left + 20 * step},{left + 60 * step},{top - 50 * step},{top - 30 * step} [EPSG:32632]"
    part = correct(forest[0], dem, EXTENT=extent, **options).values
    assert part.shape[:2] == (20, 40)
    assert np.isclose(part, whole.values[30:50, 20:60], rtol=1e-2, equal_nan=True).mean() > 0.995


def test_two_dates_land_on_one_grid(tmp_path, correct, forest):
    other = Pass((10.21, 46.305), 348).write(tmp_path, EVEN)
    for options in ({}, {"EXTENT": (10.195, 10.21, 46.297, 46.304), "RESOLUTION": 15}):
        assert correct(other, forest[1], **options).grid == correct(*forest, **options).grid
    assert correct(*forest, RANGE_LOOKS=2).grid[0][1] == 20


def test_area_masks_the_map(tmp_path, correct, forest):
    corners = [PASS.degrees(300 * x, 300 * y) for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]]
    ring = ", ".join(f"{x} {y}" for x, y in corners)
    area = write_shapes(tmp_path / "area.gpkg", [f"POLYGON (({ring}))"], 4326)
    found = correct(*forest, AREA=area, TILE_SIZE=64)
    assert (np.isnan(found.values[..., 0]) == found.within(300)).sum() < 3


@needs_geoid
def test_the_geoid_is_added_unless_the_heights_are_ellipsoidal(tmp_path, caplog, correct):
    product = write_targets(tmp_path, PASS, lambda east, north: level(east, north) + 50.5, [(0, 0)])
    dem = PASS.write_dem(tmp_path / "dem.tif", level)
    assert correct(product, dem, HEIGHTS=None).offset(0, 0) < 3
    assert correct(product, dem).offset(0, 0) == pytest.approx(61, abs=3)
    declared = PASS.write_dem(tmp_path / "3d.tif", lambda east, north: level(east, north) + 50.5, epsg=4979)
    assert correct(product, declared, HEIGHTS=None).offset(0, 0) < 1
    assert "declares heights above the ellipsoid" in caplog.text


def test_a_missing_geoid_grid_is_an_error_and_no_silent_shift(monkeypatch, correct, forest):
    monkeypatch.setattr(geoid, "GEOIDS", {"of Alicante": 5782})  # PROJ has no grid of it for the Alps.
    with pytest.raises(GirihError, match=r"us_nga_egm96_15\.tif.*HEIGHTS to ellipsoid"):
        correct(*forest, HEIGHTS="geoid")


def test_dems_in_other_units_projections_and_sizes_agree(tmp_path, correct):
    product = write_targets(tmp_path, PASS, hills, [(200, 100)])
    fine = PASS.write_dem(tmp_path / "fine.tif", hills, 2, 500)
    feet = PASS.write_dem(
        tmp_path / "feet.tif",
        lambda east, north: hills(east, north) / 0.3048,
        edit=lambda dataset: dataset.GetRasterBand(1).SetUnitType("ft"),
    )
    dems = {fine: "32632", feet: "32632"}
    for code, expected in (("3857", "32632"), ("2056", "2056")):
        name = str(tmp_path / f"{code}.tif")
        gdal.Warp(name, fine, dstSRS=f"EPSG:{code}", xRes=10, yRes=10, resampleAlg="bilinear", dstNodata=-9999)
        dems[name] = expected
    for dem, code in dems.items():
        found = correct(product, dem)
        assert found.offset(200, 100) < 1.5 and found.grid[2] == code


def test_a_dem_of_the_world_is_cut_to_the_scene_across_the_antimeridian(tmp_path, caplog, correct):
    track = Pass((179.997, -16.8), 347)
    dem = write_raster(tmp_path / "world.tif", np.full((180, 360), 30, "i2"), (-180, 1, 0, 90, 0, -1), 4326)
    found = correct(track.write(tmp_path, EVEN), dem, track)
    assert not np.isnan(found.values[found.within(800)]).any() and max(found.values.shape) < 500
    assert "far larger than the scene" in caplog.text


@pytest.mark.parametrize("nodata", [-32768, None])
def test_voids_are_no_data_with_a_warning(tmp_path, caplog, correct, even, nodata):
    def holed(east, north):
        return np.where(np.maximum(abs(east), abs(north)) < 200, -32768, 30)

    found = correct(even, PASS.write_dem(tmp_path / "dem.tif", holed, nodata=nodata), FLATTEN=True)
    assert np.array_equal(np.isnan(found.values) & found.within(800), found.within(200))
    assert np.ptp(found.values[found.within(800) & ~found.within(200)]) < 0.003
    assert found.results["VOID_PIXELS"] >= 1590 and "give the sea a height of 0" in caplog.text


def test_an_extent_beyond_the_dem_is_counted(tmp_path, correct, even):
    (west, south), (east, north) = PASS.degrees(-600, -300), PASS.degrees(600, 300)
    found = correct(even, PASS.write_dem(tmp_path / "dem.tif", level, half=400), EXTENT=(west, east, south, north))
    assert found.results["VOID_PIXELS"] == np.isnan(found.values).sum() > 2400


@needs_geoid
def test_the_sea_floor_gets_a_warning(tmp_path, caplog, correct, even):
    correct(even, PASS.write_dem(tmp_path / "dem.tif", lambda east, north: east / 5), HEIGHTS=None)
    assert "below sea level" in caplog.text


def test_what_cannot_work_names_the_cause(tmp_path, correct, forest):
    product, dem = forest
    broken = shutil.copytree(product, tmp_path / product.name)
    for file in broken.glob("annotation/*.xml"):
        file.write_text(file.read_text().replace("<time>2022", "<time>x"))
    plain = write_raster(tmp_path / "plain.tif", np.ones((9, 9), "f4"), None)
    far = [Pass(place).write_dem(tmp_path / f"{place[0]}.tif", level) for place in [(10.2, 47), (-170, -46), (23, 44)]]
    for inputs, options, words in [
        *(((product, name), {}, "lies outside.*longitude 10.1|does not overlap") for name in far),
        ((product, dem), {"EXTENT": (20, 20.1, 40, 40.1)}, "DEM and EXTENT lies outside"),
        ((product, dem), {"EXTENT": (5e5, 6e5, 5e6, 5.1e6)}, "add its CRS"),
        ((product, PASS.write_dem(tmp_path / "void.tif", level, nodata=30)), {}, "only voids"),
        ((product, plain), {}, "has no CRS"),
        ((product, None), {"FLATTEN": True}, "give a DEM"),
        ((product, None), {"RESOLUTION": 20}, "give a DEM"),
        ((plain, dem), {}, "Only a Sentinel-1 GRD"),
        ((broken, dem), {}, "lacks a usable orbit"),
        ((write_sentinel1(tmp_path), dem), {}, "lacks a usable orbit"),
    ]:
        with pytest.raises(GirihError, match=words):
            correct(*inputs, **options)
    assert not (tmp_path / "out.tif").exists()


@needs_data
@pytest.mark.parametrize(("folder", "blended_error"), [("terrain-rome", 0.6), ("products", 1.6)])
def test_real_products_agree_with_their_geolocation_grids(folder, blended_error):
    found = require_product(str(next((DATA / folder).glob("S1B*"))))
    scene = read_product(Request(found, [2]))
    pixels, lines, *places = np.array(scene.grid.control_points).T
    geometry, points = read_geometry(found.package, scene, pytest.fail), xyz(*places)
    position = geometry.locate(points)
    assert len(lines) == 210 and abs(position.line - lines).max() < 0.05
    assert abs(position.pixel - pixels).max() < blended_error
    # The grid itself was computed with the nearest range conversion.
    assert abs(with_nearest_conversion(geometry).locate(points).pixel - pixels).max() < 0.01

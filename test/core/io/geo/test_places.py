"""Where rasters lie, and what a layer or an extent selects of them, anywhere on Earth."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, ogr
from support import DATA, needs_data, read_features, read_raster, wkt, write_raster, write_shapes

from girih.core import GirihError, run
from girih.core.base.windows import Window
from girih.core.io.gdal_env import gdal_session
from girih.core.io.geo.crs import crs_change, crs_text, transformed
from girih.core.io.geo.grid import Grid
from girih.core.io.raster.aligned import align
from girih.core.io.raster.scene import open_scene
from girih.core.io.vector.shapes import open_shapes

NOISE = np.random.default_rng(0).integers(1, 255, (48, 64)).astype(np.uint8)
U, V = np.meshgrid(np.arange(64) + 0.5, np.arange(48) + 0.5)
#: Images with the antimeridian between their columns 31 and 32, at 17 degrees south.
ASTRIDE = {
    "east of 180": Grid.plain(48, 64, (179.968, 0.001, 0, -16.976, 0, -0.001), wkt(4326)),
    "west of -180": Grid.plain(48, 64, (-180.032, 0.001, 0, -16.976, 0, -0.001), wkt(4326)),
    "another datum": Grid.plain(48, 64, (179.968, 0.001, 0, -16.976, 0, -0.001), wkt(4720)),
    "UTM": Grid.plain(48, 64, (816250, 100, 0, 8120400, 0, -100), wkt(32760)),
    "Web Mercator": Grid.plain(48, 64, (20034308, 100, 0, -1918400, 0, -100), wkt(3857)),
    "control points": Grid.placed_by_points(
        48,
        64,
        [(u, v, (u / 1e3 - 0.032) % 360 - 180, -16.976 - v / 1e3, 0) for u in (0, 64) for v in (0, 48)],
        wkt(4326),
    ),
}


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with gdal_session():
        yield


def grid_of(name):
    return Grid.of(gdal.Open(str(name)))


def box(west, east, south, north):
    return f"POLYGON (({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))"


def selected(grid, shapes, epsg=4326):
    Path("area.gpkg").unlink(missing_ok=True)
    return open_shapes(write_shapes("area.gpkg", shapes, epsg), grid).burn(grid.whole) > 0


def degrees(grid):
    """Each pixel's longitude, from 0 to 360, and latitude."""
    rows, columns = np.indices(grid.shape) + 0.5
    x, y = transformed(crs_change(grid.crs, wkt(4326)), *grid.to_map(columns, rows))
    return x % 360, y


@pytest.mark.parametrize("grid", ASTRIDE.values(), ids=ASTRIDE)
def test_an_area_across_the_antimeridian_selects_its_ground(grid):
    x, y = degrees(grid)
    inside = (np.abs(x - 180) < 0.02) & (np.abs(y + 17) < 0.01)
    assert 0.2 < inside.mean() < 0.4
    for shapes in (
        [box(179.98, 180, -17.01, -16.99), box(-180, -179.98, -17.01, -16.99)],
        [box(179.98, 180.02, -17.01, -16.99)],
        [box(179.98, -179.98, -17.01, -16.99)],
    ):
        assert np.array_equal(selected(grid, shapes), inside)
    assert selected(grid, [box(-180, 180, -90, 90)]).all()
    assert np.array_equal(selected(grid, [box(-180, 180, -30, -17)]), y < -17)
    assert np.flatnonzero(selected(grid, ["POINT (-179.99 -17)"]).any(axis=0)) in range(40, 45)
    rows, columns = np.nonzero(inside)
    for west in (179.98, -180.02):
        window = grid.within_extent(west, west + 0.04, -17.01, -16.99, "EPSG:4326")
        assert np.array(window) == pytest.approx(
            [rows.min(), columns.min(), np.ptp(rows) + 1, np.ptp(columns) + 1], abs=2
        )


@pytest.mark.parametrize("west", [-180, 0])
@pytest.mark.parametrize("grid", ASTRIDE.values(), ids=ASTRIDE)
def test_a_map_of_the_world_is_aligned_across_its_cut(grid, west):
    world = np.tile((np.arange(36000) + west * 100) % 36000, (3, 1)).astype(np.uint16)
    source = open_scene(write_raster("world.tif", world, (west, 0.01, 0, -15, 0, -1), 4326), log=print)
    values, valid = align(source, grid, "nearest", print).read_exact(grid.whole)
    assert valid.all() and np.mean(values[..., 0] == np.floor(degrees(grid)[0] * 100)) > 0.995


def test_a_projected_area_shows_at_both_sides_of_a_map_of_the_world():
    world = Grid.plain(180, 360, (-180, 1, 0, 90, 0, -1), wkt(4326))
    found = selected(world, [box(500000, 1140000, 8e6, 8.3e6)], 32760)
    assert np.flatnonzero(found.any(axis=0)).tolist() == [0, 1, 2, 357, 358, 359]
    pacific = Grid.plain(180, 360, (0, 1, 0, 90, 0, -1), wkt(4326))
    assert selected(pacific, [box(-10, 10, 40, 50)]).sum() == 200
    assert pacific.within_extent(-100, -90, 40, 50) == Window(40, 260, 10, 10)


def test_shapes_from_beyond_the_projections_range_select_their_ground():
    grid = Grid.plain(48, 64, (3e5, 5000, 0, 4.1e6, 0, -5000), wkt(32639))
    x, y = degrees(grid)
    assert selected(grid, [box(-10, 145, 0.5, 70)]).all()
    assert np.array_equal(selected(grid, [box(-140, -120, -10, 10), box(-60, 170, -80, 36)]), y < 36)
    bow_tie = "POLYGON ((-100 -50, 51 -50, 51 80, -100 85, -120 80, -120 85, -100 -50))"
    assert np.array_equal(selected(grid, [bow_tie]), x < 51)
    assert selected(grid, ["LINESTRING (-170 36, 170 36)"]).any(axis=0).all()
    assert grid.within_extent(-180, 180, -90, 90, "EPSG:4326") == grid.whole
    assert not grid.within_extent(-140, -120, -10, 10, "EPSG:4326").pixels
    with pytest.raises(GirihError, match="No feature"):
        selected(grid, [box(-140, -120, -50, 50)])


def test_an_area_that_passes_a_satellites_horizon():
    view = crs_text("+proj=geos +h=35785831 +lon_0=140 +datum=WGS84")
    grid = Grid.plain(110, 110, (-55e5, 1e5, 0, 55e5, 0, -1e5), view)
    x, y = degrees(grid)
    for shape, inside in ((box(-10, 150, 5, 85), (x < 150) & (y > 5)), (box(-180, 180, -90, 90), np.isfinite(x))):
        assert np.mean(selected(grid, [shape]) == inside) > 0.998


def test_an_area_around_the_pole():
    grid = Grid.plain(48, 64, (-32e4, 1e4, 0, 24e4, 0, -1e4), wkt(3031))
    assert np.mean(selected(grid, [box(-180, 180, -90, -88.5)]) == (degrees(grid)[1] < -88.5)) > 0.97


@pytest.mark.parametrize("heights", [{"HEIGHT_OFF": "+1200 meters"}, {"HEIGHT_OFF": "900", "HEIGHT_DEFAULT": "1200"}])
def test_rpcs_are_taken_at_the_height_of_the_ground(heights, caplog):
    def terms(*given):
        return " ".join(map(str, [*given, *[0] * (20 - len(given))]))

    rpc = {"LINE_OFF": "24", "SAMP_OFF": "32", "LAT_OFF": "35.7", "LONG_OFF": "51.4", "HEIGHT_SCALE": "500", **heights}
    rpc |= {"LINE_SCALE": "24", "SAMP_SCALE": "32", "LAT_SCALE": "0.001", "LONG_SCALE": "0.001"}
    rpc |= {"LINE_NUM_COEFF": terms(0, 0, -1), "SAMP_NUM_COEFF": terms(0, 1, 0, 1.3, 0, 0.1, 0.05, 0, 0, 0.2)}
    rpc |= {"LINE_DEN_COEFF": terms(1), "SAMP_DEN_COEFF": terms(1)}
    source = gdal.Translate("image.vrt", write_raster("image.tif", NOISE, None))
    source.SetMetadata(rpc, "RPC")
    expected = gdal.Transformer(source, None, ["RPC_HEIGHT=1200"]).TransformPoint(0, 0, 0)[1][:2]
    source.FlushCache()
    run("slic", INPUT="image.vrt", OUTPUT="a.gpkg", OUTPUT_LABELS="a.tif")
    assert np.ravel(grid_of("a.tif").to_map(np.zeros(1), np.zeros(1))) == pytest.approx(expected, abs=1e-7)
    assert min(row["geometry"].GetEnvelope()[0] for row in read_features("a.gpkg")) == pytest.approx(
        expected[0], abs=1e-7
    )
    assert "not terrain-corrected" in caplog.text


def hilly_points(u, v):
    shifts = np.random.default_rng(0).normal(0, 40, u.size)
    return np.column_stack([u.ravel(), v.ravel(), 5e5 + 10 * u.ravel() + shifts, 4e6 - 10 * v.ravel(), 0 * shifts])


@pytest.mark.parametrize("form", ["lattice", "holed", "scattered"])
def test_computed_control_points_are_passed_through(form):
    u, v = np.meshgrid(np.linspace(0, 1999, 12), np.linspace(0, 1499, 10))
    jitter = np.random.default_rng(1).integers(-20, 20, (2, *u.shape)) * (form == "scattered")
    points = hilly_points(u + jitter[0], v + jitter[1])[(form == "holed") * 5 :]
    grid = pickle.loads(pickle.dumps(Grid.placed_by_points(1500, 2000, points, wkt(32639))))
    assert np.column_stack(grid.to_map(*points.T[:2])) == pytest.approx(points[:, 2:4], abs=1e-4)
    anywhere = np.random.default_rng(2).uniform(-3000, 5000, (2, 999))
    assert np.array(grid.to_pixels(*grid.to_map(*anywhere))) == pytest.approx(anywhere, abs=1e-4)
    looked = grid.cropped(Window(100, 300, 900, 900)).coarsened(3, 2)
    assert looked.to_map(U, V)[0] == pytest.approx(grid.to_map(2 * U + 300, 3 * V + 100)[0], abs=0.5)


def test_clicked_control_points_are_smoothed_as_gdal_does():
    points = [
        gdal.GCP(x, y, z, u, v) for u, v, x, y, z in hilly_points(*np.random.default_rng(3).uniform(0, 48, (2, 14)))
    ]
    dataset = gdal.Open(write_raster("image.tif", NOISE, None, edit=lambda data: data.SetGCPs(points, wkt(32639))))
    expected = gdal.Transformer(dataset, None, []).TransformPoint(0, 20, 30)[1][:2]
    assert np.ravel(Grid.of(dataset).to_map(np.array([20]), np.array([30]))) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("edge", [180, 170])
def test_control_points_of_a_map_of_the_world_are_not_taken_to_cross_the_antimeridian(edge):
    corners = [(u, v, (u / 32 - 1) * edge, 80 - v * 5, 0) for u in (0, 64) for v in (0, 32)]
    assert Grid.placed_by_points(32, 64, corners, wkt(4326)).bounds() == pytest.approx((-edge, edge, -80, 80))


@needs_data
def test_sentinel_1_lies_on_its_control_points():
    dataset = gdal.Open(str(next((DATA / "products").glob("S1*/manifest.safe"))))
    u, v, x, y = np.array([(p.GCPPixel, p.GCPLine, p.GCPX, p.GCPY) for p in dataset.GetGCPs()]).T
    assert np.array(Grid.of(dataset).to_map(u, v)) == pytest.approx(np.array([x, y]), abs=1e-9)


def swath(longitudes, latitudes, **keys):
    write_raster("places.tif", np.dstack([longitudes, latitudes]), None, nodata=-999)
    keys = {
        "X_DATASET": "places.tif",
        "Y_DATASET": "places.tif",
        "X_BAND": "1",
        "Y_BAND": "2",
        "SRS": wkt(4326),
        **keys,
    }
    keys = {"PIXEL_OFFSET": "0", "LINE_OFFSET": "0", "PIXEL_STEP": "1", "LINE_STEP": "1", **keys}
    gdal.Open(write_raster("swath.tif", NOISE, None), gdal.GA_Update).SetMetadata(keys, "GEOLOCATION")
    return "swath.tif"


@pytest.mark.parametrize("wave", [0, 0.02], ids=["smooth", "wavy"])
def test_geolocation_arrays_place_polygons_and_rasters(wave, tmp_path, monkeypatch):
    def place(u, v):
        return 179.7 + 0.01 * u + 0.002 * v + wave * np.sin(v / 5), 60 - 0.005 * v + 1e-5 * u * u

    x, y = place(U, V)
    image = swath((x + 180) % 360 - 180, y, GEOREFERENCING_CONVENTION="PIXEL_CENTER")
    run("slic", INPUT=image, EXTENT=[179.9, 180.3, 59.8, 59.95], SIZE=8, OUTPUT="a.gpkg", OUTPUT_LABELS="a.tif")
    window = grid_of(image).within_extent(179.9, 180.3, 59.8, 59.95)
    x, y = (plane[window.within(Window(0, 0, 48, 64))] for plane in (x, y))
    labels, shapes = read_raster("a.tif"), {row["id"]: row["geometry"] for row in read_features("a.gpkg")}
    assert window.row and window.column and all(shape.IsValid() for shape in shapes.values())
    for at in zip(*np.random.default_rng(0).integers(0, labels.shape, (40, 2)).T):
        assert shapes[labels[at]].Contains(ogr.CreateGeometryFromWkt(f"POINT ({x[at]} {y[at]})"))
    monkeypatch.chdir("/")
    drawn = gdal.Transformer(gdal.Open(str(tmp_path / "a.tif")), None, []).TransformPoint(0, 3.5, 7.5)[1]
    assert (drawn[0] % 360, drawn[1]) == pytest.approx((x[7, 3], y[7, 3]), abs=0.006)  # GDAL 3.2 has no convention.
    assert degrees(grid_of(tmp_path / "a.tif"))[0] == pytest.approx(x, abs=1e-6)


def test_sparse_geolocation_arrays_with_gaps():
    u, v = np.meshgrid(np.arange(2, 64, 5), np.arange(2, 48, 5))
    x, y = 50 + 0.01 * u + 1e-4 * v * v, 30 - 0.01 * v
    x[3:5, 4] = -999
    grid = grid_of(swath(x, y, PIXEL_OFFSET="2", LINE_OFFSET="2", PIXEL_STEP="5", LINE_STEP="5"))
    assert grid.to_map(U, V)[0] == pytest.approx(50 + 0.01 * U + 1e-4 * V * V, abs=1e-6)


def test_a_swath_over_the_pole_takes_a_polar_projection():
    x, y = (U - 30) * 5000, (20 - V) * 5000
    grid = grid_of(
        swath(*transformed(crs_change(wkt(3995), wkt(4326)), x, y), GEOREFERENCING_CONVENTION="PIXEL_CENTER")
    )
    assert "Arctic" in grid.crs and np.array(grid.to_map(U, V)) == pytest.approx(np.array([x, y]), abs=0.01)


@pytest.mark.parametrize(
    ("transform", "in_degrees"),
    [
        ((51, 1e-4, 0, 35, 0, -1e-4), True),
        ((51, 1 / 120, 0, 35, 0, -1 / 120), True),
        ((-180, 5.625, 0, 90, 0, -3.75), True),
        ((-20, 0.01, 0, 30, 0, -0.01), False),
        ((10, 0.5, 0, 50, 0, -0.5), False),
        ((0, 1e-4, 0, 0, 0, -1e-4), False),
        ((5e5, 1e-3, 0, 4e6, 0, -1e-3), False),
    ],
)
def test_degrees_with_no_crs(transform, in_degrees):
    grid = grid_of(write_raster("image.tif", NOISE, transform, None))
    assert grid.in_degrees == in_degrees == bool(grid.metres()[1]) == ("degrees" in grid.caution)


def test_axes_in_degrees_are_measured_and_reprojected_but_no_crs_is_invented():
    units = {"lon#units": "degrees_east", "lat#units": "degrees_north"}
    image = write_raster(
        "image.tif", NOISE, (50, 0.25, 0, 40, 0, -0.25), None, edit=lambda data: data.SetMetadata(units)
    )
    run(
        "slic",
        INPUT=image,
        AREA=write_shapes("area.gpkg", [box(5e5, 1e6, 3.5e6, 4e6)]),
        OUTPUT="a.gpkg",
        OUTPUT_LABELS="a.tif",
    )
    assert sum(row["area"] for row in read_features("a.gpkg")) == pytest.approx(25e10, rel=0.03)
    assert not gdal.Open("a.tif").GetProjection() and grid_of("a.tif").in_degrees


def test_a_picture_gets_no_place():
    run("slic", INPUT=write_raster("image.tif", NOISE, None), OUTPUT_LABELS="a.tif")
    assert not gdal.Open("a.tif").GetProjection() and not grid_of("a.tif").is_placed

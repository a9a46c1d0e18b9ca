import numpy as np
import pytest
from radar_files import coherency, covariance, named, scattering, write_folder
from scipy.linalg import logm
from support import DATA, check_segments, needs_data, read_features, read_raster, write_raster

from girih.benchmarks.measures import field_f
from girih.benchmarks.on_arrays import frost
from girih.core import polsar_segments, run, threads
from girih.core.base.patches import patches_of
from girih.core.base.radar.matrices import (
    C2,
    PAULI_BASIS,
    T3,
    Layout,
    basis_change,
    entropy_anisotropy_alpha,
    to_matrices,
    to_stack,
)
from girih.core.base.segments.pieces import connected_pieces
from girih.core.io.polsar.products import open_radar
from girih.core.methods.edges.entropy import class_edges
from girih.core.methods.metrics.overlap import Overlap
from girih.core.methods.polsar.pauli import pauli
from girih.core.methods.polsar.wishart import Speckle
from girih.core.simulation.wishart import wishart_fields

FARM = wishart_fields((120, 150), field_size=36, seed=3)
DUAL = [0, 1, 2, 5]


def slow_frost(stack, power, valid, radius, damping):
    result = np.full(stack.shape, np.nan)
    rows, columns = np.indices(valid.shape)
    for y, x in np.argwhere(valid):
        window = valid & (abs(rows - y) <= radius) & (abs(columns - x) <= radius)
        variation = power[window].var() / power[window].mean() ** 2
        weights = np.exp(-damping * variation * np.hypot(rows - y, columns - x)[window])
        result[y, x] = weights @ stack[window] / weights.sum()
    return result


def spoiled():
    stack = FARM.stack.copy()
    stack[10:14, 10:14], stack[30, 30], stack[50, 50, 8], stack[70, 70, 1] = 0, -1, -5, 9
    stack[90, 90, 3], stack[100, 100] = np.nan, np.inf
    return stack, np.isfinite(stack).all(axis=2)


def test_the_simulator_is_seeded_and_has_the_stated_looks_and_means():
    scene = wishart_fields((100, 100), looks=5, field_size=500, seed=1)
    np.testing.assert_array_equal(scene.stack, wishart_fields((100, 100), looks=5, field_size=500, seed=1).stack)
    power = scene.stack[..., 0]
    assert power.mean() ** 2 / power.var() == pytest.approx(5, rel=0.06)
    np.testing.assert_allclose(scene.stack.mean(axis=(0, 1)), scene.matrices[1], atol=0.02 * power.mean())


@pytest.mark.parametrize("looks", [1, 4, 16])
@pytest.mark.parametrize(("layout", "bands"), [(T3, slice(None)), (C2, DUAL), (Layout(1, False), [0])])
def test_looks_are_estimated(looks, layout, bands):
    stack = np.ascontiguousarray(wishart_fields((128, 128), looks=looks, field_size=90).stack[..., bands])
    assert Speckle.fit(patches_of(stack, np.ones((128, 128), bool)), layout).looks == pytest.approx(looks, rel=0.25)


def test_divergence_is_the_squared_log_distance_for_near_matrices():
    one = np.array([[1, 0.2 + 0.1j, 0.1j], [0.2 - 0.1j, 0.8, 0.3 - 0.2j], [-0.1j, 0.3 + 0.2j, 0.9]])
    other = one + 0.05 * np.array([[1, 1j, -1], [-1j, 0, 0.5j], [-1, -0.5j, -1]])
    change = logm(np.linalg.solve(one, other))
    sums = to_stack(np.array([30 * one, 70 * other]))
    found = Speckle(T3, 1e-9, 1).divergence([30, 70], sums, [0], [1])
    assert found == pytest.approx(np.trace(change @ change).real, rel=0.05)


def test_covariance_converts_to_coherency():
    channels = scattering()
    np.testing.assert_allclose(covariance(*channels) @ basis_change(PAULI_BASIS), coherency(*channels), atol=1e-6)


def test_entropy_anisotropy_and_alpha_of_known_scatterers():
    matrices = np.array([np.diag(diagonal) for diagonal in ([1.0, 0, 0], [0, 1, 0], [2, 1, 1], [6, 3, 1])], complex)
    entropy, anisotropy, alpha = entropy_anisotropy_alpha(to_stack(matrices), T3)
    assert entropy[:3] == pytest.approx([0, 0, 0.946], abs=1e-3)
    assert anisotropy == pytest.approx([0, 0, 0, 0.5])
    assert alpha == pytest.approx([0, 90, 45, 36])


@pytest.mark.parametrize(("window", "damping"), [(5, 2), (3, 0), (9, 30)])
def test_frost_equals_the_plain_formula_with_one_set_of_weights(window, damping):
    stack = FARM.stack[:40, :17]
    valid = np.random.default_rng(0).random(stack.shape[:2]) > 0.2
    expected = slow_frost(stack, stack[..., T3.powers].sum(axis=2, dtype=float), valid, window // 2, damping)
    filtered = frost(stack, valid, window=window, damping=damping)
    np.testing.assert_allclose(filtered, expected, rtol=1e-3, atol=1e-6)
    assert np.linalg.eigvalsh(to_matrices(filtered[valid])).min() > 0


def test_frost_works_in_power_whatever_the_scale():
    power = FARM.stack[..., 0]
    np.testing.assert_allclose(frost(10 * np.log10(power)), 10 * np.log10(frost(power)), atol=1e-3)
    np.testing.assert_allclose(frost(power**0.5, radiometry="amplitude") ** 2, frost(power), rtol=1e-4)


def test_bad_pixels_neither_crash_nor_spread():
    stack, valid = spoiled()
    filtered = frost(stack)
    np.testing.assert_array_equal(np.isfinite(filtered).all(axis=2), valid)
    np.testing.assert_array_equal(filtered[:20, :20, 0] > 0, stack[:20, :20, 0] > 0)
    np.testing.assert_array_equal(pauli(stack).all(axis=2), valid)
    labels = polsar_segments(stack)
    np.testing.assert_array_equal(labels > 0, valid)
    assert field_f(labels, FARM.fields) > field_f(polsar_segments(FARM.stack), FARM.fields) - 0.03


def test_pauli_shows_double_bounce_red_volume_green_and_surface_blue():
    matrices = np.array([[np.diag(diagonal) for diagonal in ([1.0, 9, 1], [1, 1, 9], [9, 1, 1])]])
    np.testing.assert_array_equal(pauli(matrices)[0], 1 + 254 * np.eye(3))
    assert pauli(matrices, stretch="none")[0, 0] == pytest.approx([9.542, 0, 0], abs=1e-3)
    assert (pauli(matrices * [1, 1, 0.01], stretch="common")[0, :, 1] < 128).all()


@pytest.mark.parametrize(("bands", "least"), [(slice(None), 0.95), (DUAL, 0.9), ([0, 8], 0.9), (0, 0.75)])
def test_fields_are_found_with_any_channels(bands, least):
    labels = polsar_segments(FARM.stack[..., bands])
    assert field_f(labels, FARM.fields) > least
    assert connected_pieces(labels)[1] == labels.max() < 2 * FARM.fields.max()
    assert np.bincount(labels.ravel())[1:].min() >= 50


@pytest.mark.parametrize("method", ["felzenszwalb", "quickshift", "slic"])
def test_every_region_method_works_and_refining_helps(method):
    plain, refined = (polsar_segments(FARM.stack, region_method=method, refine=flag) for flag in (False, True))
    assert field_f(refined, FARM.fields) > max(field_f(plain, FARM.fields), 0.9)
    assert connected_pieces(plain)[1] == plain.max()


@pytest.mark.parametrize("refine", [False, True])
def test_edges_restore_borders_of_low_contrast(refine):
    scenes = [wishart_fields((200, 200), contrast=1, seed=seed) for seed in (1, 2, 3)]
    fused, alone = (
        np.mean([field_f(polsar_segments(s.stack, thresholds=count, refine=refine), s.fields) for s in scenes])
        for count in (7, 0)
    )
    assert fused > alone + 0.02


@pytest.mark.parametrize("bands", [slice(None), 0])
def test_a_round_field_inside_another_is_kept(bands):
    disc = np.hypot(*np.indices((90, 90)) - 45) < 14
    stack = wishart_fields((90, 90), field_size=500).stack * np.where(disc, 2.5, 1)[..., None]
    labels = polsar_segments(stack[..., bands])
    assert np.mean((labels == labels[45, 45]) == disc) > 0.99


def test_the_published_form_sees_the_cross_terms():
    stack = wishart_fields((60, 80), looks=16, field_size=500).stack
    stack[..., 1:3] += (
        0.6 * np.sqrt(stack[..., [0]] * stack[..., [5]]) * [0, 1] * np.sign(np.arange(80) - 39.5)[:, None]
    )
    halves = np.broadcast_to(1 + (np.arange(80) >= 40), (60, 80))
    published, diagonal = (polsar_segments(stack, thresholds=0, refine=False, published=flag) for flag in (True, False))
    assert Overlap.of(published, halves).asa() > 0.97 > Overlap.of(diagonal, halves).asa()


def test_the_published_edges_are_the_bare_count_rule_on_the_filtered_power(tmp_path):
    outputs = {"OUTPUT_EDGES": tmp_path / "e.tif", "OUTPUT_LABELS": tmp_path / "l.tif"}
    source = write_raster(tmp_path / "in.tif", FARM.stack)
    run("polsarsegments", INPUT=source, PUBLISHED=True, THRESHOLD_VALUES="-15; -12", **outputs)
    total = 10 * np.log10(frost(FARM.stack)[..., T3.powers].sum(axis=2))
    expected = class_edges(np.digitize(total, [-15, -12]).astype(np.uint8), FARM.fields > 0)
    assert np.mean((read_raster(outputs["OUTPUT_EDGES"]) > 0) == expected) > 0.999
    unrefined = polsar_segments(FARM.stack, published=True, refine=False, threshold_values=[-15, -12])
    assert field_f(read_raster(outputs["OUTPUT_LABELS"]), unrefined, 1) > 0.99


def test_wind_on_water_is_no_border_in_two_channels():
    sea = wishart_fields((150, 150), field_size=900, texture=1.5, seed=4).stack[..., [0, 8]]
    sea /= sea.mean(axis=(0, 1))
    water, crop = (polsar_segments(sea * [1, cross], radiometry="power").max() for cross in (0.005, 0.3))
    assert water <= 3 < crop


def test_a_larger_scale_gives_fewer_segments():
    counts = [polsar_segments(FARM.stack, scale=scale).max() for scale in (3, 100, 3000)]
    assert counts[0] > counts[1] > counts[2]


def test_gain_threads_and_form_of_input_change_nothing():
    stack = wishart_fields((300, 90), seed=5).stack
    with threads(1):
        labels = polsar_segments(stack)
    with threads(3):
        np.testing.assert_array_equal(polsar_segments(to_matrices(stack)), labels)
    for gain in (1e-9, 1e9):
        assert field_f(polsar_segments(stack * gain), labels) > 0.99


@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (50, 1), (30, 30)])
@pytest.mark.parametrize("value", [0, 0.25])
def test_a_plain_image_is_one_segment(shape, value):
    assert (polsar_segments(np.full(shape, value)) == 1).all()
    assert (polsar_segments(np.full((*shape, 1, 1), value) * np.eye(3), refine=False) == 1).all()
    np.testing.assert_allclose(frost(np.full(shape, value)), value, rtol=1e-6)


def test_frost_and_pauli_on_tiles_equal_the_arrays(tmp_path):
    pytest.importorskip("osgeo.gdal")
    stack, valid = spoiled()
    source = write_folder(tmp_path / "in", named(stack, "T")) / "T11.bin"
    valid[10:14, 10:14] = False
    run("frost", INPUT=source, OUTPUT_RASTER=tmp_path / "f.tif", TILE_SIZE=48)
    np.testing.assert_array_equal(read_raster(tmp_path / "f.tif"), frost(stack, valid))
    run("pauli", INPUT=source, OUTPUT_RASTER=tmp_path / "p.tif", OUTPUT_SPAN=tmp_path / "s.tif", TILE_SIZE=48)
    np.testing.assert_array_equal(read_raster(tmp_path / "p.tif"), pauli(stack, valid))
    np.testing.assert_allclose(read_raster(tmp_path / "s.tif")[:9], stack[:9, :, T3.powers].sum(axis=2), rtol=1e-6)


def test_frost_keeps_a_file_in_its_basis_and_scale(tmp_path):
    pytest.importorskip("osgeo.gdal")
    run("frost", INPUT=write_folder(tmp_path / "in", named(FARM.stack, "C")), OUTPUT_RASTER=tmp_path / "c.tif")
    np.testing.assert_array_equal(read_raster(tmp_path / "c.tif"), frost(FARM.stack))
    assert open_radar(str(tmp_path / "c.tif")).content == "C3"
    levels = 10 * np.log10(FARM.stack[..., [0, 8]])
    run("frost", INPUT=write_raster(tmp_path / "db.tif", levels), OUTPUT_RASTER=tmp_path / "f.tif")
    np.testing.assert_allclose(read_raster(tmp_path / "f.tif"), frost(levels), atol=1e-4)


def test_features_describe_each_segments_mean_matrix(tmp_path):
    pytest.importorskip("osgeo.gdal")
    covariances = FARM.stack @ basis_change(PAULI_BASIS.T)
    outputs = {name: tmp_path / f"{name}.tif" for name in ("OUTPUT_LABELS", "OUTPUT_EDGES", "OUTPUT_PAULI")}
    source = write_folder(tmp_path / "in", named(covariances, "C"), headers="") / "C11.bin"
    result = run("polsarsegments", INPUT=source, OUTPUT=tmp_path / "s.gpkg", THRESHOLD_VALUES="-12; -15", **outputs)
    labels, features = check_segments(outputs["OUTPUT_LABELS"], tmp_path / "s.gpkg")
    assert result["THRESHOLD_VALUES"] == "-15, -12"
    assert read_raster(outputs["OUTPUT_PAULI"]).shape[2] == 3 and read_raster(outputs["OUTPUT_EDGES"]).any()
    for feature in features:
        mean = FARM.stack[labels == feature["id"]].mean(axis=0, dtype=float)
        names = ("span_db", "pauli_surf", "pauli_dbl", "pauli_vol", "entropy", "anisotropy", "alpha")
        expected = [*10 * np.log10([mean[T3.powers].sum(), *mean[T3.powers]]), *entropy_anisotropy_alpha(mean, T3)]
        assert [feature[name] for name in names] == pytest.approx(expected, abs=1e-3)
        assert feature["mean_1"] == pytest.approx(covariances[labels == feature["id"], 0].mean(), rel=1e-4)


def test_db_input_is_averaged_as_power_for_span_and_as_db_for_its_means(tmp_path):
    power = FARM.stack[..., [0, 8]]
    source = write_raster(tmp_path / "db.tif", 10 * np.log10(power))
    run("polsarsegments", INPUT=source, OUTPUT=tmp_path / "s.shp", OUTPUT_LABELS=tmp_path / "l.tif")
    feature = read_features(tmp_path / "s.shp")[0]
    pixels = power[read_raster(tmp_path / "l.tif") == feature["id"]]
    assert feature["span_db"] == pytest.approx(10 * np.log10(pixels.mean(axis=0).sum()), abs=1e-3)
    assert feature["mean_2"] == pytest.approx(10 * np.log10(pixels[:, 1]).mean(), abs=1e-3)
    assert list(feature)[-7:] == ["mean_1", "mean_2", "std_1", "std_2", "span_db", "ratio_db", "geometry"]


def test_tiles_leave_fields_whole(tmp_path):
    scene = wishart_fields((200, 520), seed=7)
    source = write_raster(tmp_path / "in.tif", scene.stack)
    run("polsarsegments", INPUT=source, OUTPUT=tmp_path / "s.gpkg", OUTPUT_LABELS=tmp_path / "l.tif", TILE_SIZE=128)
    labels, _ = check_segments(tmp_path / "l.tif", tmp_path / "s.gpkg")
    assert field_f(labels, scene.fields) > field_f(polsar_segments(scene.stack), scene.fields) - 0.02


@needs_data
def test_flevoland_fields(tmp_path):
    pytest.importorskip("osgeo.gdal")
    folder = DATA / "flevoland-airsar"
    result = run("polsarsegments", INPUT=folder / "T3/T11.bin", OUTPUT_LABELS=tmp_path / "l.tif")
    assert field_f(read_raster(tmp_path / "l.tif"), read_raster(folder / "truth.tif")) >= 0.9
    assert result["SEGMENT_COUNT"] <= 550


@needs_data
def test_flevoland_fields_from_vv_and_hv():
    radar = open_radar(str(DATA / "flevoland-airsar/T3"))
    dual = radar.read(radar.grid.whole)[0] @ basis_change(np.array([[1, -1, 0], [0, 0, 1]]) / 2**0.5)
    assert field_f(polsar_segments(dual), read_raster(DATA / "flevoland-airsar/truth.tif")) >= 0.87

import gzip
import hashlib
import struct
import zlib
from dataclasses import replace

import cv2
import numpy as np
import pytest
from scipy import ndimage
from support import DATA, UTM, needs_data, pixel_box, read_raster, write_raster, write_shapes

from girih import core
from girih.core.base.arrays import as_image
from girih.core.io.edge_models import load_edge_model
from girih.core.methods.edges.detector import HALO, ForestDetector, edge_strength, thinned, to_luv
from girih.core.methods.edges.forest.features import FEATURE_COUNT, channel_stack, feature_offsets
from girih.core.methods.edges.forest.filters import triangle, triangle_taps
from girih.core.methods.edges.forest.model import Forest
from girih.core.methods.edges.forest.storage import SIGNATURE, forest_from_bytes, forest_to_bytes, shipped_forest
from girih.core.methods.edges.lines import LineTally
from girih.core.simulation import field_scene, urban_scene


@pytest.mark.parametrize(("shape", "radius"), [((20, 31), 4), ((9, 7), 1), ((5, 40), 0)])
def test_triangle_matches_scipy(shape, radius):
    plane = np.random.default_rng(0).random(shape, np.float32)
    taps = triangle_taps(radius)
    assert triangle(plane, radius) == pytest.approx(ndimage.convolve(plane, np.outer(taps, taps)), abs=1e-6)


def forest_scores(images, references):
    """The boundary F at the shipped threshold, and at the best."""
    thresholds, tally = [shipped_forest().line_threshold, *np.arange(0.05, 0.5, 0.025)], LineTally()
    for image, reference in zip(images, references):
        crests = thinned(core.forest_edges(image))
        tally += LineTally.of([crests >= threshold for threshold in thresholds], [reference])
    return tally.f_scores()[0], tally.f_scores()[1:].max()


def test_the_shipped_forest_finds_simulated_outlines():
    scenes = [urban_scene(192, 1), field_scene(192, 2)]
    shipped, best = forest_scores([scene.rgb for scene in scenes], [scene.labels for scene in scenes])
    assert shipped > 0.85
    assert best > 0.92


@needs_data
def test_the_shipped_forest_beats_canny_on_real_roofs():
    root = DATA / "oam-buildings"
    image = cv2.imread(str(root / "images" / "kampala_large.tif"))[..., ::-1].copy()
    roofs = read_raster(root / "truth" / "kampala_large.png").astype(np.uint32) + 1
    blurred = [cv2.GaussianBlur(image, (0, 0), sigma) for sigma in (0.7, 1.2, 2, 3)]
    settings = [cv2.Canny(smooth, high * 0.4, high) > 0 for smooth in blurred for high in (30, 50, 80, 120, 200)]
    assert forest_scores([image], [roofs])[1] > LineTally.of(settings, [roofs]).f_scores().max() + 0.02


def test_an_edge_lands_on_the_step_and_no_data_is_no_edge():
    image = np.random.default_rng(0).normal(60, 2, (80, 120))
    image[:, 51:] += 100
    mask = np.ones(image.shape, bool)
    mask[20:60, 85:] = False
    strength = core.forest_edges(np.where(mask, image, -9999), mask)
    assert set(strength.argmax(axis=1)) <= {50, 51}
    assert strength[:, 50].min() > 0.4
    assert strength[:, 70:].max() < 0.15
    assert not strength[~mask].any()


def test_a_window_with_a_halo_gives_the_whole_scenes_strength():
    image, valid = as_image(urban_scene(200, 3).bands)
    detector = ForestDetector.fit(shipped_forest(), image.reshape(-1, 4))
    part = detector.strength(image[13:, 31:].copy(), valid[13:, 31:].copy(), (13, 31))
    assert np.array_equal(part[HALO:, HALO:], detector.strength(image, valid)[13 + HALO :, 31 + HALO :])


def opencv_model(rgb, rings=1):
    """Eight random trees of 31 nodes as OpenCV's text, with thresholds in the range of the image's features."""
    generator = np.random.default_rng(0)
    stack = channel_stack(np.ascontiguousarray(to_luv(rgb).transpose(2, 0, 1)))
    features = generator.integers(0, FEATURE_COUNT, (8, 31))
    offsets = feature_offsets(stack.shape)[features][..., None] + np.arange(32) * (stack.shape[2] + 1)
    thresholds = np.diff(stack.ravel()[offsets[:, :, ::-1]], axis=2).mean(axis=(2, 3)) + 1e-3
    children = np.tile(np.r_[2:32:2, np.zeros(16, int)], (8, 1))
    sizes = np.repeat(np.where(children.ravel() == 0, generator.integers(0, 30, 8 * 31), 0), rings)
    bins = generator.integers(0, 256, sizes.sum())
    options = "numberOfTrees 8 numberOfTreesToEvaluate 4 selfsimilarityGridSize 5 stride 2 shrinkNumber 2 patchSize 32 "
    options += "patchInnerSize 16 numberOfGradientOrientations 4 gradientSmoothingRadius 0 regFeatureSmoothingRadius 2 "
    words = (options + "ssFeatureSmoothingRadius 8 gradientNormalizationRadius 4").split()
    text = "%YAML:1.0\noptions:\n" + "".join(f"    {key}: {value}\n" for key, value in zip(words[::2], words[1::2]))
    tables = {"childs": children, "featureIds": features, "thresholds": thresholds.astype(float)}
    tables |= {"edgeBoundaries": [np.r_[0, np.cumsum(sizes)]], "edgeBins": np.array_split(bins, 5)}
    return text + "".join(
        f"{key}:\n" + "".join(f"    - {row.tolist()}\n" for row in rows) for key, rows in tables.items()
    )


@pytest.mark.skipif(not hasattr(cv2, "ximgproc"), reason="this OpenCV has no structured edge detector")
def test_one_model_gives_the_same_edges_in_opencv_and_here(tmp_path):
    rgb = (urban_scene(160, 4).rgb / 255).astype(np.float32)
    path = tmp_path / "model.yml.gz"
    path.write_bytes(gzip.compress(opencv_model(rgb).encode()))
    theirs = cv2.ximgproc.createStructuredEdgeDetection(str(path)).detectEdges(rgb)[32:-32, 32:-32]
    ours = edge_strength(load_edge_model(str(path)), to_luv(rgb))[32:-32, 32:-32]
    assert theirs.std() > 0.005
    assert np.corrcoef(ours.ravel(), theirs.ravel())[0, 1] > 0.99
    assert np.abs(ours - theirs).mean() < 0.01 * theirs.mean()


@pytest.mark.parametrize("form", [str, lambda text: "\ufeff" + text.replace("\n", "\r\n").replace(", ", ",\r\n  ")])
def test_opencv_text_forms_and_sharpening_rings_are_read(tmp_path, form):
    path = tmp_path / "model"
    path.write_bytes(form(opencv_model(np.random.default_rng(0).random((128, 128, 3), np.float32), 3)).encode())
    forest = load_edge_model(str(path))
    assert (len(forest.roots), len(forest.child), forest.trees_at_once) == (8, 248, 4)
    assert np.diff(forest.mark_starts).max() < 30


def tiny_forest():
    tables = ([0], [3400, 0, 0], [0.25, 0, 0], [1, 0, 0], [0, 0, 0, 2], [7, 300])
    return Forest(*map(np.array, tables), 1, 0.5)


def test_format_1_stays_readable():
    body = struct.pack("<I3H3f3I3H2H", 0, 3400, 0, 0, 0.25, 0, 0, 1, 0, 0, 0, 0, 2, 7, 300)
    stored = b"GIRIH EDGE MODEL" + struct.pack("<5If", 1, 1, 3, 2, 1, 0.5) + zlib.compress(body)
    for name, value in vars(forest_from_bytes(stored)).items():
        assert np.array_equal(value, getattr(tiny_forest(), name)), name


def test_format_1_keeps_its_meaning():
    """A stored model names features by number, so these numbers must never move."""
    offsets = feature_offsets((27, 100, 100)).astype("<i8")
    assert hashlib.sha256(offsets.tobytes()).hexdigest()[:12] == "70093f09ef3a"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"\x80\x04cos\nsystem\n.", "is not an edge model"),
        (b"", "is not an edge model"),
        (forest_to_bytes(tiny_forest())[:-3], "cut off"),
        (SIGNATURE + struct.pack("<5If", 2, 1, 1, 1, 1, 0), "newer Girih"),
        (forest_to_bytes(replace(tiny_forest(), child=np.array([1, 1, 0]))), "leads nowhere"),
        (forest_to_bytes(replace(tiny_forest(), marks=np.array([7, 999]))), "outside its patch"),
        (b"%YAML:1.0\noptions:\n  numberOfTrees: 8\n  selfsimilarityGridSize: 6\n", "selfsimilarityGridSize"),
    ],
    ids=range(7),
)
def test_a_bad_model_is_refused_by_name(tmp_path, content, words):
    (tmp_path / "odd.girih").write_bytes(content)
    with pytest.raises(core.GirihError, match=rf"odd\.girih.*{words}"):
        load_edge_model(str(tmp_path / "odd.girih"))


def test_mangled_models_are_refused_or_run_safely(tmp_path):
    generator, path = np.random.default_rng(1), tmp_path / "model"
    colours = generator.random((128, 128, 3), np.float32)
    originals, refused = [opencv_model(colours).encode(), forest_to_bytes(tiny_forest())], 0
    for trial in range(150):
        data = bytearray(originals[trial % 2])
        if trial % 6:
            for at in generator.integers(0, len(data), 3):
                data[at : at + generator.integers(3)] = generator.choice([b"9999", b"-", b"]", b"\xff", b"e9", b""])
        else:  # One digit for another keeps the text readable, so that some models survive to be run.
            digits = [at for at, byte in enumerate(data) if chr(byte).isdigit()]
            data[generator.choice(digits)] = ord("0") + generator.integers(10)
        path.write_bytes(data)
        try:
            assert np.isfinite(edge_strength(load_edge_model(str(path)), colours[:20, :20].copy())).all()
        except core.GirihError:
            refused += 1
    assert 50 < refused < 150


def striped_fields(seed):
    """Squares that differ only in the direction of bold stripes: the stripes are no edges, and the squares are."""
    rows, columns = np.indices((288, 288))
    stripes = np.where((rows // 48 + columns // 48) % 2, rows, columns) // 4 % 2
    return (60 + 120 * stripes + np.random.default_rng(seed).normal(0, 5, rows.shape)).astype(np.float32)


def test_a_trained_model_learns_the_users_edges(tmp_path):
    squares = [pixel_box(y, x, y + 48, x + 48) for y in range(0, 288, 48) for x in range(0, 240, 48)]
    given = {"INPUT": write_raster(tmp_path / "a.tif", striped_fields(0)), "PATCHES": 3000}
    given["REFERENCE"] = write_shapes(tmp_path / "a.gpkg", squares)
    results = core.run("trainedges", **given, OUTPUT_MODEL=tmp_path / "one.girih", THREADS=1)
    assert results["F"] > max(0.85, results["SHIPPED_F"])
    core.run("trainedges", **given, OUTPUT_MODEL=tmp_path / "two.girih", THREADS=2)
    assert (tmp_path / "one.girih").read_bytes() == (tmp_path / "two.girih").read_bytes()
    other = write_raster(tmp_path / "b.tif", striped_fields(1), UTM)
    core.run("eslic", INPUT=other, EDGE_MODEL=results["OUTPUT_MODEL"], OUTPUT_EDGES=tmp_path / "edges.tif")
    strength = read_raster(tmp_path / "edges.tif")
    assert strength[:, 95:97].mean() > 5 * strength[60:84, 108:132].mean()


def test_too_few_polygons_are_refused(tmp_path):
    image, one = write_raster(tmp_path / "a.tif", striped_fields(0)), [pixel_box(10, 10, 20, 20)]
    with pytest.raises(core.GirihError, match="too little outline"):
        core.run(
            "trainedges", INPUT=image, REFERENCE=write_shapes(tmp_path / "a.gpkg", one), OUTPUT_MODEL=tmp_path / "m"
        )


def test_the_masks_threshold_follows_the_scenes_clutter_and_not_its_tiles(tmp_path):
    def lines(image, **options):
        core.run("edges", INPUT=write_raster(tmp_path / "a.tif", image), OUTPUT_MASK=tmp_path / "b.tif", **options)
        return read_raster(tmp_path / "b.tif") == 1

    scene = urban_scene(256, 2)
    grain = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(256, 256, 1)), (1.5, 1.5, 0))
    weakest = []
    for image in (scene.rgb, (scene.rgb + 10 * grain / grain.std()).astype(np.float32)):
        weakest.append(np.percentile(core.forest_edges(image)[lines(image)], 5))
    assert weakest[1] > 1.15 * weakest[0]
    fixed = thinned(core.forest_edges(scene.rgb)) >= shipped_forest().line_threshold
    following, constant = LineTally.of([lines(scene.rgb), fixed], [scene.labels]).f_scores()
    assert following > constant
    assert np.array_equal(lines(scene.rgb), lines(scene.rgb, TILE_SIZE=100))
    assert not lines(np.full((40, 50, 3), 90, np.uint8)).any()

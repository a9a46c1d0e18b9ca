"""Every released algorithm beside an earlier commit, on real scenes: its outputs, and its time.

Usage: scripts/python benchmarks/released.py [COMMIT [ALGORITHM ...]]. Times are of `girih.core.run`, the best of three.
"""

from __future__ import annotations

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np
from osgeo import gdal, ogr

from girih import core
from girih.core.specs import spec_for
from girih.core.specs.kinds import RasterOutput, VectorOutput

RELEASE = "4364a38"
_WORKER = """
import json, sys, time, girih.core
for line in sys.stdin:
    algorithm, values = json.loads(line)
    start = time.perf_counter()
    results = girih.core.run(algorithm, **values)
    print(json.dumps([time.perf_counter() - start, results]), flush=True)
"""


class Version:
    """An interpreter that has one version of Girih loaded."""

    def __init__(self, parent: str) -> None:
        environment = {**os.environ, "PYTHONPATH": parent, "OPENBLAS_NUM_THREADS": "1"}
        self._process: Any = subprocess.Popen(
            [sys.executable, "-c", _WORKER], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment
        )

    def run(self, algorithm: str, values: dict[str, Any]) -> tuple[float, dict[str, Any]]:
        print(json.dumps([algorithm, values], default=str), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())


def cases(folder: Path) -> dict[str, dict[str, Any]]:
    drone = datasets.folder("oam-buildings")
    mosaic, in_utm = drone / "images" / "kampala_large.tif", folder / "utm.tif"
    # The mosaic is in Web Mercator, where the release's areas were wrong.
    gdal.Translate(str(in_utm), str(mosaic), outputSRS="EPSG:32636", outputBounds=(5e5, 256, 5e5 + 384, 0))
    optical = {"INPUT": in_utm}
    labels, outlines = drone / "truth" / "kampala_large.png", drone / "outlines" / "kampala_large.geojson"
    pair = datasets.folder("pan-ms") / "images" / "worldview2"
    sharpened = {"INPUT": pair / "ms.tif", "PAN": pair / "pan.tif"}
    on_any_image = (
        *("dbscan", "edges", "entropyrate", "eslic", "estimatescale", "felzenszwalb", "meanshift", "multiresolution"),
        *("quickshift", "saliency", "seeds", "slic", "targetregions", "textureclusters", "watershed", "wholeobjects"),
    )
    radar = {"INPUT": datasets.folder("flevoland-airsar") / "T3"}
    zurich = datasets.folder("zurich-summer")
    town = next((zurich / "images").glob("*.tif"))
    classes, points = folder / "classes.tif", folder / "points.gpkg"
    placed = gdal.Translate(str(classes), str(zurich / "truth" / f"{town.stem}.png"), noData=0)
    placed.SetGeoTransform(gdal.Open(str(town)).GetGeoTransform())
    placed.SetProjection(gdal.Open(str(town)).GetProjection())
    del placed
    core.run("samplepoints", INPUT=classes, COUNT=160, MINIMUM=20, OUTPUT=points)
    return {
        "classify": {"INPUT": town, "SAMPLES": points, "FIELD": "map_class"},
        "evaluatemap": {"INPUT": classes, "REFERENCE": points, "FIELD": "map_class"},
        "importscene": {"INPUT": min(datasets.folder("products").glob("LC08_L2SP*"))},
        "samplepoints": {"INPUT": classes},
        **dict.fromkeys(on_any_image, optical),
        **dict.fromkeys(("frost", "importpolsar", "pauli", "polsarsegments"), radar),
        **dict.fromkeys(("pansharpen", "shadows"), sharpened),
        "describesegments": {**optical, "LABELS": labels},
        "evaluatesegments": {**optical, "LABELS": labels, "REFERENCE_LABELS": labels},
        "evaluatemask": {"MASK": labels, "REFERENCE_MASK": labels},
        "trainedges": {"INPUT": mosaic, "REFERENCE": outlines, "PATCHES": 2000},
    }


def checked_out(commit: str) -> str:
    """A folder that holds the commit as "girih". It is kept, so that its kernels compile once."""
    parent = Path(tempfile.gettempdir(), f"girih-{commit}")
    if not (parent / "girih").exists():
        archive = subprocess.check_output(["git", "archive", "--prefix=girih/", commit], cwd=harness.ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(parent)
    return str(parent)


def differences(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    """The outputs, fields and numbers of `old` that are otherwise in `new`."""
    for name, value in old.items():
        suffix = Path(value).suffix if name.startswith("OUTPUT") else None
        if suffix == ".tif":
            before, after = (gdal.Open(file).ReadAsArray() for file in (value, new[name]))
            same = np.array_equal(before, after, equal_nan=True)
        elif suffix == ".gpkg":
            before, after = _columns(value), _columns(new[name])
            yield from (f"{name}.{field}" for field in before if before[field] != after.get(field))
            continue
        elif suffix:
            same = suffix == ".html" or Path(value).read_bytes() == Path(new[name]).read_bytes()
        else:
            same = repr(value) == repr(new[name])
        if not same:
            yield name


def _columns(path: str) -> dict[str, list[Any]]:
    dataset = ogr.Open(path)
    rows = [{**row.items(), "geometry": _corners(row.GetGeometryRef())} for row in dataset.GetLayer()]
    rows.sort(key=lambda row: row.get("id", 0))  # The order of features is not promised.
    return {field: [row[field] for row in rows] for field in (rows[0] if rows else ())}


def _corners(geometry: Any) -> list[list[tuple[float, float]]]:
    """Each ring's turning points, since a vertex on a straight side changes no outline."""
    if geometry.GetGeometryName() == "POINT":
        return [geometry.GetPoints()]
    rings = [np.array(ring.GetPoints()[:-1]) for polygon in _polygons(geometry) for ring in polygon]
    turns = [ring[(np.roll(ring, 1, axis=0) != np.roll(ring, -1, axis=0)).all(axis=1)] for ring in rings]
    return [sorted(map(tuple, points.tolist())) for points in turns]


def _polygons(geometry: Any) -> list[Any]:
    return list(geometry) if geometry.GetGeometryName() == "MULTIPOLYGON" else [geometry]


def _outputs(algorithm: str, folder: Path) -> dict[str, Path]:
    folder.mkdir(parents=True)
    surface = json.loads((harness.ROOT / "test" / "released" / f"{RELEASE}.json").read_text())
    released = surface["toolbox"][algorithm]["outputs"]
    suffixes = {RasterOutput: ".tif", VectorOutput: ".gpkg"}
    other = ".girih" if algorithm == "trainedges" else ".html"
    outputs = (one for one in spec_for(algorithm).outputs if one.name in released)
    return {one.name: folder / (one.name + suffixes.get(type(one), other)) for one in outputs}


def main() -> None:
    commit, *chosen = sys.argv[1:] or [RELEASE]
    versions = Version(checked_out(commit)), Version(os.environ["PYTHONPATH"])

    def rows(folder: Path) -> Iterator[list[Any]]:
        for algorithm, inputs in cases(folder).items():
            if chosen and algorithm not in chosen:
                continue
            runs = [
                version.run(algorithm, {**inputs, **_outputs(algorithm, folder / algorithm / f"{turn}-{side}")})
                for turn in range(3)
                for side, version in enumerate(versions)
            ]
            before, now = (min(seconds for seconds, _ in runs[side::2]) for side in (0, 1))
            yield [algorithm, before, now, now / before, ", ".join(differences(runs[0][1], runs[1][1])) or "none"]

    with tempfile.TemporaryDirectory() as folder:
        harness.print_table(["algorithm", f"{commit}, seconds", "now", "ratio", "differences"], rows(Path(folder)))


if __name__ == "__main__":
    main()

"""Shadow masks: the learnt index, the published ones, and pixel-wise classifiers.

scripts/python benchmarks/shadows.py [accuracy|simulated|speed|picture]
"""

from __future__ import annotations

import csv
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np
from pansharpen import write_large_pair
from PIL import Image
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import StratifiedKFold, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from girih.core import multiresolution, run, shadow_mask
from girih.core.base.arrays import Array, Mask
from girih.core.methods.metrics.masks import score_mask
from girih.core.methods.pansharpening.ihs import pansharpen
from girih.core.simulation import urban_scene
from girih.core.simulation.materials import Cover

#: Each scene's data set, folder, and blue, green, red and near-infrared bands.
SCENES = {
    "worldview2": ("pan-ms", "worldview2", [1, 2, 4, 6]),
    "rotterdam1": ("rotterdam-pan-ms", "scene1", [0, 1, 2, 3]),
    "rotterdam2": ("rotterdam-pan-ms", "scene2", [0, 1, 2, 3]),
}
PUBLISHED = {"si": "SI", "ratio": "Ratio", "c3": "C3", "c3new": "C3new", "published": "SI, its fusion and scale"}
CLASSIFIERS = {
    "random forest": lambda: RandomForestClassifier(100, random_state=0),
    "SVM": lambda: make_pipeline(StandardScaler(), SVC(C=10)),
}
#: Neither training nor tuning saw these.
SEEDS = range(100, 112)


@dataclass(frozen=True)
class Site:
    folder: Path
    bands: Array
    pan: Array
    sharp: Array
    #: (rows, columns) of the points, and whether each is in shadow.
    points: tuple[Array, Array]
    truth: Mask

    @classmethod
    def load(cls, name: str) -> Site:
        data, scene, chosen = SCENES[name]
        folder = datasets.folder(data) / "images" / scene
        bands, pan = datasets.read_image(folder / "ms.tif")[..., chosen], datasets.read_image(folder / "pan.tif")
        lines = csv.DictReader((datasets.folder("shadow-points") / f"{name}.csv").read_text().splitlines())
        rows, columns, truth = np.array([[int(line[key]) for key in ("row", "col", "shadow")] for line in lines]).T
        return cls(folder, bands, pan[..., 0], pansharpen(bands, pan), (rows, columns), truth == 1)

    def by_job(self, **parameters: Any) -> Mask:
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder, "mask.tif")
            run("shadows", INPUT=self.folder / "ms.tif", PAN=self.folder / "pan.tif", OUTPUT_MASK=out, **parameters)
            return np.asarray(datasets.read_image(out)[..., 0] == 1)

    def at_points(self, mask: Mask) -> Mask:
        ratio = len(self.pan) // len(mask)
        return np.asarray(mask[self.points[0] // ratio, self.points[1] // ratio])

    @property
    def picture(self) -> Array:
        """Red, green and blue, stretched and curved as for a web map."""
        rgb = self.sharp[..., 2::-1]
        low, high = np.quantile(rgb[self.pan > 0], (0.005, 0.98), axis=0)
        return np.asarray(
            np.round(1 + 254 * np.clip((rgb - low) / (high - low), 0, 1) ** 0.6) * (rgb > 0).any(2)[..., None]
        )

    @property
    def features(self) -> Array:
        """The points' sharpened bands and PAN, stretched for the scene so that a classifier can cross scenes."""
        stack = np.dstack([self.sharp, self.pan])
        low, high = np.quantile(stack[self.pan > 0], (0.002, 0.9), axis=0)
        return np.log(np.maximum((stack[self.points] - low) / (high - low), 0) + 0.03)


def f_score(found: Mask, truth: Mask) -> float:
    return float(score_mask(found.reshape(1, -1), truth.reshape(1, -1))["F"])


def accuracy() -> None:
    sites = [Site.load(name) for name in SCENES]
    masks: dict[str, Callable[[Site], Mask]] = {
        "learnt: bands and PAN (the defaults)": lambda site: site.by_job(),
        "learnt: four coarse bands, no PAN": lambda site: shadow_mask(site.bands),
        "learnt: sharpened RGB alone": lambda site: shadow_mask(site.sharp[..., 2::-1]),
        "learnt: sharpened RGB as an 8-bit picture": lambda site: shadow_mask(site.picture),
        "learnt: coarse RGB alone": lambda site: shadow_mask(site.bands[..., 2::-1]),
        "learnt: PAN alone": lambda site: shadow_mask(site.pan),
    }

    def row(method: str, found: list[Mask]) -> tuple[Any, ...]:
        pooled = f_score(np.concatenate(found), np.concatenate([site.truth for site in sites]))
        return method, *(f_score(answers, site.truth) for answers, site in zip(found, sites)), pooled

    def rows() -> Iterator[tuple[Any, ...]]:
        for method, detect in masks.items():
            yield row(method, [site.at_points(detect(site)) for site in sites])
        for index, name in PUBLISHED.items():
            yield row(f"published {name}", [site.at_points(site.by_job(INDEX=index)) for site in sites])
        folds = StratifiedKFold(5, shuffle=True, random_state=0)
        for name, make in CLASSIFIERS.items():
            own = [cross_val_predict(make(), site.features, site.truth, cv=folds) for site in sites]
            yield row(f"{name}, trained on the scene's other points", own)
            yield row(f"{name}, trained on the other scenes", [from_others(make(), site) for site in sites])

    def from_others(classifier: Any, site: Site) -> Mask:
        others = [other for other in sites if other is not site]
        classifier.fit(np.vstack([other.features for other in others]), np.hstack([other.truth for other in others]))
        return np.asarray(classifier.predict(site.features))

    harness.print_table(("method", *SCENES, "pooled"), rows(), "F on the model-labelled points")
    farm = datasets.folder("pan-ms") / "images" / "geoeye1"
    bands, pan = (datasets.read_image(farm / name) for name in ("ms.tif", "pan.tif"))
    shares = [(index, shadow_mask(bands, pan=pan, index=index).mean()) for index in ("learnt", "si")]
    harness.print_table(("index", "share marked"), shares, "Flat farmland with next to no shadow (geoeye1)")


def simulated() -> None:
    towns = [(urban_scene(512, seed), urban_scene(512, seed, ratio=4)) for seed in SEEDS]
    unshaded = [
        (urban_scene(512, seed, shadows=False), urban_scene(512, seed, shadows=False, ratio=4)) for seed in SEEDS[:4]
    ]
    masks: dict[str, Callable[[Any, Any], Mask]] = {
        "learnt: four bands": lambda fine, _: shadow_mask(fine.bands),
        "learnt: bands at 4:1 and PAN": lambda _, coarse: shadow_mask(coarse.bands, pan=coarse.pan),
        "learnt: 8-bit RGB alone": lambda fine, _: shadow_mask(fine.rgb),
        "learnt: PAN alone": lambda fine, _: shadow_mask(fine.pan),
        "published SI: bands at 4:1 and PAN": lambda _, coarse: shadow_mask(coarse.bands, pan=coarse.pan, index="si"),
    }
    truth = np.array([fine.shadow for fine, _ in towns])
    water = np.array([fine.cover == Cover.WATER for fine, _ in towns]) & ~truth

    def row(method: str) -> tuple[Any, ...]:
        found = np.array([masks[method](*town) for town in towns])
        false_alarms = np.mean([masks[method](*town) for town in unshaded])
        return method, f_score(found, truth), min(map(f_score, found, truth)), found[water].mean(), false_alarms

    header = ("method", "F", "worst scene", "lit water marked", "marked with no shadow")
    harness.print_table(header, map(row, masks), f"Every pixel of {len(SEEDS)} simulated towns")


def speed(repeats: int = 2) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files, out = write_large_pair(folder, repeats), folder / "out.tif"
        inputs = {"INPUT": files[0], "PAN": files[1]}
        run("pansharpen", **inputs, OUTPUT_RASTER=folder / "sharp.tif")
        settings = {"SCALE": run("shadows", **inputs, OUTPUT_MASK=out)["SCALE"], "SHAPE": 0.1, "COMPACTNESS": 0.9}
        bands, pan, sharp = (datasets.read_image(path) for path in (*files, folder / "sharp.tif"))
        commands = (
            harness.qgis_command("girih:shadows", **inputs, OUTPUT_MASK=out),
            harness.qgis_command("girih:multiresolution", INPUT=folder / "sharp.tif", **settings, OUTPUT_LABELS=out),
        )
        whole = [harness.best_of(lambda line=line: harness.run_command(line), 2).seconds for line in commands]  # type: ignore[misc]
    own = harness.best_of(lambda: multiresolution(sharp, scale=settings["SCALE"], shape=0.1, compactness=0.9)).seconds
    times = {
        "whole command, with PAN": whole,
        "in memory, with PAN": [harness.best_of(lambda: shadow_mask(bands, pan=pan)).seconds, own],
        "in memory, four bands": [harness.best_of(lambda: shadow_mask(sharp)).seconds, own],
    }
    rows = [(case, shadows, segmenting, shadows / segmenting) for case, (shadows, segmenting) in times.items()]
    harness.print_table(("case", "shadows, s", "its segmentation, s", "ratio"), rows, f"{len(pan)} x {len(pan)}")


def picture() -> None:
    """A simulated town, the learnt mask and the published one, for the docs."""
    town = urban_scene(360, SEEDS[0])
    panels = [town.rgb for _ in range(3)]
    for panel, index in zip(panels[1:], ("learnt", "si")):
        mask = shadow_mask(town.bands, index=index)
        panel[mask] = 0.4 * panel[mask] + (150, 120, 0)
    Image.fromarray(np.hstack(panels)).save(harness.ROOT / "docs" / "images" / "shadows.jpg", quality=85)


if __name__ == "__main__":
    harness.run_modes(accuracy=accuracy, simulated=simulated, speed=speed, picture=picture)

"""Object F of "Find similar", worked by a scripted user: 5 picks, 30 answers, and then the run on the whole image.

The user clicks the middle of five random buildings, and keeps the best of the outlines within two steps of the wheel.
They accept a proposal that has an IoU of 0.5 with a building, and reject any other.
The measure is that of `finding.py`.
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np
from finding import Draw, tally
from objects import LEAST_IOU, Case, outlined
from osgeo import gdal, ogr
from scipy import ndimage

from girih import core
from girih.core.base.arrays import Array
from girih.core.base.windows import Window
from girih.core.io.gdal_env import gdal_session
from girih.core.io.geo.grid import Grid
from girih.core.io.geo.reprojection import GeometryPart
from girih.core.io.vector.geometry_parts import wkb_of
from girih.core.preview.finding import draw_proposals
from girih.core.preview.marks import shapes_of
from girih.core.preview.picking import outline_object
from girih.core.preview.screen import SIDE, Screen
from girih.core.preview.session import Session
from girih.core.runtime.feedback import LoggingFeedback

PICKS, ANSWERS = 5, 30
SEEDS = (0, 1, 2)


class ScriptedUser:
    """Sends the panel's process the requests that the Pick page would."""

    def __init__(self, session: Session, path: Path, truth: Array, features: str) -> None:
        self._session, self._path, self._truth, self._features = session, path, truth, features
        self._grid = Grid.of(gdal.Open(str(path)))
        self._views = [_full_size(view, self._grid.whole) for view in self._grid.whole.split(SIDE, SIDE)]
        self.marks: dict[str, list[tuple[str, str]]] = {"EXAMPLES": [], "OTHERS": []}

    def pick(self, building: int) -> None:
        depth = ndimage.distance_transform_edt(np.pad(self._truth == building, 1))[1:-1, 1:-1]
        row, column = np.unravel_index(depth.argmax(), depth.shape)
        self._look_at(next(view for view in self._views if view.clipped(Window(row, column, 1, 1)).pixels))
        point = np.ravel(self._grid.to_map(np.array([column + 0.5]), np.array([row + 0.5]))).tolist()
        request = {"inside": [point], "outside": [], "box": [], "method": "tree", "shape": "smooth"}
        tried = [_mark(outline_object(self._session, {**request, "steps": steps})["rings"]) for steps in range(-2, 3)]
        self.marks["EXAMPLES"].append(max(tried, key=lambda mark: self._ious(mark)[building]))

    def answer(self, count: int) -> None:
        """As many in each view."""
        settings = {"SHAPE": "smooth", "FEATURES": self._features}
        for view in np.arange(count) * len(self._views) // count:
            self._look_at(self._views[view])
            reply = draw_proposals(self._session, {"settings": settings, "marks": self.marks, "skipped": []})
            if reply["doubtful"]:
                mark = _mark(reply["doubtful"]["rings"])
                self.marks["EXAMPLES" if self._ious(mark)[1:].max() >= LEAST_IOU else "OTHERS"].append(mark)

    def run(self) -> Array:
        with tempfile.TemporaryDirectory() as folder:
            layers = {name: self._layer(Path(folder, f"{name}.gpkg"), one) for name, one in self.marks.items() if one}
            labels = Path(folder, "labels.tif")
            core.run("findobjects", INPUT=self._path, FEATURES=self._features, OUTPUT_LABELS=labels, **layers)
            return datasets.read_image(labels)[..., 0]

    def _look_at(self, view: Window) -> None:
        x, y = self._grid.to_map(*np.meshgrid([view.column, view.right], [view.row, view.bottom]))
        self._session.screen = Screen.of({"width": view.width, "height": view.height, "x": x, "y": y})

    def _ious(self, mark: tuple[str, str]) -> Array:
        """With each building, by its id."""
        under, sizes = (
            self._truth[shapes_of([mark], self._grid).burn(self._grid.whole) > 0],
            np.bincount(self._truth.ravel()),
        )
        common = np.bincount(under, minlength=len(sizes))
        return np.asarray(common / np.maximum(sizes + len(under) - common, 1))

    def _layer(self, path: Path, marks: Iterable[tuple[str, str]]) -> Path:
        dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
        layer = dataset.CreateLayer("marks", gdal.Open(str(self._path)).GetSpatialRef(), ogr.wkbPolygon)
        for wkb, _ in marks:
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkb(bytes.fromhex(wkb)))
            layer.CreateFeature(feature)
        return path


def _mark(rings: list[Any]) -> tuple[str, str]:
    return wkb_of([GeometryPart(2, [np.array(ring) for ring in rings])]).hex(), ""


def _full_size(view: Window, whole: Window) -> Window:
    return Window(view.bottom - SIDE, view.right - SIDE, SIDE, SIDE).clipped(whole)


def work_on(case: Case, features: str) -> Array:
    """The right, wrong and wanted objects, before the answers and after them, summed over the seeds."""
    session, totals = Session(str(case.path), LoggingFeedback()), np.zeros((2, 3))
    for seed in SEEDS:
        picked = np.random.default_rng(seed).choice(case.scored, PICKS, replace=False)
        draw = Draw(case, picked, np.empty((0, 2)))
        user = ScriptedUser(session, case.path, case.objects, features)
        with gdal_session(), session.cache.in_use():
            for building in picked:
                user.pick(building)
        totals[0] += tally(user.run(), draw)
        with gdal_session(), session.cache.in_use():
            user.answer(ANSWERS)
        totals[1] += tally(user.run(), draw)
    session.close()
    return totals


def report(features: str) -> None:
    totals = np.sum([work_on(case, features) for case in outlined("oam-buildings")], axis=0)
    rows = [
        [features, answers, right / (right + wrong), right / wanted, 2 * right / (right + wrong + wanted)]
        for answers, (right, wrong, wanted) in zip((0, ANSWERS), totals)
    ]
    harness.print_table(["features", "answers", "precision", "recall", "object F"], rows)


if __name__ == "__main__":
    harness.run_modes(standard=lambda: report("standard"), deep=lambda: report("deep"))

"""Find similar: what `findobjects` proposes in the view, and the proposal to ask the user about."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..base.blas import one_blas_thread
from ..base.errors import GirihError
from ..base.segments.scored_regions import ScoredRegion, paint
from ..io.geo.grid import Grid
from ..jobs.findobjects.search import SearchedScene
from ..jobs.findobjects.study import SeenWindow, UserMarks, learn
from ..methods.finding.finder import chosen_threshold
from ..methods.objects.finder import HALO
from ..methods.picking.choice import PickedObject
from ..methods.picking.prompts import is_cut_off
from ..runtime.job import Job
from . import inks
from .picking import rings_of
from .session import Session
from .view import View, borders


class _Search(NamedTuple):
    grid: Grid
    view: View
    #: Those whose centres the canvas shows, other than the examples, whatever their scores.
    regions: list[ScoredRegion]
    threshold: float

    @property
    def proposed(self) -> list[ScoredRegion]:
        return [region for region in self.regions if region.score >= self.threshold]

    def is_whole(self, region: ScoredRegion) -> bool:
        return not is_cut_off(region.box, self.view.tile.window, self.grid.whole)


def draw_proposals(session: Session, request: Mapping[str, Any]) -> dict[str, Any]:
    search = _search(session, request)
    view, proposed = search.view, search.proposed
    shown = view.shown(paint(proposed, range(1, len(proposed) + 1), view.tile.window))
    open_regions = [one for one in search.regions if search.is_whole(one) and list(one.box) not in request["skipped"]]
    doubtful = min(open_regions, key=lambda region: abs(region.score - 0.5), default=None)
    return {
        "picture": view.packed(borders(shown) * inks.OUTLINE),
        "partial": view.is_partial,
        "count": len(proposed),
        "threshold": search.threshold,
        "doubtful": doubtful and {"box": list(doubtful.box), "rings": _rings(session, search, doubtful, request)},
    }


def outline_proposals(session: Session, request: Mapping[str, Any]) -> dict[str, Any]:
    search = _search(session, request)
    return {"outlines": [_rings(session, search, one, request) for one in search.proposed if search.is_whole(one)]}


def _rings(session: Session, search: _Search, region: ScoredRegion, request: Mapping[str, Any]) -> list[Any]:
    return rings_of(session, search.grid, PickedObject(region.box, region.shape), request["settings"]["SHAPE"])


def _search(session: Session, request: Mapping[str, Any]) -> _Search:
    job, get_or_compute = (
        session.job("findobjects", request["settings"], request["marks"]),
        session.cache.get_or_compute,
    )
    with one_blas_thread():
        scene = get_or_compute(("searched scene", job["FEATURES"]), lambda: SearchedScene.open(job))
        view = session.view(scene.source.grid, HALO)
        key = (job["FEATURES"], view.tile.window)
        proposals = get_or_compute(("proposals", *key), lambda: scene.proposals(view.tile.window))
        regions = []
        if proposals is not None:
            seen = SeenWindow(view.tile.window, proposals)
            regions = get_or_compute(("found", *key, job["EXAMPLES"], job["OTHERS"]), lambda: _find(job, scene, seen))
    threshold = job["THRESHOLD"] or chosen_threshold(np.array([region.score for region in regions]))
    shown = [region for region in regions if region.score < 1 and region.centre.clipped(view.seen).pixels]
    return _Search(scene.source.grid, view, shown, threshold)


def _find(job: Job, scene: SearchedScene, seen: SeenWindow) -> list[ScoredRegion]:
    marks = UserMarks.open(job, scene)
    if marks.examples is None or not marks.examples.geometries:
        raise GirihError("No object of the layer lies on this image. Add a few, or choose another layer.")
    finder = learn(job, scene, marks, None, seen)
    examples, others = marks.burn(seen.window)
    return finder.find(seen.proposals, examples, others, seen.window.origin)

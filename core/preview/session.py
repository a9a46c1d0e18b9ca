"""One image in the panel: its fitted methods, its pixels and its view, kept for as long as they hold."""

from __future__ import annotations

import hashlib
import json
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

from ..base.arrays import Array, Image, Mask
from ..base.errors import GirihError
from ..base.parallel import thread_count
from ..base.windows import Window
from ..io.files.staging import Staging
from ..io.geo.grid import Grid
from ..io.raster.source import Source
from ..io.vector.shapes import Shapes
from ..pipeline.segment import Prepared
from ..runtime.cache import Cache
from ..runtime.feedback import Feedback
from ..runtime.job import Job
from ..runtime.outputs import Outputs
from ..specs import spec_for
from ..tiling.executor import ThreadExecutor
from ..tiling.plan import Tile, Tiling
from ..tiling.store import Store
from .marks import SentMarks, shapes_of
from .screen import Screen, choose_window
from .view import View

Value = TypeVar("Value")


class OutOfView(Exception):
    """The canvas shows no pixel of the image."""


class Session:
    def __init__(self, image: str, feedback: Feedback, extra: Sequence[str] = ()) -> None:
        self.cache, self.feedback, self.staging = Cache(), feedback, Staging()
        self._image, self._extra = image, list(extra)
        self.screen: Screen | None = None
        self._core: Window | None = None
        #: What the latest preparation gave, and the folders that it reads.
        self._latest: Prepared | None = None
        self._stores: list[Store] = []

    def close(self) -> None:
        self.staging.remove()

    def view(self, grid: Grid, halo: int) -> View:
        screen = self.screen
        if screen is None:
            raise OutOfView
        rows, columns = self.cache.get_or_compute(("screen", screen, grid.shape), lambda: screen.pixels(grid), 1)
        core = self.cache.get_or_compute(
            ("core", screen, grid.shape), lambda: choose_window(rows, columns, grid.whole, self._core), 1
        )
        if core is None:
            raise OutOfView
        self._core, window = core, core.grown(halo).clipped(grid.whole)
        return self.cache.get_or_compute(("view", screen, core, window), lambda: View.of(rows, columns, core, window))

    def job(
        self,
        algorithm: str,
        settings: Mapping[str, Any],
        marks: Mapping[str, SentMarks] = {},
        feedback: Feedback | None = None,
    ) -> _ViewJob:
        """`marks` stand in for layers, by parameter. Each is named after its content, which a cache can then tell."""
        spec = replace(spec_for(algorithm), requires_output=False)
        extra = {"EXTRA": self._extra} if self._extra and any(one.name == "EXTRA" for one in spec.parameters) else {}
        names = {name: f"marks-{_digest(sent)}" for name, sent in marks.items() if sent}
        values = spec.check({**settings, **extra, **names, "INPUT": self._image})
        for library in spec.libraries(values):
            library.load()
        outputs, executor = Outputs(spec, values, self.staging, self.feedback.log), ThreadExecutor(thread_count())
        job = _ViewJob(spec, values, feedback or self.feedback, self.staging, outputs, executor)
        job.session, job.marks = self, marks
        return job

    def prepared(self, algorithm: str, settings: Mapping[str, Any], marks: Mapping[str, SentMarks] = {}) -> Prepared:
        """The method that a run with these settings would apply to its tiles."""
        key = ("prepared", algorithm, _digest([settings, marks]))
        prepare = partial(self._prepare, algorithm, settings, marks)
        prepared, core = self.cache.get_or_compute(key, prepare, 4)
        if core is not None and (core != self.view(prepared.source.grid, 0).tile.core or prepared is not self._latest):
            self.cache.forget(key)
            prepared, _ = self.cache.get_or_compute(key, prepare, 4)
        return prepared

    def keep(self, store: Store) -> Store:
        self._stores.append(store)
        return store

    def _prepare(
        self, algorithm: str, settings: Mapping[str, Any], marks: Mapping[str, SentMarks]
    ) -> tuple[Prepared, Window | None]:
        """Also the view's core, if the job made a pass over it and so holds for no other."""
        while self._stores:
            shutil.rmtree(self._stores.pop().folder, ignore_errors=True)
        module = import_module(f"..jobs.{algorithm}", __package__)
        if not hasattr(module, "prepare"):
            raise GirihError(f"{algorithm} makes no segments or mask, so it has no preview; run it from the toolbox.")
        job, self._latest = self.job(algorithm, settings, marks), None
        prepared = self._latest = module.prepare(job)
        return prepared, self._core if job.used_view else None


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


class _ViewJob(Job):
    """Fits to the whole scene, as a run does, but has the view as its one tile."""

    session: Session
    marks: Mapping[str, SentMarks]
    used_view = False

    def open_shapes(self, parameter: str, grid: Grid, *arguments: Any, **options: Any) -> Shapes:
        if parameter in self.marks:
            return shapes_of(self.marks[parameter], grid)
        return super().open_shapes(parameter, grid, *arguments, **options)

    def for_reuse(self, source: Source) -> Source:
        return _Kept(source)

    def new_store(self) -> Store:
        return self.session.keep(super().new_store())

    def plan(self, grid: Grid, bytes_per_pixel: float, halo: int = 0, *arguments: Any, **options: Any) -> Tiling:
        tiling = super().plan(grid, bytes_per_pixel, halo, *arguments, **options)
        if not halo:  # Such a pass gathers statistics.
            return tiling
        core = self.session.view(grid, 0).tile.core
        return _ViewTiling(grid.whole, core.height, core.width, halo, 1, core)

    def map_tiles(
        self, stage: str, task: Callable[[Tile], Value], tiling: Tiling, until: float
    ) -> Iterator[tuple[Tile, Value]]:
        self.used_view |= isinstance(tiling, _ViewTiling)
        return super().map_tiles(stage, task, tiling, until)


@dataclass(frozen=True)
class _ViewTiling(Tiling):
    core: Window

    @property
    def count(self) -> int:
        return 1

    def tile(self, number: int) -> Tile:
        return Tile(0, self.core, self.core.grown(self.halo).clipped(self.whole))

    def tiles_over(self, window: Window) -> list[Tile]:
        return self.tiles


class _Kept(Source):
    """A source that reads its samples and its latest window once."""

    def __init__(self, source: Source) -> None:
        self._source, self._cache = source, Cache()
        self.name, self.grid = source.name, source.grid

    def __getattr__(self, name: str) -> Any:
        return getattr(self._source, name)

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return self._source.band_numbers

    @property
    def band_groups(self) -> tuple[int, ...]:
        return self._source.band_groups

    @property
    def data_window(self) -> Window:
        return self._source.data_window

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        return self._source.read_exact(window)

    def read(self, window: Window) -> tuple[Image, Mask]:
        image, valid = self._cache.get_or_compute(("read", window), lambda: self._source.read(window), 1)
        return image.copy(), valid.copy()

    def sample(self, *arguments: Any) -> Array:
        return self._cache.get_or_compute(("sample", *arguments), lambda: self._source.sample(*arguments)).copy()

    def sample_blocks(self, side: int, count: int) -> Iterator[tuple[Window, Image, Mask]]:
        blocks: Sequence[Any] = self._cache.get_or_compute(
            ("blocks", side, count), lambda: list(self._source.sample_blocks(side, count))
        )
        return ((window, image.copy(), valid.copy()) for window, image, valid in blocks)

"""What every algorithm's job is given: its values, tiles, outputs and progress."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from typing import Any

import numpy as np

from ..base.parallel import thread_count, threads
from ..io.files.staging import Staging
from ..io.gdal_env import gdal_session
from ..io.geo.grid import Grid
from ..io.raster.aligned import Aligned, Resampling, align
from ..io.raster.source import Source
from ..io.vector.shapes import Shapes, open_shapes
from ..specs.common import MEMORY
from ..specs.kinds import Spec, Vector
from ..tiling.executor import Executor, Item, ThreadExecutor, Value
from ..tiling.plan import Tile, Tiling, plan_tiles
from ..tiling.store import Store
from .disk_cache import DiskCache, NoCache, open_disk_cache
from .feedback import Cancelled, Feedback
from .outputs import Outputs


class Job:
    def __init__(
        self,
        spec: Spec,
        values: Mapping[str, Any],
        feedback: Feedback,
        staging: Staging,
        outputs: Outputs,
        executor: Executor,
    ) -> None:
        self.spec, self.values, self.outputs = spec, values, outputs
        self.log, self.require_space = feedback.log, staging.require_space
        #: All that the user has been warned of, for reports.
        self.warnings: list[str] = []
        self._feedback, self.staging, self._executor = feedback, staging, executor
        self._done = 0.0
        #: For work that a later run may repeat. The panel's jobs have none, as they keep their view in memory.
        self.disk_cache: DiskCache = NoCache()

    def __getitem__(self, name: str) -> Any:
        """A parameter's checked value; None if it is unset."""
        return self.values[name]

    def warn(self, text: str) -> None:
        self.warnings.append(text)
        self._feedback.warn(text)

    def with_values(self, values: Mapping[str, Any]) -> Job:
        """The same job with other values for some parameters, for a step that opens inputs."""
        other = copy.copy(self)
        other.values = {**self.values, **values}
        return other

    def for_reuse(self, source: Source) -> Source:
        """The source as the job should read it. The panel's jobs keep the pixels of their view."""
        return source

    def align(self, source: Source, grid: Grid, resampling: Resampling = "nearest") -> Aligned:
        """A source as read on another grid. Where it does not reach, there is no data."""
        return align(source, grid, resampling, self.log)

    def open_shapes(self, parameter: str, grid: Grid, field: str | None = None) -> Shapes:
        declared = next(item for item in self.spec.parameters if item.name == parameter and isinstance(item, Vector))
        return open_shapes(self[parameter], grid, declared.geometries, field, log=self.log, warn=self.warn)

    def plan(self, grid: Grid, bytes_per_pixel: float, halo: int = 0, largest: int = 2048, multiple: int = 1) -> Tiling:
        """Tiles for tasks that peak at `bytes_per_pixel`. Their sides are multiples of `multiple`."""
        self.outputs.require_place(grid)
        memory, tile_size = self.values.get("MEMORY", MEMORY.default), self.values.get("TILE_SIZE", 0)
        tiling = plan_tiles(grid.whole, bytes_per_pixel, halo, memory, tile_size, largest, multiple)
        self.outputs.require_few_parts(tiling.count)
        return tiling

    def map_tiles(
        self, stage: str, task: Callable[[Tile], Value], tiling: Tiling, until: float
    ) -> Iterator[tuple[Tile, Value]]:
        """Each tile with its result, in raster order, while the progress rises to `until`."""
        values = self.map(stage, partial(_on_tile, task, tiling), range(tiling.count), tiling.at_once, until)
        for number, value in enumerate(values):
            yield tiling.tile(number), value

    def map(
        self, stage: str, task: Callable[[Item], Value], items: Sequence[Item], at_once: int, until: float
    ) -> Iterator[Value]:
        """The task may run on another computer: make it a `partial` of a module's function."""
        self.stage(stage)
        start = self._done
        for index, value in enumerate(self._executor.map(task, items, at_once, self.check_cancelled), 1):
            yield value
            self.progress(start + (until - start) * index / len(items))

    def count_valid(self, source: Source) -> int:
        tiling = self.plan(source.grid, 8 + 12 * source.band_count)
        counts = self.map_tiles("Counting pixels", partial(_count_valid, source), tiling, self._done + 0.03)
        return sum(count for _, count in counts)

    def new_store(self) -> Store:
        """A scratch folder that all tasks can reach, and that goes when the job ends."""
        return Store(self.staging.new_folder())

    def stage(self, text: str) -> None:
        self.check_cancelled()
        self._feedback.stage(text)

    def progress(self, fraction: float) -> None:
        self.check_cancelled()
        if fraction > self._done:
            self._done = min(fraction, 1.0)
            self._feedback.progress(self._done)

    def check_cancelled(self) -> None:
        if self._feedback.cancelled():
            raise Cancelled

    def finish(self, before_commit: Callable[[], None] | None) -> dict[str, str]:
        self.outputs.merge_parts(partial(self.map, "Merging parts", at_once=thread_count(), until=1.0))
        for line in self.disk_cache.finish():
            self.log(line)
        self.outputs.close()
        self.progress(1.0)
        if before_commit is not None:
            before_commit()
        return self.outputs.commit(self.check_cancelled, self.warn)


@contextmanager
def start_job(spec: Spec, values: Mapping[str, Any], feedback: Feedback) -> Iterator[Job]:
    with ExitStack() as stack:
        stack.enter_context(gdal_session())
        stack.enter_context(threads(values.get("THREADS") or thread_count()))
        staging = Staging()
        stack.callback(staging.remove)
        outputs = Outputs(spec, values, staging, feedback.log)
        stack.callback(outputs.abandon)
        executor: Executor = ThreadExecutor(thread_count())
        if values.get("SCHEDULER"):
            from ..tiling.cluster import ClusterExecutor

            executor = ClusterExecutor(values["SCHEDULER"], outputs.shared_folders, feedback.log)
        job = Job(spec, values, feedback, staging, outputs, stack.enter_context(closing(executor)))
        job.disk_cache = open_disk_cache(values)
        yield job


def _on_tile(task: Callable[[Tile], Value], tiling: Tiling, number: int) -> Value:
    return task(tiling.tile(number))


def _count_valid(source: Source, tile: Tile) -> int:
    return int(np.count_nonzero(source.read_exact(tile.core)[1]))

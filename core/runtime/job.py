"""What every algorithm's job is given: its values, inputs, tiles, outputs and progress."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ..base.arrays import Array
from ..base.errors import GirihError
from ..base.parallel import thread_count, threads
from ..base.pixels.roles import ROLE_NAMES
from ..base.ranges import BrightOutliers
from ..io.raster.aligned import Aligned, Resampling, align
from ..io.geo.grid import Grid
from ..io.gdal_env import gdal_session
from ..io.raster.random_access import files_of, with_random_access
from ..io.raster.scene import Scene, open_scene, with_coverage
from ..io.vector.shapes import Shapes, open_shapes
from ..io.raster.source import Source
from ..io.raster.stack import Stack
from ..io.files.staging import Staging
from ..io.raster.survey import surveyed
from ..specs.common import FILL, MEMORY
from ..specs.kinds import Spec, Vector
from ..tiling.executor import Executor, Item, ThreadExecutor, Value
from ..tiling.plan import LARGEST_BAND_COUNT, Tile, Tiling, check_size, plan_tiles
from ..tiling.store import Store
from .feedback import Cancelled, Feedback
from .outputs import Outputs
from ..pipeline.product_input import open_product_input, with_product_units

if TYPE_CHECKING:
    from ..io.polsar.radar import Radar

Selected = TypeVar("Selected", Scene, "Radar")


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
        self.log, self.warn, self.require_space = feedback.log, feedback.warn, staging.require_space
        self._feedback, self._staging, self._executor = feedback, staging, executor
        self._done = 0.0

    def __getitem__(self, name: str) -> Any:
        """A parameter's checked value; None if it is unset."""
        return self.values[name]

    def open_input(self) -> Source:
        """`open_image`, with the rasters of `EXTRA` as further bands."""
        image = self.open_image()
        return self.with_extra(image, image.last_band_number)

    def open_image(self) -> Scene:
        """`INPUT`, with `BANDS`, `FILL`, `EXTENT` and `AREA` applied where the algorithm has them."""
        scene = self.open("INPUT", self.values.get("BANDS"))
        if scene.grid.caution:
            self.warn(scene.name + scene.grid.caution)
        scene = self.select(scene)
        self.outputs.data_share = scene.data_window.pixels / scene.grid.whole.pixels
        return scene

    def with_extra(self, image: Source, last_band_number: int) -> Source:
        """A `Stack` of the image and `EXTRA` on the image's grid, or the image itself where `EXTRA` is unset."""
        if not self.values.get("EXTRA"):
            return image
        scenes = [self._open_file(name, "EXTRA") for name in self["EXTRA"]]
        rasters = [(scene, self.align(scene, image.grid, "bilinear")) for scene in scenes]
        stack = Stack.of(image, last_band_number, rasters, self.warn)
        if stack.band_count > LARGEST_BAND_COUNT:
            raise GirihError(f"With EXTRA there are {stack.band_count} bands; use at most {LARGEST_BAND_COUNT}.")
        for extra in stack.extras:
            first, last = extra.numbers[0], extra.numbers[-1]
            numbers = f"band {first}" if first == last else f"bands {first} to {last}"
            self.log(f"{extra.scene.name} is {numbers}, brought to the contrast of the image.")
        return stack

    def open(
        self, parameter: str, bands: Sequence[int] | None = None, *, categorical: bool = False, detect: bool = True
    ) -> Scene:
        """A whole raster on its own grid, less its empty bands and its fill.

        A `categorical` one holds ids or classes, so it has no fill and its palette is not applied. With `detect` off,
        an image too is just what its file declares.
        """
        return self._open_file(self[parameter], parameter, bands, categorical, detect)

    def _open_file(
        self,
        name: str,
        parameter: str,
        bands: Sequence[int] | None = None,
        categorical: bool = False,
        detect: bool = True,
    ) -> Scene:
        if not categorical and (product := open_product_input(self, name, parameter, bands)) is not None:
            return product
        roles = [self.values.get(role.upper()) for role in ROLE_NAMES] if parameter == "INPUT" else []
        if parameter == "INPUT" and "NIR" in self.values:
            roles += self.values.get("BANDS") or ()
        scene = open_scene(name, bands, categorical=categorical, log=self.log, as_data=[n for n in roles if n])
        if scene.band_count > LARGEST_BAND_COUNT:
            raise GirihError(f"{scene.name} has {scene.band_count} bands; choose at most {LARGEST_BAND_COUNT} BANDS.")
        self.outputs.refuse_to_replace(files_of(scene), parameter)
        scene = with_random_access(scene, self._staging, self.log)
        if not categorical:
            scene = with_product_units(scene, self.log)
        if detect and not categorical:
            finds_fill = self.values.get("FILL", FILL.default) == "detect"
            scene = surveyed(scene, detect=finds_fill, log=self.log, warn=self.warn, by_choice=bool(bands))
        return with_coverage(scene)

    def sample(self, source: Source) -> Array:
        """`source.sample()`, with a word in the log where a bright thing is left out of the scene's statistics."""
        pixels = source.sample()
        self.note_glare(pixels[:, : source.band_groups[0]])
        return pixels

    def note_glare(self, pixels: Array) -> None:
        if (glare := BrightOutliers.find(pixels)) is not None:
            self.log(
                f"About {glare.share:.1%} of the image is far brighter than the rest, as cloud or glint is. "
                "It stays data, but the contrast is judged without it."
            )

    def select(self, scene: Selected) -> Selected:
        """Crop to `EXTENT` and mask with `AREA`."""
        if self.values.get("EXTENT"):
            window = scene.grid.within_extent(*self["EXTENT"])
            if not window.pixels:
                raise GirihError(f"EXTENT lies outside {scene.name}; check the rectangle and its CRS.")
            scene = scene.cropped(window)
        check_size(scene.grid.whole)
        return replace(scene, area=self.open_shapes("AREA", scene.grid)) if self.values.get("AREA") else scene

    def align(self, source: Source, grid: Grid, resampling: Resampling = "nearest") -> Aligned:
        """A source as read on another grid. Where it does not reach, there is no data."""
        return align(source, grid, resampling, self.log)

    def open_shapes(self, parameter: str, grid: Grid, field: str | None = None) -> Shapes:
        declared = next(item for item in self.spec.parameters if item.name == parameter and isinstance(item, Vector))
        return open_shapes(self[parameter], grid, declared.geometries, field, log=self.log)

    def plan(self, grid: Grid, bytes_per_pixel: float, halo: int = 0, largest: int = 2048, multiple: int = 1) -> Tiling:
        """Tiles for tasks that peak at `bytes_per_pixel`. Their sides are multiples of `multiple`."""
        self.outputs.require_place(grid)
        memory, tile_size = self.values.get("MEMORY", MEMORY.default), self.values.get("TILE_SIZE", 0)
        return plan_tiles(grid.whole, bytes_per_pixel, halo, memory, tile_size, largest, multiple)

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
        return Store(self._staging.new_folder())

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
        yield Job(spec, values, feedback, staging, outputs, stack.enter_context(closing(executor)))


def _on_tile(task: Callable[[Tile], Value], tiling: Tiling, number: int) -> Value:
    return task(tiling.tile(number))


def _count_valid(source: Source, tile: Tile) -> int:
    return int(np.count_nonzero(source.read_exact(tile.core)[1]))

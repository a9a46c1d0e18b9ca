"""One scene as `findobjects` searches it. The panel searches its view with the same."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ...base.windows import Window
from ...io.pretrained import read_weights
from ...io.raster.source import Source
from ...io.raster.stack import Stack
from ...learning.pretrained.dinov2 import CHECKPOINT
from ...methods.finding.proposals import Proposals
from ...methods.finding.proposer import Proposer
from ...methods.finding.saved import FinderModel
from ...pipeline.imagery import band_names, display_bands
from ...pipeline.inputs import open_image, sample_scene_pixels, with_extra
from ...pipeline.weights import find_weights
from ...runtime.disk_cache import DiskCache
from ...runtime.job import Job
from .saved_model import require_same_bands, warn_of_differences


@dataclass(frozen=True)
class SearchedScene:
    source: Source
    band_names: tuple[str, ...]
    proposer: Proposer
    #: The file of DINOv2's weights, for deep features.
    weights: Path | None
    cache: DiskCache

    @classmethod
    def open(cls, job: Job, saved: FinderModel | None = None) -> SearchedScene:
        image = open_image(job)
        source = with_extra(job, image, image.last_band_number)
        scenes = [image, *(extra.scene for extra in (source.extras if isinstance(source, Stack) else ()))]
        names = tuple(band.name or band.colour for scene in scenes for band in band_names(scene))
        if saved is not None:
            require_same_bands(saved, source, names)
        pixels, groups = sample_scene_pixels(job, source), source.band_groups
        learnt_in = None if saved is None else saved.space
        proposer = Proposer.fit(pixels, source.grid.shape, groups, display_bands(image), learnt_in)
        if saved is not None:
            warn_of_differences(job, saved, source, proposer.maker.space)
        is_asked = job["FEATURES"] == "deep"
        is_deep = is_asked if saved is None else saved.is_deep
        if is_asked and not is_deep:
            job.warn("The model has standard features, so FEATURES is not used.")
        if job["WEIGHTS"] and not is_deep:
            job.warn("The features are not deep, so WEIGHTS is not used.")
        weights = find_weights(job, CHECKPOINT, 0.05, may_fetch=is_asked) if is_deep else None
        return cls(source, names, proposer, weights, job.disk_cache)

    def proposals(self, window: Window) -> Proposals | None:
        """All the costly work on a window, which no example changes. None where it has no data."""
        image, valid = self.source.read(window)
        if not valid.any():
            return None

        def propose() -> Proposals:
            weights = None if self.weights is None else read_weights(self.weights)
            return self.proposer.propose(image, valid, window.origin, weights)

        key = ("proposals", self.proposer, self.weights and CHECKPOINT, image, valid, window)
        return self.cache.get_or_compute(key, propose)

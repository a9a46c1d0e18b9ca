"""The shadow detector, fitted to a job's image."""

from __future__ import annotations

from dataclasses import dataclass

from ...base.arrays import Image, Mask
from ...base.windows import Window
from ...io.raster.source import Source
from ...methods.shadows.detection import Detection, Detector, Pixels, fusion_for, sample_scene, sampled_pixels
from ...methods.shadows.indices import WITH_NIR, WITH_PAN
from ...pipeline.inputs import note_bright_outliers
from ...runtime.cache import cached
from ...runtime.job import Job
from ..pansharpen import Sharpened
from .bands import open_bands

#: Where sunlit ground lies in 11-bit data.
_ELEVEN_BITS = (256, 2047)


@dataclass(frozen=True)
class Finder:
    """All that does not depend on `SAMPLES`, so that the panel keeps it from one click to the next."""

    source: Source
    pan: Source | None
    detector: Detector
    settings: str

    def find(self, image: Image, valid: Mask, window: Window) -> Detection:
        def detect() -> Detection:
            return self.detector.detect(_pixels(self.pan, image, valid, window), window.origin)

        return cached(("shadows found", self.settings, window), detect)


def fit_finder(job: Job) -> Finder:
    settings = repr([item for item in job.values.items() if item[0] not in ("SAMPLES", "FIELD")])
    return cached(("shadow finder", settings), lambda: _fit(job, settings))


def _fit(job: Job, settings: str) -> Finder:
    scene, band_set = open_bands(job)
    source: Source = scene
    pan = None
    if job["PAN"]:
        source = sharpened = Sharpened.fit(job, scene, *fusion_for(job["INDEX"], len(band_set)))
        pan = sharpened.pan if job["INDEX"] in WITH_PAN else None

    def read(window: Window) -> Pixels:
        return _pixels(pan, *source.read(window), window)

    job.stage("Measuring the light")
    if not (sample := sample_scene(source.data_window, read)):
        raise source.no_data_error()
    note_bright_outliers(job, sampled_pixels(sample))
    options = (job[name] for name in ("INDEX", "SCALE", "SHAPE", "COMPACTNESS", "VOTE", "VEGETATION"))
    detector = Detector.fit(sample, band_set, *options).self_trained(source.data_window, read)
    _log_stand_ins(job, band_set)
    lowest, highest = _ELEVEN_BITS
    if job["INDEX"] == "published" and not job["SCALE"] and not lowest <= detector.levels.lit.max() <= highest:
        job.warn("The paper's scale of 100 is for 11-bit values, unlike this image's; set SCALE, or use the INDEX si.")
    return Finder(source, pan, detector, settings)


def _log_stand_ins(job: Job, band_set: tuple[str, ...]) -> None:
    if job["INDEX"] in WITH_PAN and not job["PAN"]:
        job.log("With no PAN, the mean of the bands stands in for it.")
    if job["INDEX"] in WITH_NIR and "nir" not in band_set:
        job.log("With no near-infrared band, red stands in for it.")
    if "nir" not in band_set and (job["INDEX"] != "learnt" or job["VEGETATION"] is not None):
        job.log("With no near-infrared band, there is no vegetation test.")


def _pixels(pan: Source | None, image: Image, valid: Mask, window: Window) -> Pixels:
    return Pixels(image, valid, pan.read(window)[0][..., 0] if pan else None)

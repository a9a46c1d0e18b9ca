"""A satellite product, given to a job where it takes a raster."""

from __future__ import annotations

from collections.abc import Sequence

from ..io.products.finding import SENTINEL_1, Found
from ..io.products.opening import locate, read_as_named, with_product_units
from ..io.products.request import Request
from ..io.products.scene import PRODUCT_ITEM, RADIOMETRY_ITEM, ProductScene
from ..runtime.job import Job

__all__ = ["open_product_input", "product_request", "report_product", "with_product_units"]


def open_product_input(job: Job, name: str, parameter: str, bands: Sequence[int] | None = None) -> ProductScene | None:
    """The product, or the one of its bands, that a name means. None for any other raster."""
    found = locate(name)
    if found is None or (scene := read_as_named(product_request(job, found, bands))) is None:
        return None
    report_product(job, scene, parameter)
    importer = "importpolsar" if found.mission == SENTINEL_1 else "importscene"
    if not found.is_whole:
        job.warn(
            f"{name} is one band of a product, and is read alone, in the product's units and not as stored numbers. "
            f"For all bands{'' if found.mission == SENTINEL_1 else ' and a mask of clouds'}, choose "
            f"{found.package.path(found.header)}, or run {importer}."
        )
    elif scene.masks_clouds:
        job.log("To keep the clouds, run importscene with MASK_CLOUDS off, and use its output.")
    return scene


def product_request(job: Job, found: Found, bands: Sequence[int] | None, mask_clouds: bool = True) -> Request:
    return Request(found, bands, mask_clouds, scratch=job.new_store().folder, warn=job.warn)


def report_product(job: Job, scene: ProductScene, parameter: str) -> None:
    """Log what is read, and keep outputs off its files."""
    job.outputs.refuse_to_replace(list(scene.files), parameter)
    bands = ", ".join(f"{band.number} is {band.description}" for band in scene.bands)
    job.log(f"{scene.metadata[PRODUCT_ITEM]}, read as {scene.metadata[RADIOMETRY_ITEM]}. Bands: {bands}.")
    saturated = " and its saturated pixels" * any(len(layer.fill) > 1 for layer in scene.layers.values())
    job.log(f"No data: the product's fill{saturated}{f', and {scene.clouds.marks}' if scene.clouds else ''}.")

"""How a map's classes are stored: in a raster, and in the fields of a layer."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..io.raster.writer import RasterForm
from ..methods.classification.legend import Legend
from ..runtime.job import Job


def class_raster_form(legend: Legend) -> RasterForm:
    """A raster of the legend's numbers, with their names and colours. 0 is no data."""
    highest = max(legend.numbers)
    palette, categories = [(0, 0, 0)] * (highest + 1), [""] * (highest + 1)
    for number, name, colour in zip(legend.numbers, legend.names, legend.colours):
        palette[number], categories[number] = colour, name
    return RasterForm(("class",), "uint8" if highest < 256 else "uint16", 0, palette=palette, categories=categories)


def class_fields(legend: Legend, places: Array) -> dict[str, Array]:
    """The fields `class`, `code` and `colour` for places in the legend from 1. They are NULL for 0."""
    are_numbers = all(isinstance(key, int) for key in legend.keys)
    columns = {
        "class": np.array(legend.keys, np.int64) if are_numbers else np.array(legend.names, object),
        "code": np.array(legend.numbers, np.int64),
        "colour": np.array([f"#{bytes(colour).hex()}" for colour in legend.colours], object),
    }
    fields = {name: values[places.astype(np.int64) - 1] for name, values in columns.items()}
    return fields if places.all() else {name: np.ma.array(own, mask=places == 0) for name, own in fields.items()}


def log_class_codes(job: Job, legend: Legend) -> None:
    """Say which number stands for which class, unless each class is its own number."""
    pairs = list(zip(legend.keys, legend.numbers))
    if all(key == number for key, number in pairs):
        return
    text = "The classes are stored as these codes: " + ", ".join(f'"{key}" as {number}' for key, number in pairs) + "."
    if any(isinstance(key, int) and key != number for key, number in pairs):
        text += " Classes keep their own numbers only if all are whole numbers from 1 to 65535, as 0 means no data."
    job.log(text)

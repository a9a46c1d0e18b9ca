"""All that is needed to search another scene, and its form as named arrays of numbers with a header."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.colour import MAX_COMPONENTS, ColourSpace
from ..objects import sums as at
from ..objects.examples import Examples
from ..objects.features import REGION_FEATURES
from .observations import LabelledRows, Observations, Role
from .proposals import space_widths
from .proposer import further_components

#: Rises whenever the meaning of an array or of a feature changes.
FORMAT_VERSION = 1


@dataclass(frozen=True)
class FinderModel:
    #: Each band's name, or "", and how many bands the image and each further raster have.
    band_names: tuple[str, ...]
    groups: tuple[int, ...]
    #: In metres, or 0 if unknown.
    pixel_size: float
    space: ColourSpace
    observations: Observations

    @property
    def is_deep(self) -> bool:
        return len(self.observations.leaves.spaces) > 1

    def header(self) -> dict[str, Any]:
        groups = [int(count) for count in self.groups]
        return {"bands": self.band_names, "groups": groups, "pixel_size": self.pixel_size, "deep": self.is_deep}

    def arrays(self) -> dict[str, Array]:
        seen = self.observations
        arrays = {f"space.{name}": value for name, value in vars(self.space).items() if isinstance(value, np.ndarray)}
        arrays |= {f"examples.{name}": value for name, value in vars(seen.examples).items()}
        for level, rows in (("leaves", seen.leaves), ("nodes", seen.nodes)):
            arrays |= {f"{level}.{number}": space for number, space in enumerate(rows.spaces)}
            arrays |= {f"{level}.roles": rows.roles, f"{level}.groups": rows.groups}
        return {**arrays, "examples.matches": seen.matches}

    @classmethod
    def of(cls, header: Mapping[str, Any], arrays: Mapping[str, Array]) -> FinderModel:
        """Raises `ValueError`, `LookupError` or `TypeError` unless the parts fit together."""
        groups, names = tuple(map(int, header["groups"])), tuple(map(str, header["bands"]))
        space = _colour_space(arrays, groups)
        widths = space_widths(space.components, further_components(space), bool(header["deep"]))
        leaves, nodes = _labelled_rows(arrays, "leaves", widths[0]), _labelled_rows(arrays, "nodes", widths[1])
        sizes = arrays["examples.sizes"]
        regions = _shaped(arrays["examples.regions"], len(sizes), at.COLOUR + space.components)
        examples = Examples(regions, _shaped(arrays["examples.described"], len(sizes), REGION_FEATURES), sizes)
        if (
            sum(groups) != len(names)
            or not len(sizes)
            or min(_shaped(sizes, len(sizes)).min(), regions[:, 0].min()) < 1
        ):
            raise ValueError("its parts do not fit together")
        observations = Observations(leaves, nodes, examples, _shaped(arrays["examples.matches"], len(sizes), 2))
        return cls(names, groups, float(header["pixel_size"]), space, observations)


def _colour_space(arrays: Mapping[str, Array], groups: tuple[int, ...]) -> ColourSpace:
    """Kernels check no bounds, so every shape is checked here."""
    low, span = (_shaped(arrays[f"space.{name}"], groups[0]).astype(np.float64) for name in ("low", "span"))
    projection = further = None
    if groups[0] != 3:
        projection = _shaped(arrays["space.projection"], groups[0] + 1, -1).astype(np.float32, order="C")
    if len(groups) > 1:
        further = _shaped(arrays["space.further"], sum(groups[1:]), -1).astype(np.float32)
    space = ColourSpace(low, span, projection, further)
    if span.min() <= 0 or min(groups) < 1 or space.components > MAX_COMPONENTS + 3 * len(groups):
        raise ValueError("its colour space is impossible")
    return space


def _labelled_rows(arrays: Mapping[str, Array], level: str, widths: tuple[int, ...]) -> LabelledRows:
    roles = arrays[f"{level}.roles"].astype(np.int32)
    if (np.diff(_shaped(roles, len(roles))) < 0).any() or (roles[0], roles[-1]) != (Role.EXAMPLE, Role.SCENE):
        raise ValueError("it lacks examples")
    spaces = (_shaped(arrays[f"{level}.{number}"], len(roles), width) for number, width in enumerate(widths))
    groups = _shaped(arrays[f"{level}.groups"], len(roles)).astype(np.int32)
    return LabelledRows(tuple(space.astype(np.float32) for space in spaces), roles, groups)


def _shaped(values: Array, *shape: int) -> Array:
    """A length of -1 stands for any but 0."""
    fits = values.ndim == len(shape) and all(wanted in (length, -1) for length, wanted in zip(values.shape, shape))
    if not (fits and (values.size or 0 in shape[1:]) and np.isfinite(values).all()):
        raise ValueError("its parts do not fit together")
    return values

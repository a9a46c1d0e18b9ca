"""All that is needed to map another scene, and its form as named arrays of numbers with a header."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.colour import MAX_COMPONENTS, ColourSpace
from ...base.pixels.interpretation import Interpretation
from ...base.radar.matrices import Layout
from ...base.ranges import SoftClip
from ...learning.extra_trees import ExtraTrees
from ...learning.kernel_ridge import KernelRidge
from ...learning.pretrained.embedding import DEEP_COLUMNS, RGBStretch
from ...specs.common import SIZE
from .describing import SHADES, Describer
from .features import SegmentFeatures
from .learner import Classifier
from .legend import MOST_CLASSES, Legend
from .local import LocalModel
from .novelty import NoveltyModel

#: Rises whenever the meaning of an array or of a feature changes.
FORMAT_VERSION = 2

_LEARNERS = {"forest": ExtraTrees, "ridge": KernelRidge, "spectral": KernelRidge}
#: Format 1 lacks these parts.
_LATER_LEARNERS = {"local": LocalModel, "novelty": NoveltyModel}
#: It holds the two ridge models' shares of a fixed weight, and the forest's weight was fixed too.
_FIRST_RIDGE_WEIGHT, _FIRST_FOREST_WEIGHT = 4.0, 0.7
_INDICES = (
    "forest.roots",
    "forest.children",
    "forest.columns",
    "classifier.spectral_columns",
    "rendition.bands",
    "novelty.classes",
)
#: The names under which the file holds these parts.
_STORED_AS = {"classifier.ensemble_weights": "classifier.says"}


class BandName(NamedTuple):
    #: What the file calls the band, and the colour that it tags it with. Either may be "".
    name: str
    colour: str


@dataclass(frozen=True)
class Model:
    legend: Legend
    bands: tuple[BandName, ...]
    #: The side of a typical segment that it learned from, and whether those were the user's own.
    size: int
    from_own_segments: bool
    #: In metres, or 0 if unknown.
    pixel_size: float
    describer: Describer
    #: What DINOv2 is shown; None with standard features.
    rgb_stretch: RGBStretch | None
    classifier: Classifier
    #: How its scene was read, and that scene's rows and columns. A model of format 1 has neither.
    interpretation: Interpretation | None = None
    scene_shape: tuple[int, ...] = ()

    def header(self) -> dict[str, Any]:
        layout = self.describer.layout
        return {
            "classes": list(self.legend.keys),
            "bands": [list(band) for band in self.bands],
            "groups": [int(count) for count in self.describer.groups],
            "radar": layout and [layout.channels, layout.coherent],
            "floor": self.describer.floor,
            "size": self.size,
            "own_segments": self.from_own_segments,
            "pixel_size": self.pixel_size,
            "gamma": self.rgb_stretch and self.rgb_stretch.gamma,
            "interpretation": self.interpretation and self.interpretation.to_json(),
            "scene_shape": list(self.scene_shape),
        }

    def arrays(self) -> dict[str, Array]:
        space = self.describer.space
        parts = {"describer": self.describer, "space": space, "bend": space.soft_clip, "rendition": self.rgb_stretch}
        parts |= {
            "classifier": self.classifier,
            **{name: getattr(self.classifier, name) for name in _LEARNERS | _LATER_LEARNERS},
        }
        named = ((part, name, value) for part in parts if parts[part] for name, value in vars(parts[part]).items())
        return {_stored_name(part, name): value for part, name, value in named if isinstance(value, np.ndarray)}

    @classmethod
    def of(cls, header: Mapping[str, Any], arrays: Mapping[str, Array]) -> Model:
        """Raises `ValueError`, `LookupError` or `TypeError` unless the parts fit together."""

        def build(kind: Any, part: str, **others: Any) -> Any:
            named = {field.name: arrays.get(_stored_name(part, field.name)) for field in fields(kind)}
            return kind(**{name: value for name, value in named.items() if value is not None}, **others)

        learners: Mapping[str, Any] = _LEARNERS
        interpretation, shape = None, tuple[int, ...]()
        if header["version"] == 1:
            weights = _stored_name("classifier", "ensemble_weights")
            arrays = {**arrays, weights: np.r_[_FIRST_RIDGE_WEIGHT * arrays[weights], _FIRST_FOREST_WEIGHT]}
        else:
            if "local.reach" in arrays or "novelty.classes" in arrays:
                learners = _LEARNERS | _LATER_LEARNERS
            record, shape = header["interpretation"], tuple(map(int, header["scene_shape"]))
            interpretation = record and Interpretation.from_json(record)
        layout = Layout(int(header["radar"][0]), bool(header["radar"][1])) if header["radar"] else None
        soft_clip = build(SoftClip, "bend") if "bend.knee" in arrays else None
        space = ColourSpace(
            arrays["space.low"], arrays["space.span"], arrays.get("space.projection"), soft_clip=soft_clip
        )
        groups, floor = tuple(map(int, header["groups"])), float(header["floor"])
        model = cls(
            Legend(tuple(key if isinstance(key, int) else str(key) for key in header["classes"])),
            tuple(BandName(str(name), str(colour)) for name, colour in header["bands"]),
            int(header["size"]),
            bool(header["own_segments"]),
            float(header["pixel_size"]),
            build(Describer, "describer", groups=groups, layout=layout, floor=floor, space=space),
            build(RGBStretch, "rendition", gamma=float(header["gamma"])) if header["gamma"] else None,
            build(Classifier, "classifier", **{name: build(kind, name) for name, kind in learners.items()}),
            interpretation,
            shape,
        )
        if not (all(_is_usable(name, values) for name, values in arrays.items()) and model._is_consistent()):
            raise ValueError("its parts do not fit together")
        return model

    def _is_consistent(self) -> bool:
        """Kernels check no bounds, so every shape and index is checked here."""
        describer, space, keys = self.describer, self.describer.space, self.legend.keys
        levels = describer.layout.channels if describer.layout else describer.groups[0]
        components = space.components
        shapes = [
            (space.low, levels),
            (space.span, levels),
            (describer.colour_spreads, components),
        ]
        shapes += [(describer.centres, len(self.bands)), (describer.spreads, len(self.bands))]
        positive = [
            space.span,
            describer.spreads,
            describer.colour_spreads,
            np.array([describer.floor, *describer.groups]),
        ]
        if space.soft_clip is not None:
            shapes += [(space.soft_clip.knee, levels), (space.soft_clip.slope, levels)]
        if self.rgb_stretch is not None:
            shapes += [(self.rgb_stretch.bands, 3), (self.rgb_stretch.low, 3), (self.rgb_stretch.span, 3)]
            positive += [self.rgb_stretch.span, self.rgb_stretch.bands + 1, levels - self.rgb_stretch.bands]
            positive.append(np.array(self.rgb_stretch.gamma))
        if not (
            all(values.shape == (length,) for values, length in shapes)
            and all((values > 0).all() for values in positive)
            and (levels == 3 if space.projection is None else space.projection.shape == (levels + 1, components))
            and 1 <= components <= MAX_COMPONENTS
            and describer.shades.shape == (components, SHADES)
            and (describer.layout is None or describer.layout.bands == describer.groups[0])
            and sum(describer.groups) == len(self.bands)
            and 2 <= len(set(keys)) == len(keys) <= MOST_CLASSES
            and SIZE.minimum <= self.size <= SIZE.maximum
        ):
            return False
        columns = len(SegmentFeatures.blank(describer, DEEP_COLUMNS * (self.rgb_stretch is not None)).names)
        return self.classifier.is_consistent(columns, len(keys))


def _stored_name(part: str, name: str) -> str:
    return _STORED_AS.get(f"{part}.{name}", f"{part}.{name}")


def _is_usable(name: str, values: Array) -> bool:
    types = (np.int32,) if name in _INDICES else (np.float32, np.float64)
    return values.dtype in types and bool(np.isfinite(values).all())

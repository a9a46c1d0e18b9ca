"""Girih without QGIS. The names in `__all__` are the public interface; all else may change.

Each name loads on first use, so importing this package needs none of the heavy libraries.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

from .base.errors import GirihError
from .base.version import VERSION as __version__  # noqa: F401

#: The functions of each module of `api`. `__init__.pyi` repeats them for editors and type checkers.
_FUNCTIONS = {
    "jobs": ("run", "threads"),
    "superpixels": ("eslic", "slic", "seeds", "dbscan", "entropy_rate"),
    "regions": ("multiresolution", "felzenszwalb", "mean_shift", "quickshift"),
    "objects": ("whole_objects", "find_objects", "watershed"),
    "classification": ("classify",),
    "accuracy": ("map_accuracy",),
    "change": ("detect_change",),
    "radar": ("polsar_segments", "texture_clusters"),
    "optical": ("pansharpen", "shadow_mask"),
    "saliency": ("forest_edges", "target_regions"),
    "measures": ("describe_segments", "score_segments", "score_mask"),
    "polygons": ("to_polygons",),
}
_HOMES = {name: module for module, names in _FUNCTIONS.items() for name in names}

__all__ = ["GirihError", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".api.{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)

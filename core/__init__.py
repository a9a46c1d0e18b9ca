"""Girih without QGIS. The names in `__all__` are the public interface; all else may change.

Each name loads on first use, so importing this package needs none of the heavy libraries.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

from .base.errors import GirihError
from .base.version import VERSION as __version__  # noqa: F401

_HOMES = {
    "run": "runtime.dispatch",
    "threads": "base.parallel",
    "eslic": "methods.superpixels.eslic",
    "slic": "methods.superpixels.slic",
    "seeds": "methods.superpixels.seeds",
    "dbscan": "methods.superpixels.dbscan",
    "entropy_rate": "methods.superpixels.entropy_rate",
    "felzenszwalb": "methods.regions.felzenszwalb",
    "quickshift": "methods.regions.quickshift",
    "mean_shift": "methods.regions.mean_shift",
    "multiresolution": "methods.regions.multiresolution",
    "forest_edges": "methods.edges.detector",
    "polsar_segments": "methods.polsar.segments",
    "texture_clusters": "methods.texture.clusters",
    "target_regions": "methods.targets.targets",
    "shadow_mask": "methods.shadows.detection",
    "score_segments": "methods.metrics.segments",
    "score_mask": "methods.metrics.masks",
    "describe_segments": "methods.metrics.description",
}

__all__ = ["GirihError", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)

"""Girih without QGIS. The names in `__all__` are the public interface; all else may change.

Each name loads on first use, so importing this package needs none of the heavy libraries.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

from .errors import GirihError
from .version import VERSION as __version__  # noqa: F401

_HOMES = {
    "run": "jobs.dispatch",
    "threads": "parallel",
    "eslic": "superpixels.eslic",
    "slic": "superpixels.slic",
    "seeds": "superpixels.seeds",
    "dbscan": "superpixels.dbscan",
    "entropy_rate": "superpixels.entropy_rate",
    "felzenszwalb": "regions.felzenszwalb",
    "quickshift": "regions.quickshift",
    "mean_shift": "regions.mean_shift",
    "multiresolution": "regions.multiresolution",
    "forest_edges": "edges.detector",
    "polsar_segments": "sar.segments",
    "texture_clusters": "texture.clusters",
    "target_regions": "saliency.targets",
    "shadow_mask": "shadows.detection",
    "score_segments": "metrics.segments",
    "score_mask": "metrics.masks",
    "describe_segments": "metrics.description",
}

__all__ = ["GirihError", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)

"""Seeded scenes with exact truth, for the demo, the tests and the edge trainer."""

from .fields import field_scene
from .materials import Cover
from .sensor import BAND_NAMES, PAN_WEIGHTS, Scene
from .urban import urban_scene

__all__ = ["BAND_NAMES", "PAN_WEIGHTS", "Cover", "Scene", "field_scene", "urban_scene"]

"""All that the algorithms share. Only `Listing` and its parts are offered here, and they need no QGIS."""

from .listing import Group, Listing, Style

__all__ = ["Group", "Listing", "Style"]

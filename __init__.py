"""Girih: object-based image analysis for QGIS Processing."""

from __future__ import annotations

import os
from typing import Any

# Compiled kernels are cached by file path, so a linked checkout should have one path only.
__path__ = [os.path.dirname(os.path.realpath(__file__))]


def classFactory(iface: Any) -> Any:
    """Entry point for QGIS. `qgis_process` passes no interface, and Girih needs none."""
    from .plugin import GirihPlugin

    return GirihPlugin()

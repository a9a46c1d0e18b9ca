"""Girih: object-based image analysis for QGIS Processing."""

from __future__ import annotations

import os
import sys
from typing import Any

# Compiled kernels are cached by file path, so a linked checkout should have one path only.
__path__ = [os.path.dirname(os.path.realpath(__file__))]

# QGIS forgets an unloaded plugin's modules, except those loaded by name. Left over, they would not fit the new ones.
for _stale in [name for name in sys.modules if name.startswith(f"{__name__}.")]:
    del sys.modules[_stale]


def classFactory(iface: Any) -> Any:
    """Entry point for QGIS. `qgis_process` passes no interface."""
    from .plugin import GirihPlugin

    return GirihPlugin(iface)

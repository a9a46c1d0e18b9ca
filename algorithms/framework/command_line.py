"""Under `qgis_process run`, the job's child loads its libraries while QGIS is still starting."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.runtime.launch import start_ahead
from .listing import listed_ids


def prepare_for_command(arguments: Sequence[str]) -> None:
    named = [word for word in arguments[1:] if not word.startswith("-")][:2]
    for algorithm in listed_ids():
        if named == ["run", f"girih:{algorithm}"]:
            start_ahead(algorithm)

"""Keeps Girih's bytecode with its kernels, where Python keeps none beside the source. Standard library only."""

from __future__ import annotations

import marshal
import os
import sys
from importlib.machinery import SOURCE_SUFFIXES, FileFinder, SourceFileLoader
from importlib.util import MAGIC_NUMBER
from pathlib import Path
from typing import Any

from ...base.cached_code import load_code, save_code

_CORE = Path(__file__).parents[2]


def keep_bytecode() -> None:
    """Otherwise a read-only install would spend a quarter of a second of every job on parsing."""
    if sys.dont_write_bytecode or not os.access(_CORE, os.W_OK):
        sys.path_hooks.insert(0, _finder_for)
        for folder in [folder for folder in sys.path_importer_cache if Path(folder).is_relative_to(_CORE)]:
            del sys.path_importer_cache[folder]


def _finder_for(folder: str) -> FileFinder:
    if not Path(folder).is_relative_to(_CORE):
        raise ImportError(folder)
    return FileFinder(folder, (_Loader, SOURCE_SUFFIXES))


class _Loader(SourceFileLoader):
    def source_to_code(self, data: Any, path: Any, *others: Any, **options: Any) -> Any:  # type: ignore[override]
        key = b"\0".join([MAGIC_NUMBER, os.fsencode(path), data])
        if (kept := load_code(key)) is not None:
            return marshal.loads(kept)  # nosec B302
        code = super().source_to_code(data, path, *others, **options)
        save_code(key, marshal.dumps(code))
        return code

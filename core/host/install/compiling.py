"""Compiling the kernels ahead of their first run, and the record that it was done. Standard library only."""

from __future__ import annotations

import hashlib
import os
import platform
import sys
from collections.abc import Mapping
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from ...base.cached_code import load_code, save_code
from ...base.libraries import HUGGING_FACE_HUB, OPTIONAL
from ...base.version import VERSION
from ...io.files.scratch import Scratch
from ...runtime.feedback import Feedback
from ..process.interpreter import library_path
from ..process.launch import ask_child

#: Another version of one of these makes every kernel compile again.
_COMPILERS = ("numpy", "numba", "llvmlite")


def installation_id() -> str:
    """It changes when there are kernels to compile anew. Nothing is imported, so it can be asked while QGIS starts."""
    optional = [library.module.partition(".")[0] for library in OPTIONAL if library is not HUGGING_FACE_HUB]
    facts = (
        *(VERSION, sys.implementation.cache_tag, platform.machine()),
        [(file, os.path.getmtime(file)) for file in map(_file_of, _COMPILERS) if file],
        [module for module in optional if _file_of(module)],
    )
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:16]


def is_compiled() -> bool:
    """The record lies among the kernels, so it goes when they are deleted."""
    return load_code(installation_id().encode()) is not None


def record_compiled(installation: str) -> None:
    save_code(installation.encode(), b"compiled")


def compile_in_background(temporary: Path, feedback: Feedback) -> Mapping[str, str]:
    """In a child with one thread and the lowest priority. Returns the faults by their subject."""
    installation, scratch = installation_id(), Scratch(temporary)
    request: dict[str, Any] = {"folder": str(scratch.path)}
    try:
        faults: dict[str, str] = ask_child("girih.core.host.install.background", request, feedback)["faults"]
    finally:
        scratch.remove()
    if not faults:
        record_compiled(installation)
    return faults


def _file_of(module: str) -> str | None:
    """As a job would find it."""
    found = PathFinder.find_spec(module, library_path())
    return found.origin if found and found.origin and os.path.isfile(found.origin) else None

"""Imports point down only."""

import ast
import sys

import pytest
from support import ROOT

from girih import core

SOURCES = sorted([*ROOT.glob("*.py"), *(ROOT / "algorithms").rglob("*.py"), *(ROOT / "core").rglob("*.py")])
#: What QGIS itself loads of `core`. It must load with no library beside Python's own.
LIGHT = (
    *("core", "core.errors", "core.version", "core.specs", "core.io", "core.io.scratch"),
    *("core.jobs", "core.jobs.launch", "core.jobs.feedback", "core.jobs.dispatch"),
)


def imports(path):
    """(name, whether it is the package's own, whether it is imported when the module loads)."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, False, node in tree.body) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            folder = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
            yield ".".join([*folder, *filter(None, [node.module])]), node.level > 0, node in tree.body


def module_name(path):
    return ".".join(part for part in path.relative_to(ROOT).with_suffix("").parts if part != "__init__")


def height(module):
    parts = module.split(".")
    return 3 if parts[0] != "core" else {"jobs": 2, "io": 1, "tiling": 1}.get([*parts, ""][1], 0)


def is_light(module):
    return module in LIGHT or module.startswith("core.specs.") or height(module) == 3


@pytest.mark.parametrize("path", SOURCES, ids=module_name)
def test_imports_point_down(path):
    module = module_name(path)
    for name, is_own, at_load in imports(path):
        library = name.split(".")[0]
        if is_own:
            assert height(name) <= height(module), name
            assert not (is_light(module) and at_load) or is_light(name), name
        else:
            assert library not in ("girih", "cv2", "skimage", "sklearn", "PyQt5", "PyQt6"), name
            assert library != "qgis" or height(module) == 3, name
            assert library != "osgeo" or height(module) == 3 or module.startswith("core.io"), name
            if is_light(module) and at_load and hasattr(sys, "stdlib_module_names"):
                assert library in (*sys.stdlib_module_names, "qgis"), name


def test_every_public_name_is_there_and_described():
    assert all(getattr(core, name).__doc__ for name in core.__all__)

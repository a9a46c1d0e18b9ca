"""What each layer may import of the outside, and that no two folders or files import each other."""

import ast
import graphlib
import sys

import pytest
from support import ROOT

from girih import core

SOURCES = sorted(
    [*ROOT.glob("*.py"), *(file for top in ("algorithms", "panel", "core") for file in (ROOT / top).rglob("*.py"))]
)
#: What QGIS itself loads of `core`. It must load with no library beside Python's own.
LIGHT = (
    *("core", "core.base", "core.base.errors", "core.base.version", "core.base.libraries", "core.specs"),
    *("core.io", "core.io.files", "core.runtime", "core.runtime.feedback", "core.runtime.dispatch", "core.host"),
    *("core.host.process", "core.host.process.launch", "core.host.process.interpreter", "core.host.process.pipes"),
    *("core.host.install", "core.host.install.diagnosis", "core.host.install.health", "core.host.install.installing"),
    *("core.reports", "core.reports.page", "core.preview", "core.preview.inks", "core.base.folders"),
    "core.base.class_colours",
)
#: Loaded inside the functions that use them, so that the other algorithms run without them.
OPTIONAL = ("cv2", "skimage", "sklearn", "huggingface_hub")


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


def is_in_qgis(module):
    return module.partition(".")[0] != "core"


def folder_of(module):
    return module if ROOT.joinpath(*module.split(".")).is_dir() else module.rpartition(".")[0]


def is_marked_light(module):
    path = ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path.is_file() and "Standard library only." in path.read_text(encoding="utf-8").partition("\n")[0]


def is_light(module):
    return (
        module in LIGHT
        or module.startswith(("core.specs.", "core.io.files."))
        or is_marked_light(module)
        or is_in_qgis(module)
    )


@pytest.mark.parametrize("path", SOURCES, ids=module_name)
def test_a_layer_imports_only_its_own_libraries(path):
    module = module_name(path)
    for name, is_own, at_load in imports(path):
        library = name.split(".")[0]
        if is_own:
            assert not (is_light(module) and at_load) or is_light(name), name
        else:
            assert library not in ("girih", "PyQt5", "PyQt6"), name
            assert not (at_load and library in OPTIONAL), name
            assert library != "qgis" or is_in_qgis(module), name
            assert library != "osgeo" or is_in_qgis(module) or module.startswith("core.io"), name
            if is_light(module) and at_load and hasattr(sys, "stdlib_module_names"):
                assert library in (*sys.stdlib_module_names, "qgis"), name


def test_no_folders_import_each_other():
    uses = {}
    for path in SOURCES:
        folder = folder_of(module_name(path))
        uses.setdefault(folder, set()).update(
            {folder_of(name) for name, is_own, _ in imports(path) if is_own} - {folder}
        )
    graphlib.TopologicalSorter(uses).prepare()  # Raises an error that lists the cycle.
    assert "core.base" in uses["core.methods.edges"]


def test_no_files_import_each_other():
    """Imports inside functions and for type checking count too."""
    modules, uses = set(map(module_name, SOURCES)), {}
    for path in SOURCES:
        used = uses.setdefault(module_name(path), set())
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = [*path.relative_to(ROOT).parts[: -node.level], *filter(None, [node.module])]
                names = (".".join([*source, alias.name]) for alias in node.names)
                used.update(name if name in modules else ".".join(source) for name in names)
    graphlib.TopologicalSorter(uses).prepare()
    assert "core.io.geo.reprojection" in uses["core.io.geo.grid"]


def test_every_public_name_is_there_and_described():
    assert all(getattr(core, name).__doc__ for name in core.__all__)

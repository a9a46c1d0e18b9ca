"""Every public function has a numpydoc docstring whose example runs, and only `run` needs GDAL's bindings."""

import ast
import doctest
import inspect
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from girih import core
from girih.core import simulation

PUBLIC = {name: getattr(module, name) for module in (core, simulation) for name in module.__all__}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}


def failed_examples(name):
    examples = doctest.DocTestParser().get_doctest(FUNCTIONS[name].__doc__, {"np": np, **PUBLIC}, name, None, 0)
    assert examples.examples, name
    return doctest.DocTestRunner().run(examples).failed


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_describes_each_parameter_and_the_result(name):
    sections = r"\nParameters\n-+\n(.*)\n\nReturns\n-+\n.*\nExamples\n-+\n"
    parameters = re.search(sections, inspect.getdoc(FUNCTIONS[name]), re.DOTALL)[1]
    described = [one for line in re.findall(r"(?m)^\**(\w[\w, ]*)", parameters) for one in re.findall(r"\w+", line)]
    assert described == list(inspect.signature(FUNCTIONS[name]).parameters)


def test_the_examples_on_arrays_run_without_gdals_bindings():
    answer = subprocess.run([sys.executable, __file__], capture_output=True, text=True)
    assert answer.returncode == 0, answer.stdout + answer.stderr


def test_the_example_on_files_runs(tmp_path, monkeypatch):
    from support import write_raster

    write_raster(tmp_path / "scene.tif", simulation.urban_scene(192).bands)
    monkeypatch.chdir(tmp_path)
    assert not failed_examples("run")


def test_the_stub_names_every_public_name_where_it_is():
    stub = ast.parse(Path(core.__file__).with_suffix(".pyi").read_text())
    named = {one.name: node.module for node in stub.body if isinstance(node, ast.ImportFrom) for one in node.names}
    assert named == {name: getattr(core, name).__module__.partition(".core.")[2] for name in core.__all__}


if __name__ == "__main__":
    assert "osgeo" not in sys.modules
    sys.modules["osgeo"] = None
    sys.exit(sum(failed_examples(name) for name in FUNCTIONS if name != "run"))

"""The commands and the Python of the manual run on the simulated files."""

import re
import subprocess
from pathlib import Path

import pytest
from product_files import packed, write_sentinel1, write_sentinel2
from support import ROOT, read_features

from girih import core
from girih.algorithms.framework.listing import listed_ids
from girih.core.specs import kinds, spec_for
from girih.scripts.example_commands import commands_in

DOCS = ROOT / "docs"
PAGES = [page for page in sorted(DOCS.rglob("*.md")) if commands_in(page)]


def assert_outputs_exist(command):
    for name, value in command.parameters.items():
        assert not name.startswith("OUTPUT") or Path(value.partition("|")[0]).stat().st_size, name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(DOCS)))
def test_a_pages_commands_run_in_order(page, example_folder, tmp_path):
    for product, write in (("sentinel1.zip", write_sentinel1), ("sentinel2.zip", write_sentinel2)):
        if product in page.read_text(encoding="utf-8"):
            packed(write(tmp_path), example_folder / product)
    for command in commands_in(page):
        choices = [one.name for one in spec_for(command.algorithm).parameters if isinstance(one, kinds.Choice)]
        assert all(command.parameters.get(name, "0").isdigit() for name in choices), "QGIS takes choices by number"
        core.run(command.algorithm, **command.parameters)
        assert_outputs_exist(command)


def test_each_algorithms_page_has_an_example_of_it():
    for algorithm in listed_ids():
        assert algorithm in [command.algorithm for command in commands_in(DOCS / "algorithms" / f"{algorithm}.md")]


def test_the_readmes_commands_run_through_qgis_process(example_folder):
    commands = commands_in(ROOT / "README.md")
    for command in commands:
        answer = subprocess.run([ROOT / "scripts" / "qgis_process", *command.arguments], capture_output=True, text=True)
        assert answer.returncode == 0, answer.stdout + answer.stderr
        assert_outputs_exist(command)
    assert len(commands) == 2


def test_the_python_guides_examples_run(example_folder, capsys):
    pytest.importorskip("rioxarray"), pytest.importorskip("geopandas")
    for example in re.findall(r"```python\n(.*?)```", (DOCS / "python" / "index.md").read_text("utf-8"), re.DOTALL):
        exec(example, {})
    assert {feature["class"] for feature in read_features("map.gpkg")} == {"building", "grass", "paved", "tree"}
    assert float(re.search(r"Overall accuracy: ([\d.]+),", capsys.readouterr().out)[1]) > 0.75

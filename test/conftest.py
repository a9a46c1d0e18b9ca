import os
import shutil

import pytest

# A test that compares two runs must not get the second from the first.
os.environ["GIRIH_CACHE_MB"] = "0"


@pytest.fixture(scope="session")
def example_data(tmp_path_factory):
    from girih.scripts.example_data import write_example_data

    folder = tmp_path_factory.mktemp("examples")
    write_example_data(folder)
    return folder


@pytest.fixture
def example_folder(example_data, tmp_path, monkeypatch):
    """A fresh copy of the manual's simulated files, as the working folder."""
    monkeypatch.chdir(shutil.copytree(example_data, tmp_path / "examples"))
    return tmp_path / "examples"

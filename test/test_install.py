"""The zip, the wheel and "Install dependencies", each as a new user meets it."""

import configparser
import importlib.metadata
import importlib.util
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from osgeo import ogr
from qgis_support import ROOT, Profile, clean_environment, write_town

from girih.core.base.version import VERSION

HOST_PACKAGES = Path(np.__file__).parents[1]


def run_eslic(profile, folder):
    image, output = write_town(folder / "town.tif"), folder / "segments.gpkg"
    return profile.process("run", "girih:eslic", "--", f"INPUT={image}", f"OUTPUT={output}")


def feature_count(path):
    dataset = ogr.Open(str(path))
    return dataset.GetLayer().GetFeatureCount()


def python_without(folder, *absent):
    """A Python that has all the host's packages but some. QGIS takes its packages from the first Python on the path."""
    subprocess.run(["/usr/bin/python3", "-m", "venv", "--without-pip", folder], check=True)
    packages = next(folder.glob("lib/python*/site-packages"))
    for entry in HOST_PACKAGES.iterdir():
        if not entry.name.lower().startswith(absent):
            (packages / entry.name).symlink_to(entry)
    return packages


def write_wheel(folder, name, version, files, requires=()):
    info = f"{name}-{version}.dist-info"
    needs = "".join(f"Requires-Dist: {requirement}\n" for requirement in requires)
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w", strict_timestamps=False) as wheel:
        for path, content in files.items():
            wheel.writestr(path, content)
        wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n{needs}")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(f"{info}/RECORD", "")


def repack(folder, name, requires=()):
    """A wheel of the host's own copy of a library, so that the test needs no network."""
    files = [file for file in (HOST_PACKAGES / name).rglob("*") if file.is_file() and file.suffix != ".pyc"]
    contents = {str(file.relative_to(HOST_PACKAGES)): file.read_bytes() for file in files}
    write_wheel(folder, name, importlib.metadata.version(name), contents, requires)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """One install serves all the tests, since each new place compiles its kernels afresh."""
    folder = tmp_path_factory.mktemp("install")
    packages = python_without(folder / "python", "numba", "llvmlite", "cv2", "skimage")
    profile = Profile(folder, PATH=f"{folder / 'python' / 'bin'}:/usr/bin:/bin", GIRIH_CACHE=str(folder / "cache"))
    return profile, packages


def test_the_zip_meets_the_repositorys_rules(installed):
    path = installed[0].zip
    with zipfile.ZipFile(path) as archive:
        entries = archive.infolist()
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("girih/metadata.txt").decode())
    names = [entry.filename for entry in entries]
    assert path.stat().st_size < 25e6
    assert {"girih/__init__.py", "girih/LICENSE", "girih/README.md", "girih/i18n/girih_fa.qm"} <= set(names)
    assert all(name.startswith("girih/") for name in names)
    refused = r"/\.|\\|__pycache__|__MACOSX|^girih/test/|\.(pyc|exe|dll|so|dylib|bat|sh|ps1|cmd)$"
    assert not [name for name in names if re.search(refused, name)]
    assert not [entry for entry in entries if entry.external_attr >> 16 & 0o111]
    general = dict(metadata["general"])
    assert {"name", "description", "about", "author", "email", "tracker", "repository"} <= set(general)
    assert (general["version"], general["qgisminimumversion"], general["qgismaximumversion"]) == (
        VERSION,
        "3.22",
        "4.99",
    )
    assert f"girih/{general['icon']}" in names


def test_a_broken_algorithm_leaves_the_others(installed):
    profile, _ = installed
    file = profile.plugin / "algorithms" / "dbscan.py"
    source = file.read_text()
    file.write_text("this is not Python")
    listed = profile.process("list").stdout
    file.write_text(source)
    assert "\tgirih:eslic" in listed and "\tgirih:slic" in listed and "\tgirih:dbscan" not in listed


def test_from_the_zip_and_no_numba_to_segments(installed, tmp_path):
    profile, packages = installed
    answer = run_eslic(profile, tmp_path)
    assert answer.returncode != 0 and "Traceback" not in answer.stdout
    assert re.search("Numba.*Install dependencies", answer.stdout), answer.stdout

    (packages / "numba.py").write_text("raise SystemError('built for another NumPy')")
    answer = run_eslic(profile, tmp_path)
    assert "Numba cannot be loaded" in answer.stdout and "Traceback" not in answer.stdout

    wheels = tmp_path / "wheels"
    wheels.mkdir()
    answer = profile.process("run", "girih:installdependencies", "--", f"WHEELS={wheels}")
    assert answer.returncode != 0 and "pip failed" in answer.stdout

    repack(wheels, "llvmlite")
    repack(wheels, "numba", ["llvmlite", "numpy"])
    trap = "raise ImportError('the wrong wheel')"
    write_wheel(wheels, "numba", "99.0", {"numba.py": trap}, ["numpy>=99"])
    for version in (np.__version__, "99.0"):
        write_wheel(wheels, "numpy", version, {"numpy.py": trap})
    answer = profile.process("run", "girih:installdependencies", "--", f"WHEELS={wheels}")
    assert re.search(r"INSTALLED:\s+Numba\n", answer.stdout), answer.stdout
    added = {entry.name.partition("-")[0] for entry in profile.folder.glob("girih/python*/*")}
    assert added == {"numba", "llvmlite"}

    answer = run_eslic(profile, tmp_path)
    assert answer.returncode == 0, answer.stdout
    assert feature_count(tmp_path / "segments.gpkg") > 5


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_gives_the_core_with_no_qgis(tmp_path, source):
    repository = tmp_path / "repository"
    shutil.copytree(ROOT, repository, ignore=shutil.ignore_patterns(".git", "__pycache__", "demo", "dist", ".*_cache"))
    packages = python_without(tmp_path / "python", "qgis", "pyqt", "skimage")
    python = tmp_path / "python" / "bin" / "python"

    def call(*command, cwd=tmp_path, **environment):
        environment = {**clean_environment(), "GIRIH_CACHE": str(tmp_path / "cache"), **environment}
        answer = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
        assert answer.returncode == 0, answer.stderr
        return answer.stdout

    offline = ("--no-index", "--no-build-isolation")
    if source == "git":
        call("git", "init", "--quiet", cwd=repository)
        call("git", "add", ".", cwd=repository)
        call("git", "-c", "user.name=test", "-c", "user.email=", "commit", "--quiet", "-m", "All", cwd=repository)
    location = f"git+{repository.as_uri()}" if source == "git" else repository
    call(sys.executable, "-m", "pip", "wheel", *offline, "--no-deps", location)
    report = call(python, "-m", "pip", "install", *offline, "--no-compile", *tmp_path.glob("girih-*.whl"))
    shutil.rmtree(repository)
    assert report.splitlines()[-1] == f"Successfully installed girih-{VERSION}"
    assert (packages / "numpy").is_symlink()

    if source == "git":
        assert call(python, "-c", "import girih.core; print(girih.core.eslic.__name__)") == "eslic\n"
        return
    write_town(tmp_path / "scene.tif")
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "install.md").read_text(), re.DOTALL)
    assert len(examples) == 2
    call(python, "-c", "\n".join(examples))
    assert feature_count(tmp_path / "segments.gpkg") > 5

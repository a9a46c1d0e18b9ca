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
from urllib.request import url2pathname

import numpy as np
import pytest
from osgeo import ogr
from qgis_support import ROOT, Profile, clean_environment, write_town, write_wheel
from support import read_features

from girih.core.base.version import VERSION
from girih.scripts.headless import PROGRAMS

HOST_PACKAGES = Path(np.__file__).parents[1]


def run_eslic(profile, folder):
    image, output = write_town(folder / "town.tif"), folder / "segments.gpkg"
    return profile.process("run", "girih:eslic", "--", f"INPUT={image}", f"OUTPUT={output}")


def check(profile, folder):
    """The number of problems, and the report."""
    report = folder / "report.html"
    settings = ("WARM_UP=false", f"OUTPUT_REPORT={report}")
    answer = profile.process("run", "girih:checkinstallation", "--", *settings, SERVICE_TOKEN="open-sesame")
    assert answer.returncode == 0 and "open-sesame" not in answer.stdout, answer.stdout
    return int(re.search(r"PROBLEMS:\s+(\d+)", answer.stdout)[1]), report.read_text()


def install(profile, wheels, *settings):
    return profile.process("run", "girih:installdependencies", "--", f"WHEELS={wheels}", *settings)


def added_to(profile):
    return {entry.name.partition("-")[0] for entry in profile.folder.glob("girih/python*/*")}


def feature_count(path):
    dataset = ogr.Open(str(path))
    return dataset.GetLayer().GetFeatureCount()


def python_without(folder, *absent):
    """A Python that has all the host's packages but some. QGIS takes its packages from the first Python on the path."""
    subprocess.run([PROGRAMS / "python3", "-m", "venv", "--without-pip", folder], check=True)
    packages = next(folder.glob("lib/python*/site-packages"))
    for entry in HOST_PACKAGES.iterdir():
        if not entry.name.lower().startswith(absent):
            (packages / entry.name).symlink_to(entry)
    return packages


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
    profile = Profile(
        folder, PATH=f"{folder / 'python' / 'bin'}:{PROGRAMS}:/usr/bin:/bin", GIRIH_CACHE=str(folder / "cache")
    )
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


def test_help_opens_a_page_and_its_picture_from_the_zip(installed):
    answer = installed[0].process("--json", "help", "girih:eslic").stdout
    page = Path(url2pathname(re.search(r'"help_url": "file://(.*)"', answer)[1]))
    assert (page.parent / re.search(r'<img .* src="(.*?)"', page.read_text())[1]).is_file()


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

    broken = "import os; raise SystemError('built for another NumPy, ' + os.environ.get('SERVICE_TOKEN', ''))"
    (packages / "numba.py").write_text(broken)
    problems, report = check(profile, tmp_path)
    assert problems == 1 and re.search("Numba: does not load.*built for another NumPy.*Install dependencies", report)
    assert "open-sesame" not in report and np.__version__ in report
    answer = run_eslic(profile, tmp_path)
    assert "Numba cannot be loaded" in answer.stdout and "Traceback" not in answer.stdout

    wheels = tmp_path / "wheels"
    wheels.mkdir()
    answer = install(profile, wheels)
    assert answer.returncode != 0 and "pip failed" in answer.stdout

    repack(wheels, "llvmlite")
    repack(wheels, "numba", ["llvmlite", "numpy"])
    trap = "raise ImportError('the wrong wheel')"
    write_wheel(wheels, "numba", "99.0", {"numba.py": trap}, ["numpy>=99"])
    for version in (np.__version__, "99.0"):
        write_wheel(wheels, "numpy", version, {"numpy.py": trap})
    answer = install(profile, wheels)
    assert re.search(r"INSTALLED:\s+Numba\n", answer.stdout), answer.stdout
    assert re.search(r"MISSING:\s+OpenCV", answer.stdout) and "checkinstallation" in answer.stdout
    assert added_to(profile) == {"numba", "llvmlite"}

    answer = run_eslic(profile, tmp_path)
    assert answer.returncode == 0, answer.stdout
    assert feature_count(tmp_path / "segments.gpkg") > 5
    problems, report = check(profile, tmp_path)
    assert problems == 0 and re.search(r"Tiny job</td><td>\d+ segments", report)


def test_an_optional_library_is_named_and_installed_around_the_hosts_own(installed, tmp_path):
    """After the test above, which brings Numba."""
    profile, packages = installed
    before, name, trap = added_to(profile), "opencv_contrib_python_headless", "raise ImportError('the wrong wheel')"
    settings = (f"INPUT={write_town(tmp_path / 'town.tif')}", "METHOD=1", f"OUTPUT={tmp_path / 'a.gpkg'}")
    answer = profile.process("run", "girih:slic", "--", *settings)
    assert answer.returncode != 0 and re.search("OpenCV.*Install dependencies", answer.stdout), answer.stdout

    (packages / "cv2.py").write_text("__version__ = '4.9.0'")  # Another plugin's, with no ximgproc.
    for helper in ("kept", "outgrown"):
        write_wheel(tmp_path, helper, "1.0", {f"{helper}.py": ""})
        shutil.unpack_archive(next(tmp_path.glob(f"{helper}-1.0*")), packages, "zip")
        write_wheel(tmp_path, helper, "2.0", {f"{helper}.py": ""})
    write_wheel(tmp_path, "numpy", "99.0", {"numpy.py": trap})
    write_wheel(tmp_path, name, "4.6", {"cv2/__init__.py": trap})
    assert re.search(r"MISSING:\s+OpenCV", install(profile, tmp_path, "OPTIONAL=1").stdout)
    assert added_to(profile) == before

    files = {"cv2/__init__.py": "__version__ = '4.7'", "cv2/ximgproc.py": ""}
    write_wheel(tmp_path, name, "4.7", files, ["numpy", "kept"])
    assert re.search(r"INSTALLED:\s+OpenCV\n", install(profile, tmp_path, "OPTIONAL=1").stdout)
    assert added_to(profile) - before == {"cv2", name}

    write_wheel(tmp_path, "scikit_image", "0.25", {"skimage.py": "__version__ = '0.25'"}, ["numpy", "outgrown>=2"])
    assert re.search(r"INSTALLED:\s+scikit-image\n", install(profile, tmp_path, "OPTIONAL=0").stdout)
    assert added_to(profile) - before == {"cv2", name, "scikit_image", "skimage.py", "outgrown", "outgrown.py"}


def call(*command, cwd):
    environment = {**clean_environment(), "GIRIH_CACHE": str(cwd / "cache")}
    answer = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert answer.returncode == 0, answer.stdout + answer.stderr
    return answer.stdout


def copy_of_checkout(folder):
    unwanted = shutil.ignore_patterns(".git", "__pycache__", "demo", "dist", "build", ".*_cache")
    return shutil.copytree(ROOT, folder / "repository", ignore=unwanted)


def test_pip_installs_from_git_and_leaves_the_hosts_libraries(tmp_path):
    repository, packages = copy_of_checkout(tmp_path), python_without(tmp_path / "python", "qgis", "pyqt", "skimage")
    python, offline = tmp_path / "python" / "bin" / "python", ("--no-index", "--no-build-isolation")
    call("git", "init", "--quiet", cwd=repository)
    call("git", "add", ".", cwd=repository)
    call("git", "-c", "user.name=test", "-c", "user.email=", "commit", "--quiet", "-m", "All", cwd=repository)
    call(sys.executable, "-m", "pip", "wheel", *offline, "--no-deps", f"git+{repository.as_uri()}", cwd=tmp_path)
    report = call(python, "-m", "pip", "install", *offline, "--no-compile", *tmp_path.glob("girih-*.whl"), cwd=tmp_path)
    shutil.rmtree(repository)
    assert report.splitlines()[-1] == f"Successfully installed girih-{VERSION}"
    assert (packages / "numpy").is_symlink()
    assert (packages / "girih" / "py.typed").exists() and (packages / "girih" / "core" / "__init__.pyi").exists()
    write_town(tmp_path / "scene.tif")
    call(python, "-c", "from girih.core import run; run('slic', INPUT='scene.tif', OUTPUT='a.gpkg')", cwd=tmp_path)
    assert feature_count(tmp_path / "a.gpkg") > 5


def test_a_plain_pip_install_goes_from_a_geotiff_to_a_geopackage_with_no_bindings_of_gdal(tmp_path):
    """In an empty environment, with the newest libraries that pip finds."""
    python, repository = tmp_path / "python" / "bin" / "python", copy_of_checkout(tmp_path)
    call(PROGRAMS / "python3", "-m", "venv", "--without-pip", tmp_path / "python", cwd=tmp_path)
    pip = (sys.executable, "-m", "pip", "--python", python, "install", "--quiet", "--no-compile")
    probe = subprocess.run([*pip, "--dry-run", "--no-deps", "--retries", "1", "rioxarray"], capture_output=True)
    if probe.returncode:
        pytest.skip("pip reaches no package index")
    subprocess.run([*pip, f"{repository}[geo]"], check=True)
    shutil.rmtree(repository)
    write_town(tmp_path / "scene.tif")
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "python" / "index.md").read_text(), re.DOTALL)[1]
    call(python, "-c", f"import importlib.util; assert not importlib.util.find_spec('osgeo')\n{example}", cwd=tmp_path)
    features = read_features(tmp_path / "segments.gpkg")
    assert len(features) > 5 and all(one["geometry"].GetArea() == one["area"] == one["pixels"] for one in features)
    assert features[0]["geometry"].GetSpatialReference().GetAuthorityCode(None) == "32639"

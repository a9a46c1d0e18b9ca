"""Finds the host's own Python, and the settings under which it has the host's libraries. Standard library only.

Inside QGIS `sys.executable` is QGIS itself on Windows and macOS, and on Linux the first `python3` on the path.
"""

from __future__ import annotations

import functools
import json
import os
import re
import subprocess  # nosec B404
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
#: Environment variables for what the host has set through calls, which a child cannot inherit.
host_settings: dict[str, str] = {}
#: Those of the host's proxy. They may hold a password, so what children print goes through `without_logins`.
proxy_settings: dict[str, str] = {}
#: Folders of libraries that jobs take before the host's.
own_folders: list[str] = []

_VERSION = f"{sys.version_info[0]}.{sys.version_info[1]}"
_SECONDS_TO_START = 60
_HARMLESS_SETTINGS = ("PYTHONDONTWRITEBYTECODE", "PYTHONPYCACHEPREFIX", "PYTHONNOUSERSITE", "PYTHONWARNINGS")
#: What QGIS is built on. A folder with another copy of one of these belongs to another Python.
_HOSTS_OWN = ("numpy", "osgeo")
#: By itself glibc gives each freed array back, and faults the next one in by small pages, on one thread at a time.
_MALLOC = {
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",
}
_PROBE = """
import sys
sys.path[:] = [folder for folder in sys.path if folder]
import ctypes, importlib.machinery, importlib.util, json, traceback, zlib
faults = {}
for name in sys.argv[1:]:
    try:
        if importlib.util.find_spec(name.partition(".")[0]):
            importlib.import_module(name)
    except Exception as error:
        faults[name] = "".join(traceback.format_exception(type(error), error, error.__traceback__, limit=0))
print("\\nprobe", json.dumps([sys.version, importlib.machinery.EXTENSION_SUFFIXES, faults]))
"""


@dataclass(frozen=True)
class InterpreterSearch:
    """The interpreter, if there is one, and why each candidate before it was passed over."""

    program: str | None
    #: The first that starts at all, which is enough for pip.
    starter: str | None
    refusals: tuple[tuple[str, str], ...]


def find_interpreter() -> str | None:
    return search().program


@functools.cache
def search() -> InterpreterSearch:
    refusals: list[tuple[str, str]] = []
    starter = None
    for candidate in _candidates():
        if (fault := _fault_of(candidate)) is None:
            return InterpreterSearch(str(candidate), str(candidate), tuple(refusals))
        refusals.append((str(candidate), fault))
        starter = starter or (str(candidate) if is_refusal_to_load(fault) else None)
    return InterpreterSearch(None, starter, tuple(refusals))


def is_refusal_to_load(fault: str) -> bool:
    """Whether macOS keeps a library from a signed program, since another maker built it."""
    return re.search("code signature|not valid for use in process|library load disallowed", fault) is not None


def child_environment(first: Sequence[str] = ()) -> dict[str, str]:
    inherited = {
        name: value
        for name, value in os.environ.items()
        if name in _HARMLESS_SETTINGS or not name.startswith(("PYTHON", "__PYVENV"))
    }
    # Girih has its own threads. Those of BLAS would ignore THREADS, and its sums depend on their number.
    single = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1")
    homes = [str(home)] if (home := _lost_home()) else list(dict.fromkeys([sys.base_prefix, sys.base_exec_prefix]))
    python = {
        "PYTHONHOME": os.pathsep.join(homes),
        "PYTHONPATH": os.pathsep.join(folder for folder in (*first, *library_path()) if os.pathsep not in folder),
        "PYTHONIOENCODING": "utf-8",
        # Numba colours every error that it meets and discards while it infers types, which takes time.
        "NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING": "1",
    }
    return {**_MALLOC, **inherited, **host_settings, **proxy_settings, **single, **python, "MALLOC_ARENA_MAX": "2"}


def without_logins(text: str) -> str:
    """Without the user name and password of any address."""
    return re.sub(r"(?<=://)[^/\s]*@", "***@", text)


def library_path() -> list[str]:
    """The host's `sys.path`, with Girih's own folders first and those of other Pythons last."""
    folders = [os.path.abspath(folder) for folder in (*own_folders, *sys.path) if folder and isinstance(folder, str)]
    if _lost_home():
        folders = [folder for folder in folders if not _is_at_home(folder)]
    return sorted(dict.fromkeys(folders), key=is_foreign)


def is_foreign(folder: str) -> bool:
    """Whether `PYTHONPATH` or another plugin put it before the host's libraries, with copies of them inside."""
    settings = [os.path.abspath(entry) for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    is_hosts = Path(folder).is_relative_to(home) if (home := _lost_home()) else _is_at_home(folder)
    if is_hosts and not _names_other_version(folder):
        return False
    if folder in settings:
        return _names_other_version(folder) or any(_holds(folder, name) for name in (*_HOSTS_OWN, "os"))
    for name in _HOSTS_OWN:
        origin = getattr(sys.modules.get(name), "__file__", None)
        if origin and _holds(folder, name):
            source = str(Path(os.path.abspath(origin)).parents[1])
            if source != folder and source not in settings and not _lost_home():
                return True
    return False


def _lost_home() -> Path | None:
    """The home of the running program's Python, where the path or PYTHONHOME has made it start in another's."""
    home = _running_program().parent.parent
    has_python = any((home / name / f"python{_VERSION}" / "os.py").is_file() for name in ("lib", "lib64"))
    return home if sys.platform == "linux" and has_python and home != Path(sys.base_prefix).resolve() else None


def _running_program() -> Path:
    return Path(os.path.realpath("/proc/self/exe"))


def _is_at_home(folder: str) -> bool:
    return any(Path(folder).is_relative_to(home) for home in (sys.prefix, sys.base_prefix))


def _names_other_version(folder: str) -> bool:
    found = re.search(r"python(\d)\.?(\d+)[\\/](lib[\\/])?(site|dist)-packages", folder, re.IGNORECASE)
    return found is not None and f"{found[1]}.{found[2]}" != _VERSION


def _holds(folder: str, module: str) -> bool:
    return any(os.path.isfile(os.path.join(folder, module + ending)) for ending in (".py", f"{os.sep}__init__.py"))


def _candidates() -> Iterator[Path]:
    """The likeliest first, and never by the path."""
    own, running = Path(sys.executable or sys.prefix), _running_program()
    folders = [running.parent] if running.is_file() else []
    for home in (Path(sys.prefix), Path(sys.base_prefix)):
        folders += [home, home / "bin", home.parent / "MacOS"]
    folders += [own.parent, own.parent / "bin"]
    names = ("python.exe", "python3.exe") if sys.platform == "win32" else (f"python{_VERSION}", "python3", "python")
    files = [folder / name for folder in folders for name in names]
    is_inside = own.parent in (Path(sys.prefix, "bin"), Path(sys.prefix, "Scripts"))
    if own.name.lower().startswith("python") and is_inside and not _lost_home():
        files.insert(0, own)
    seen = set()
    for file in files:
        if os.path.isfile(file) and os.path.realpath(file) not in seen:
            seen.add(os.path.realpath(file))
            yield file


def _fault_of(candidate: Path) -> str | None:
    try:
        version, suffixes, _ = _probe(candidate)
        if version.split(".")[:2] != _VERSION.split(".") or suffixes != EXTENSION_SUFFIXES:
            return f"It is another Python, {version}."
        is_same_build = version == sys.version
        if is_same_build and sys.platform != "darwin":
            return None
        faults = _probe(candidate, "numpy", "osgeo.gdal", "scipy.ndimage", "llvmlite.binding", "cv2", "sklearn")[2]
    except OSError as error:
        return f"It does not start: {error}"
    # A library that is broken in itself is no reason to run inside QGIS, where it could do more harm.
    for module, fault in faults.items():
        if is_refusal_to_load(fault) or (not is_same_build and module.partition(".")[0] in _HOSTS_OWN):
            return f"It cannot load {module}: {fault}"
    return None


def _probe(candidate: Path, *modules: str) -> tuple[str, list[str], dict[str, str]]:
    try:
        answer = subprocess.run(  # nosec B603
            [str(candidate), *([] if modules else ["-S"]), "-c", _PROBE, *modules],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            env=child_environment(),
            timeout=_SECONDS_TO_START,
            creationflags=NO_WINDOW,
        )
    except subprocess.TimeoutExpired:
        raise OSError(f"no answer in {_SECONDS_TO_START} seconds") from None
    if found := re.search(rb"^probe (\[.*\])\s*$", answer.stdout, re.MULTILINE):
        version, suffixes, faults = json.loads(found[1])
        return version, suffixes, faults
    last_words = answer.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    raise OSError(last_words or f"exit code {answer.returncode}")

"""Adds libraries to a folder of Girih's own with pip, around what the host has. Standard library only."""

from __future__ import annotations

import importlib
import importlib.metadata
import re
import shutil
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from ...base.errors import GirihError
from ...base.libraries import NUMBA, NUMPY, Library
from ...io.files.replacing import Moves
from ...io.files.scratch import Scratch, new_folder
from ...runtime.feedback import Feedback
from ..process.interpreter import find_interpreter, is_foreign, is_refusal_to_load, library_path, search
from .health import State, run_python, state_of, why_no_wheel

_VERSION = re.compile(r"\d+(\.\d+)*((a|b|rc)\d+)?(\.post\d+)?(\.dev\d+)?")


class Offline(GirihError):
    """No index answers, so the next library would fail as well."""


def install(library: Library, states: Sequence[State], folder: Path, wheels: str, feedback: Feedback) -> None:
    """Nothing reaches `folder` unless it loads, and the libraries that are fit in `states` stay as they are."""
    if search().starter is None:
        raise GirihError(f"QGIS's Python program was not found; install {library.title} with QGIS's installer.")
    fit = {state.library: state.version for state in states if state.is_fit}
    if not wheels and (obstacle := why_no_wheel(library, fit[NUMPY])):
        raise GirihError(obstacle)
    present = _distributions()
    for name in (library.distribution, *(["llvmlite"] if library is NUMBA else [])):
        present.pop(_normal(name), None)
    fixed = {_normal(one.distribution): _plain(version) for one, version in fit.items()}
    fixed |= {name: present[name] for name in ("llvmlite", "setuptools") if name in present}
    try:
        with ExitStack() as stack:
            folder.mkdir(parents=True, exist_ok=True)
            scratch = Scratch(folder.parent)
            stack.callback(scratch.remove)
            # The host's lesser packages serve if they can. If one is too old or broken, jobs get their own.
            for lesser in (present, {}):
                trial, fault = _try(library, fixed, lesser, scratch.path, wheels, feedback)
                if not fault:
                    return _adopt(trial, folder, scratch.path)
    except OSError as error:
        raise GirihError(
            f"{folder} cannot be changed ({error.strerror}); check the disk, restart QGIS and try again."
        ) from None
    raise GirihError(fault)


def _try(
    library: Library, fixed: Mapping[str, str], lesser: Mapping[str, str], work: Path, wheels: str, feedback: Feedback
) -> tuple[Path, str]:
    """Install into a new folder. Returns it, and the fault if another choice of packages might mend it."""
    trial, stand_ins = new_folder(work), new_folder(work)
    # With "--target" pip ignores what is installed, so an empty wheel stands in for each package of the host's.
    files = {name: _empty_wheel(stand_ins, name, version) for name, version in {**lesser, **fixed}.items()}
    constraints = stand_ins / "constraints.txt"
    constraints.write_text("".join(f"{name} @ {files[name].as_uri()}\n" for name in lesser if name not in fixed))
    arguments = ["-m", "pip", "--disable-pip-version-check", "--no-input", "install", "--no-user", "--no-compile"]
    arguments += ["--no-warn-conflicts", "--only-binary", ":all:", "--target", str(trial), "-c", str(constraints)]
    arguments += ["--no-index", "--find-links", str(Path(wheels).absolute())] if wheels else ["--retries", "2"]
    arguments += [str(library.requirement), *(str(files[name]) for name in fixed)]
    status, output = run_python(str(search().starter), arguments, feedback.cancelled)
    of_stand_ins = re.compile(f"{stand_ins.name}|^Installing collected|^Successfully installed")
    feedback.log("\n".join(line for line in output.splitlines() if line.strip() and not of_stand_ins.search(line)))
    if "No module named pip" in output:
        raise Offline(f"This Python has no pip; install pip, or {library.by_system or 'the library by other means'}.")
    if status != 0:
        remedy = (
            "add its wheels to WHEELS"
            if wheels
            else "check the internet connection and the proxy in QGIS's options, or name a folder of WHEELS"
        )
        fault = f"pip failed to install {library.title}, as the log shows; {remedy}."
        if not re.search("conflict|constraint", output.replace(constraints.name, ""), re.IGNORECASE):
            raise (Offline if "Retrying (" in output else GirihError)(fault)
        return trial, fault
    for record in trial.glob("*.dist-info"):
        if _normal(record.name.partition("-")[0]) in files:
            shutil.rmtree(record)
    if find_interpreter() is None:  # Here an import could not be taken back.
        return trial, ""
    state = state_of(library, feedback.cancelled, [str(trial)])
    if state.is_fit or is_refusal_to_load(state.fault):  # What macOS refuses to the child, it allows to QGIS.
        return trial, ""
    remedy = library.by_system or "report it"
    return trial, f"{library.title} was not installed, since pip's copy {state.text}; {remedy}."


def _adopt(trial: Path, folder: Path, work: Path) -> None:
    """Whole packages are replaced, so that two releases, or two builds of `cv2`, never mix."""
    entries = [entry for entry in trial.iterdir() if entry.name not in ("bin", "Scripts", "__pycache__")]
    records = {_normal(entry.name.partition("-")[0]) for entry in entries if entry.suffix == ".dist-info"}
    earlier = {folder / entry.name for entry in entries if (folder / entry.name).exists()}
    earlier |= {entry for entry in folder.glob("*.dist-info") if _normal(entry.name.partition("-")[0]) in records}
    aside, moves = new_folder(work), Moves()
    try:
        for entry in earlier:
            moves.move(entry, aside / entry.name)
        for entry in entries:
            moves.move(entry, folder / entry.name)
    except OSError:
        moves.undo()
        raise
    importlib.invalidate_caches()
    search.cache_clear()


def _distributions() -> dict[str, str]:
    """The version of each package that a job would import."""
    found: dict[str, str] = {}
    for one in importlib.metadata.distributions(path=[folder for folder in library_path() if not is_foreign(folder)]):
        try:
            name, version = one.metadata["Name"], _plain(one.version)
        except (KeyError, OSError, TypeError, ValueError):  # What a failed install left.
            continue
        if name and version and re.fullmatch(r"[A-Za-z0-9]([\w.-]*[A-Za-z0-9])?", name, re.ASCII):
            found.setdefault(_normal(name), version)
    return found


def _empty_wheel(folder: Path, name: str, version: str) -> Path:
    file, record = folder / f"{name}-{version}-py3-none-any.whl", f"{name}-{version}.dist-info"
    with zipfile.ZipFile(file, "w") as wheel:
        wheel.writestr(f"{record}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
        wheel.writestr(f"{record}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(f"{record}/RECORD", "")
    return file


def _normal(name: str) -> str:
    return re.sub(r"[-_.]+", "_", name).lower()


def _plain(version: str) -> str:
    """Without a distribution's own ending, which pip may not take."""
    found = _VERSION.match(version)
    return found[0] if found else ""

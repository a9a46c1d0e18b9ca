"""What "Check installation" finds, in a form that is fit for a bug report. Standard library only."""

from __future__ import annotations

import contextlib
import os
import platform
import re
import shutil
import sys
from pathlib import Path

from ...base.errors import GirihError
from ...base.folders import feature_cache, is_writable, kernel_cache
from ...base.libraries import NUMPY, OPTIONAL, REQUIRED
from ...base.version import VERSION
from ...io.files.scratch import Scratch
from ...reports.page import Report
from ...runtime.feedback import Feedback
from ..process import interpreter
from ..process.launch import ask_child
from .compiling import installation_id, record_compiled
from .health import State, state_of, why_no_wheel

#: Room for the compiled kernels, and for the working files of a modest scene.
_LEAST_FREE_BYTES = 500 << 20
_SHOWN_SETTINGS = (
    "PYTHONHOME",
    "PYTHONPATH",
    "PROJ_DATA",
    "PROJ_LIB",
    "GDAL_DATA",
    "GIRIH_CACHE",
    "GIRIH_CACHE_MB",
    "NUMBA_DISABLE_JIT",
)
_SECRET_NAME = re.compile("TOKEN|SECRET|PASSW|CREDENTIAL|KEY", re.IGNORECASE)


class Diagnosis:
    """Each finding goes to the log as it is made."""

    def __init__(self, feedback: Feedback) -> None:
        self.problems: list[tuple[str, str]] = []
        self._sections: dict[str, list[tuple[str, str]]] = {}
        self._feedback = feedback

    def note(self, section: str, subject: str, finding: str) -> None:
        self._sections.setdefault(section, []).append((subject, without_secrets(finding)))
        self._feedback.log(f"{subject}: {without_secrets(finding)}")

    def complain(self, problem: str, remedy: str) -> None:
        self.problems.append((without_secrets(problem), without_secrets(remedy)))
        self._feedback.warn("{} Remedy: {}".format(*self.problems[-1]))

    def html(self) -> str:
        report = Report("Girih's installation")
        report.heading(f"Problems: {len(self.problems)}")
        if self.problems:
            report.table(("Problem", "Remedy"), self.problems)
        for section, rows in self._sections.items():
            report.heading(section)
            report.table((), rows)
        return report.html()


def diagnose(host: str, temporary: Path, warm_up: bool, feedback: Feedback) -> Diagnosis:
    found = Diagnosis(feedback)
    found.note("Computer", "Girih", f"{VERSION}, in {host}")
    found.note("Computer", "System", f"{platform.platform()}, {platform.machine()}, {os.cpu_count()} cores")
    _check_interpreter(found)
    states = [state_of(library, feedback.cancelled) for library in (*REQUIRED, *OPTIONAL)]
    _check_libraries(found, states)
    _check_folder(found, "Compiled kernels", kernel_cache(), "set the environment variable GIRIH_CACHE to another")
    found.note("Caches and disk", "Segments and features", f"{feature_cache()}: {_megabytes_in(feature_cache())} MB")
    has_room = _check_folder(found, "Temporary files", temporary, "choose another in Options > Processing > General")
    for folder in interpreter.own_folders:
        found.note("Caches and disk", "Installed libraries", f"{folder}: {_megabytes_in(Path(folder))} MB")
    if has_room and all(state.is_fit for state in states if state.library in REQUIRED):
        _try_jobs(found, [state.library.module for state in states if state.is_fit], temporary, warm_up, feedback)
    else:
        found.note("Jobs", "Tiny job", "not tried, because of the problems above")
    feedback.log(f"Problems: {len(found.problems)}")
    return found


def without_secrets(text: str) -> str:
    """Without the user's name in paths, and what the message of a broken library may have quoted."""
    for name, value in os.environ.items():
        if _SECRET_NAME.search(name) and len(value) >= 8:
            text = text.replace(value, "***")
    text = interpreter.without_logins(text)
    home = os.path.expanduser("~").rstrip("\\/")
    if len(Path(home).parts) > 1:
        pattern = r"[\\/]+".join(map(re.escape, re.split(r"[\\/]", home)))
        text = re.sub(rf"(?<![\w.]){pattern}(?![\w.-])", "~", text, flags=re.IGNORECASE)
    return text


def _check_interpreter(found: Diagnosis) -> None:
    interpreter.search.cache_clear()
    search = interpreter.search()
    found.note("Python", "Python", f"{sys.version}, at home in {sys.base_prefix}")
    for candidate, fault in search.refusals:
        found.note("Python", "Passed over", f"{candidate}. {fault}")
    found.note("Python", "Interpreter for jobs", search.program or "none")
    if search.program is None:
        remedy = "Reinstall QGIS with its Python program."
        if search.starter is not None:
            remedy = "macOS lets only QGIS itself load pip's libraries. Save your project before a job, or use "
            remedy += "conda-forge's QGIS."
        found.complain("Jobs run inside QGIS, where a crash would close it and Cancel is slower.", remedy)
    for folder in filter(interpreter.is_foreign, interpreter.library_path()):
        found.note("Python", "Searched last, as another Python's", folder)
    if proxy := interpreter.proxy_settings.get("HTTPS_PROXY"):
        found.note("Python", "Proxy", proxy)
    for name in _SHOWN_SETTINGS:
        if value := interpreter.host_settings.get(name) or os.environ.get(name):
            found.note("Python", name, value)


def _check_libraries(found: Diagnosis, states: list[State]) -> None:
    numpy = next(state.version for state in states if state.library is NUMPY)
    for state in states:
        library = state.library
        remedy = why_no_wheel(library, numpy) or f"{library.remedy[0].upper()}{library.remedy[1:]}."
        if state.is_fit:
            found.note("Libraries", library.title, f"{state.text}, in {os.path.dirname(state.file)}")
        elif library in OPTIONAL and not state.is_present:
            found.note("Libraries", library.title, f"missing, and only some algorithms need it. {remedy}")
        else:
            found.note("Libraries", library.title, state.text)
            found.complain(f"{library.title}: {state.text}.", remedy)


def _check_folder(found: Diagnosis, purpose: str, folder: Path, way_to_move: str) -> bool:
    if not is_writable(folder):
        found.note("Caches and disk", purpose, f"{folder}: cannot be written")
        found.complain(f"{purpose} cannot be written in {folder}.", f"Allow writing to that folder, or {way_to_move}.")
        return False
    free = shutil.disk_usage(folder).free
    found.note("Caches and disk", purpose, f"{folder}: {_megabytes_in(folder)} MB, and {free / 2**30:.1f} GB free")
    if free < _LEAST_FREE_BYTES:
        problem = f"{purpose} have only {free >> 20} MB of free disk in {folder}."
        found.complain(problem, f"Free some space for that folder, or {way_to_move}.")
    return True


def _megabytes_in(folder: Path) -> int:
    size = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with contextlib.suppress(OSError):
                size += os.lstat(os.path.join(parent, name)).st_size
    return size >> 20


def _try_jobs(found: Diagnosis, modules: list[str], temporary: Path, warm_up: bool, feedback: Feedback) -> None:
    scratch = Scratch(temporary)
    request = {"folder": str(scratch.path), "modules": modules, "warm_up": warm_up}
    try:
        if interpreter.find_interpreter() is None:
            from .warm_up import try_jobs

            outcome = try_jobs(request, feedback)
        else:
            outcome = ask_child("girih.core.host.install.warm_up", request, feedback)
    except GirihError as error:
        outcome = {"notes": {"Tiny job": "failed"}, "faults": {"A trial job": str(error)}}
    finally:
        scratch.remove()
    if warm_up and not outcome["faults"]:
        record_compiled(installation_id())
    for subject, finding in outcome["notes"].items():
        found.note("Jobs", subject, finding)
    for subject, fault in outcome["faults"].items():
        remedy = f"Delete {kernel_cache()} and check again. If it still fails, report it with this page."
        if subject == "PROJ":
            remedy = "Remove PROJ_LIB and PROJ_DATA from the environment; another program, such as PostGIS, sets them."
        found.complain(f"{subject} failed: {fault}", remedy)

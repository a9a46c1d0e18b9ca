"""Whether each library loads in the interpreter that runs the jobs. Standard library only."""

from __future__ import annotations

import json
import os
import platform
import re
import subprocess  # nosec B404
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec

from ...base.libraries import NUMBA, Library, release_of
from ...runtime.feedback import Cancelled
from ..process.interpreter import NO_WINDOW, child_environment, find_interpreter, without_logins

_PROBE = """
import sys
sys.path[:] = [folder for folder in sys.path if folder]
import importlib, importlib.util, json
name = sys.argv[1].partition(".")[0]
facts = {"is_present": importlib.util.find_spec(name) is not None}
try:
    importlib.import_module(sys.argv[1])
    facts.update(version=sys.modules[name].__version__, file=sys.modules[name].__file__)
except Exception as error:
    facts["fault"] = "%s: %s" % (type(error).__name__, error)
print("\\nprobe", json.dumps(facts))
"""


@dataclass(frozen=True)
class State:
    library: Library
    is_present: bool
    version: str = ""
    file: str = ""
    fault: str = ""

    @property
    def is_fit(self) -> bool:
        return not self.fault and release_of(self.version) >= self.library.oldest

    @property
    def text(self) -> str:
        if not self.is_present:
            return "missing"
        if self.fault:
            return f"does not load ({' '.join(self.fault.split())[:400]})"
        return self.version if self.is_fit else f"{self.version}, which is too old"


def state_of(library: Library, cancelled: Callable[[], bool], first: Sequence[str] = ()) -> State:
    """`first` are folders to look in before the usual ones."""
    if (interpreter := find_interpreter()) is None:
        return _state_here(library)
    status, output = run_python(interpreter, ["-c", _PROBE, library.module], cancelled, first)
    if status == 0 and (found := re.search(r"^probe (\{.*\})\s*$", output, re.MULTILINE)):
        return State(library, **json.loads(found[1]))
    return State(library, True, fault=f"it ends Python with exit code {status}")


def run_python(
    interpreter: str, arguments: Sequence[str], cancelled: Callable[[], bool], first: Sequence[str] = ()
) -> tuple[int, str]:
    """The exit code and all that was printed."""
    with subprocess.Popen(  # nosec B603
        [interpreter, *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        cwd=os.path.dirname(interpreter),  # "-m" imports from there, so it must not be a folder of the user's.
        env=child_environment(first),
        creationflags=NO_WINDOW,
    ) as process:
        while not cancelled():
            try:
                output = process.communicate(timeout=0.2)[0]
            except subprocess.TimeoutExpired:
                continue
            return process.returncode, without_logins(output.decode(errors="replace"))
        process.kill()
    raise Cancelled


def why_no_wheel(library: Library, numpy_version: str) -> str:
    """Why pip cannot bring a library to this computer, with the way out. Empty if nothing is known against it."""
    is_intel_mac = sys.platform == "darwin" and platform.machine() == "x86_64"
    if library is not NUMBA or not is_intel_mac or release_of(numpy_version) < (2, 4):
        return ""
    return (
        f"Numba's last wheels for Intel Macs (0.62) need NumPy 2.3 or older, and this QGIS has {numpy_version}; "
        'use QGIS 3.40, or conda-forge\'s: conda create -n qgis -c conda-forge qgis scipy numba "numpy<2.4".'
    )


def _state_here(library: Library) -> State:
    name = library.module.partition(".")[0]
    try:
        import_module(library.module)
        return State(library, True, sys.modules[name].__version__, sys.modules[name].__file__ or "")
    except Exception as error:  # A broken install can raise anything.
        return State(library, name in sys.modules or find_spec(name) is not None, fault=repr(error))

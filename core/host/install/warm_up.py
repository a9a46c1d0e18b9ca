"""Trial jobs: a tiny one for "Check installation", or enough of them to compile every kernel."""

from __future__ import annotations

import time
import traceback
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, NoReturn

from ...base.errors import GirihError
from ...runtime.dispatch import run_job
from ...runtime.feedback import Cancelled, Feedback
from ...specs import algorithm_ids, kinds, spec_for
from ..process.child import carry_out

Values = dict[str, Any]

_TINY = ("slic", {"INPUT": "town"})
#: The most used are compiled first. The panel needs no kernel that these do not.
_FIRST = ("classify", "wholeobjects", "findobjects", "eslic", "pickobjects", "multiresolution", "detectchange")
_RADAR = ({"INPUT": "radar"}, {"INPUT": "powers", "RADIOMETRY": "power"})
#: Where an image alone will not do. A file goes by its name in `trial_files`. Choices are varied on the first.
_BASES: Mapping[str, tuple[Values, ...]] = {
    "classify": (
        {"INPUT": "town", "SAMPLES": "squares", "FIELD": "class"},
        {"INPUT": "large", "SAMPLES": "points", "FIELD": "class", "MIN_SIZE": 200},
    ),
    "composite": ({"INPUTS": "town"},),
    "decompose": ({"INPUT": "radar"}, {"INPUT": "powers", "RADIOMETRY": "power", "METHOD": "dual"}),
    "describesegments": ({"INPUT": "town", "LABELS": "labels"}, {"INPUT": "holed", "OBJECTS": "squares"}),
    "detectchange": ({"INPUT": "town", "LATER": "holed"}, {"INPUT": "town", "LATER": "holed", "SAMPLES": "changes"}),
    "evaluatemap": (
        {"INPUT": "classes", "REFERENCE": "points", "FIELD": "class"},
        {"INPUT": "mercator", "REFERENCE_CLASSES": "mercator"},
    ),
    "evaluatemask": (
        {"MASK": "mask", "REFERENCE_MASK": "mask", "TOLERANCE": 1},
        {"MASK": "mask", "REFERENCE": "squares"},
    ),
    "evaluatesegments": ({"LABELS": "labels", "REFERENCE": "squares", "INPUT": "town"},),
    "findobjects": ({"INPUT": "town", "EXAMPLES": "squares"},),
    "frost": _RADAR,
    "importpolsar": _RADAR,
    "importscene": ({"INPUT": "product"},),
    "pansharpen": ({"INPUT": "coarse", "PAN": "pan"},),
    "pauli": _RADAR,
    "pickobjects": ({"INPUT": "town", "PROMPTS": "points"},),
    "polsarsegments": _RADAR,
    "refinedlee": _RADAR,
    "removeshadows": ({"INPUT": "town"},),
    "samplepoints": ({"INPUT": "classes", "COUNT": 40, "MINIMUM": 2},),
    "shadows": ({"INPUT": "town"}, {"INPUT": "holed"}, {"INPUT": "coarse", "PAN": "pan"}),
    "slic": ({"INPUT": "town"}, {"INPUT": "holed"}, {"INPUT": "mercator"}, {"INPUT": "town", "EXTRA": "turned"}),
    "squareoutlines": ({"INPUT": "squares"},),
    "trainedges": ({"INPUT": "town", "REFERENCE": "squares", "PATCHES": 1000},),
}
#: What reaches kernels that no choice does. Each is tried on the algorithms that have its parameters.
_SETTINGS: tuple[Values, ...] = (
    {"TILE_SIZE": 64},
    {"OUTLINE_TOLERANCE": 1},
    {"MIN_SIZE": 20},
    {"BARRIERS": "squares"},
    {"FINER": "labels"},
    {"EDGES": "mask"},
    {"LEVEL": 0.3, "TILE_SIZE": 64},
    {"EXAMPLES": "squares"},
    {"MARKERS": "points"},
)
#: The first two change no kernel, deep features would fetch their weights unasked, and the rest need a whole product.
_UNVARIED = ("RADIOMETRY", "FILL", "FEATURES", "HEIGHTS", "FLATTEN", "DENOISE")
#: Choices that would fetch weights, or that do not fit the first base.
_UNTRIED = ("sam", "dual")
_IMAGES = ({"INPUT": "town"}, {"INPUT": "holed"}, {"INPUT": "collared"}, {"INPUT": "pan"})


def serve(request: dict[str, Any]) -> NoReturn:
    carry_out(lambda feedback, _: try_jobs(request, feedback))


def try_jobs(request: Mapping[str, Any], feedback: Feedback) -> dict[str, dict[str, str]]:
    """Notes and faults, each by its subject."""
    from .trial_files import trial_crs, write_trial_files

    notes: dict[str, str] = {}
    faults: dict[str, str] = {}
    try:
        crs = trial_crs()
    except RuntimeError as error:
        crs, faults["PROJ"] = "", str(error)
    folder, start = Path(request["folder"]), time.monotonic()
    files = write_trial_files(folder, crs)
    feedback.stage("Running a tiny job")
    try:
        notes["Tiny job"] = f"{_run(*_TINY, files, folder, feedback)['SEGMENT_COUNT']} segments"
    except Cancelled:
        raise
    except Exception as error:  # Whatever it is, the report should hold it.
        return {"notes": {"Tiny job": "failed"}, "faults": {**faults, "The tiny job": _described(error)}}
    if request["warm_up"] and not faults:
        names = dict.fromkeys([*_FIRST, *algorithm_ids()])
        trials = [(name, values) for name in names for values in trials_of(name, request["modules"])]
        for number, (algorithm, values) in enumerate(trials):
            if not number or algorithm != trials[number - 1][0]:
                feedback.stage(f"Compiling {algorithm}")
            try:
                _run(algorithm, values, files, folder, feedback)
            except Cancelled:
                raise
            except Exception as error:
                faults.setdefault(algorithm, f"with {values}: {_described(error)}")
            feedback.progress((number + 1) / len(trials))
        tried = {algorithm for algorithm, _ in trials}
        notes["Warm-up"] = f"{len(tried)} algorithms in {len(trials)} jobs, in {time.monotonic() - start:.0f} seconds"
        if left_out := sorted(set(algorithm_ids()) - tried):
            notes["Left out for want of a library"] = ", ".join(left_out)
    return {"notes": notes, "faults": faults}


def trials_of(algorithm: str, modules: Collection[str]) -> Iterator[Values]:
    """Those that need only these modules, and no download."""
    spec, bases = spec_for(algorithm), _BASES.get(algorithm, _IMAGES)
    names = {parameter.name for parameter in spec.parameters}
    changes = [settings for settings in _SETTINGS if names >= set(settings)]
    for parameter in (parameter for parameter in spec.parameters if parameter.name not in _UNVARIED):
        if isinstance(parameter, kinds.Choice):
            changes += [{parameter.name: key} for key in parameter.keys if key not in (parameter.default, *_UNTRIED)]
        elif isinstance(parameter, kinds.Flag):
            changes.append({parameter.name: not parameter.default})
    defaults = {parameter.name: parameter.default for parameter in spec.parameters}
    for values in (*bases, *({**bases[0], **change} for change in changes)):
        needed = spec.libraries({**defaults, **values})
        if all(library.module in modules for library in needed):
            yield values


def _run(algorithm: str, values: Values, files: Mapping[str, str], folder: Path, feedback: Feedback) -> Values:
    given = dict(values)
    for parameter in spec_for(algorithm).parameters:
        if isinstance(parameter, kinds.Output):
            extension = {kinds.RasterOutput: "tif", kinds.VectorOutput: "gpkg"}.get(type(parameter), "out")
            given[parameter.name] = str(folder / f"{parameter.name}.{extension}")
        elif isinstance(parameter, kinds.Location) and parameter.name in values:
            given[parameter.name] = files[values[parameter.name]]
        elif parameter.name == "CACHE":  # A kept result would skip kernels, and take the room of the user's own.
            given["CACHE"] = 0
    for earlier in folder.glob("OUTPUT*"):
        earlier.unlink()
    return run_job(algorithm, given, _Quiet(feedback))


def _described(error: Exception) -> str:
    if isinstance(error, GirihError):
        return str(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{error!r:.600}, in {Path(place.filename).name} at line {place.lineno}."


class _Quiet:
    """Passes on Cancel alone."""

    def __init__(self, feedback: Feedback) -> None:
        self._feedback = feedback

    def log(self, text: str) -> None:
        return

    warn = stage = log

    def progress(self, fraction: float) -> None:
        return

    def cancelled(self) -> bool:
        return self._feedback.cancelled()

"""From two dates to a map of what changed."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...base.blas import one_blas_thread
from ...base.errors import GirihError
from ...io.class_models import load_class_model
from ...methods.change.learning import split_classes
from ...pipeline.class_outputs import log_class_codes
from ...pipeline.reference.training import open_samples
from ...reports.change import write_area_table
from ...runtime.job import Job
from .mapping import ChangeMap, measure_classes, write_map
from .opening import open_dates
from .reporting import area_table, write_report
from .scoring import differences, learned, segment_dates
from .transitions import classify_dates, imagery_for_model


def run(job: Job) -> dict[str, Any]:
    if job["SAMPLES"] and (job["THRESHOLD"] or 0) > 1:
        raise GirihError(f"THRESHOLD is {job['THRESHOLD']:g}, but with SAMPLES scores run from 0 to 1; lower it.")
    with one_blas_thread():
        return _detect(job)


def _detect(job: Job) -> dict[str, Any]:
    model = load_class_model(job["MODEL"]) if job["MODEL"] else None
    dates = open_dates(job, model)
    grid = dates.pair.grid
    classified = None if model is None else imagery_for_model(job, dates, model)
    samples = open_samples(job, grid, job.warn) if job["SAMPLES"] else None
    if samples is not None:
        split_classes(samples.legend.keys)  # Refused before the work.
    is_deep = (samples is not None and job["FEATURES"] == "deep") or (model and model.rgb_stretch is not None)
    for name, is_set in (("FEATURES", job["FEATURES"] == "deep"), ("WEIGHTS", job["WEIGHTS"])):
        if is_set and not is_deep:
            job.warn(f"{name} is not used: deep features need SAMPLES with FEATURES set to deep, or a deep MODEL.")
    # The scores take up to this share of the run, and the model the rest.
    share = 0.8 if model is None else 0.4
    compared = share if samples is None else share / 2

    segments = segment_dates(job, dates, 0.8 * compared)
    scores = differences(job, dates, segments, compared)
    if samples is not None:
        scores = learned(job, dates, segments, scores, samples, compared, share)
    if job["THRESHOLD"] is not None:
        scores = replace(scores, threshold=job["THRESHOLD"])
    transitions = None
    if model is not None and classified is not None:
        transitions = classify_dates(job, classified, model, segments, share, 0.8)

    change, areas = measure_classes(job, ChangeMap(dates.pair.name, grid, segments, scores, transitions), 0.82)
    changed = float(areas.pixels[1:].sum() / areas.pixels.sum())
    job.log(f"{areas.pixels.sum() / grid.whole.pixels:.1%} of the pixels are data on both dates.")
    outcome = f"{changed:.2%} of that ground has changed" if changed else "Nothing has changed"
    job.log(f"{outcome}, at a threshold of {scores.threshold_text}.")
    log_class_codes(job, areas.legend)
    if (path := job.outputs.file("OUTPUT_TABLE")) is not None:
        write_area_table(path, area_table(dates, areas))
    if (path := job.outputs.file("OUTPUT_REPORT")) is not None:
        write_report(job, path, dates, change, areas, 0.88)
    return {
        "CHANGE_COUNT": write_map(job, dates, change, areas.legend, 0.93),
        "CHANGED_SHARE": changed,
        "THRESHOLD": scores.threshold,
        "SHIFT": dates.shift.length if dates.shift else 0.0,
    }

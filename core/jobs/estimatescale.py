"""Suggests scales for multiresolution segmentation, and reports the curves behind them."""

from __future__ import annotations

from pathlib import PurePath
from typing import Any

from ..base.errors import GirihError
from ..methods.regions.scales import ScaleCurve, sample_blocks, scale_curve
from ..pipeline.inputs import open_input
from ..reports.chart import line_chart
from ..reports.page import Report
from ..runtime.job import Job
from .multiresolution import fit_criterion


def run(job: Job) -> dict[str, Any]:
    if job["MAX_SCALE"] and job["MIN_SCALE"] >= job["MAX_SCALE"]:
        raise GirihError("MIN_SCALE is not below MAX_SCALE; lower it, or give 0 for either to have it chosen.")
    scene = open_input(job)
    criterion = fit_criterion(job, scene)
    job.stage("Merging at rising scales")
    blocks = sample_blocks(scene.data_window, scene.read, scene.band_count)
    job.progress(0.2)
    curve = scale_curve(blocks, criterion, job["MIN_SCALE"], job["MAX_SCALE"], job["STEPS"])
    others = [scale for scale in curve.peaks() if scale != curve.best]
    job.log(f"The suggested scale is {curve.best:g}.")
    if (path := job.outputs.file("OUTPUT_REPORT")) is not None:
        pixels = sum(int(valid.sum()) for _, valid in blocks)
        extent = "the whole image" if len(blocks) == 1 else f"{len(blocks)} squares spread over the image"
        basis = (
            f"Scales from {curve.rungs[0].scale:g} to {curve.rungs[-1].scale:g} were tried on {extent} ({pixels} "
            f"pixels), with shape {job['SHAPE']:g} and compactness {job['COMPACTNESS']:g}. The best score depends on "
            "that range."
        )
        path.write_text(_report(PurePath(scene.name).name, basis, curve, others), encoding="ascii")
    return {"SCALE": curve.best, "OTHER_SCALES": ", ".join(f"{scale:g}" for scale in others)}


def _report(name: str, basis: str, curve: ScaleCurve, others: list[float]) -> str:
    report = Report(f"Scales for {name}")
    sizes = {rung.scale: rung.mean_size for rung in curve.rungs}
    reasons = [(curve.best, "The finest scale with nearly the best score. Start here.")]
    reasons += [(scale, "Local variance jumps here, as when parts join into objects.") for scale in others]
    report.table(("Scale", "Pixels a segment", "Why"), [(scale, sizes[scale], why) for scale, why in reasons])
    report.paragraph(basis)

    scales, rates = curve.column("scale"), curve.rates_of_change
    report.drawing(
        line_chart(scales, curve.scores, "Scale", "Score", marks=[curve.best], log_x=True),
        "The score is high where segments are plain inside (low variance) and unlike their neighbours (low Moran's I).",
    )
    report.drawing(
        line_chart(scales, curve.column("local_variance"), "Scale", "Local variance", marks=others, log_x=True),
        "Local variance is the mean standard deviation of a segment, in the image's values.",
    )
    report.drawing(
        line_chart(scales, rates, "Scale", "Rate of change (% a doubling)", marks=others, log_x=True),
        "Peaks in the rate of change of local variance mark further scales to try.",
    )
    report.heading("All scales")
    header = ("Scale", "Segments", "Pixels a segment", "Local variance", "Variance within segments", "Moran's I")
    rows = [(*rung, rate, score) for rung, rate, score in zip(curve.rungs, rates, curve.scores)]
    report.table((*header, "Rate of change", "Score"), rows)
    return report.html()

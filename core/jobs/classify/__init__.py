"""From an image and samples, or a saved model, to a map."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from ...base.blas import one_blas_thread
from ...base.errors import GirihError
from ...io.class_models import load_class_model, save_class_model
from ...learning.pretrained.dinov2 import CHECKPOINT
from ...methods.classification.learner import Classifier
from ...methods.classification.legend import UNKNOWN
from ...methods.classification.model import Model
from ...pipeline.class_outputs import log_class_codes
from ...pipeline.features.describing import Described, describe, describe_deeply
from ...pipeline.features.examples import TrainingSet, gather_examples
from ...pipeline.features.model_fit import check_fit, classifier_for
from ...pipeline.features.segments import Segments, given_segments, made_segments, usual_size
from ...pipeline.imagery import Imagery, open_imagery
from ...pipeline.reference.corrections import open_corrections
from ...pipeline.reference.training import Samples, open_samples
from ...pipeline.weights import find_weights
from ...runtime.job import Job
from ...specs.classify import SIZE
from .corrections import place_corrections
from .mapping import predict, without_small_patches, write_map
from .objects import write_objects
from .reporting import write_report

#: The progress after segmenting, the deep features, describing, gathering the examples, and classifying.
_PROGRESS = {False: (0.35, 0.35, 0.55, 0.65, 0.8), True: (0.12, 0.78, 0.82, 0.85, 0.89)}
_MAPS = ("OUTPUT", "OUTPUT_OBJECTS", "OUTPUT_CLASSES", "OUTPUT_CONFIDENCE", "OUTPUT_REPORT")
#: The pointed corners of given objects come apart on the grid. A patch is such a sliver below this many pixels, and
#: below this share of the mean object.
_SLIVER_PIXELS, _SLIVER_SHARE = 5, 1 / 8


def run(job: Job) -> dict[str, Any]:
    _check_choices(job)
    with one_blas_thread():
        return _classify(job)


def _classify(job: Job) -> dict[str, Any]:
    warn = job.warn
    saved = load_class_model(job["MODEL"]) if job["MODEL"] else None
    if job["REJECT"] and saved is not None and saved.classifier.novelty is None:
        raise GirihError(
            f"{job['MODEL']} is of the first format, which cannot reject; make it again, or set REJECT to 0."
        )
    is_radar = None if saved is None else saved.describer.layout is not None
    imagery = open_imagery(job, is_radar=is_radar, saved=saved.interpretation if saved else None)
    grid, segments = imagery.source.grid, given_segments(job, imagery)
    if saved is None:
        samples, describer = open_samples(job, grid, warn), imagery.describer()
        rgb_stretch = imagery.rgb_stretch(describer) if job["FEATURES"] == "deep" else None
    else:
        check_fit(imagery, saved, warn)
        saved = replace(saved, classifier=classifier_for(imagery, saved))
        samples, describer, rgb_stretch = None, saved.describer, saved.rgb_stretch
    corrections = open_corrections(job, grid)
    for text in _unused_choices(job, saved):
        warn(text)
    size = job["SIZE"] or (saved.size if saved else usual_size(imagery))
    segmented, deepened, summed, gathered, predicted = _PROGRESS[rgb_stretch is not None]
    weights = None if rgb_stretch is None else find_weights(job, CHECKPOINT, 0.05, may_fetch=job["FEATURES"] == "deep")

    segments = segments or made_segments(job, imagery, describer, size, segmented)
    tokens = None
    if rgb_stretch is not None and weights is not None:
        tokens = describe_deeply(job, imagery, describer, rgb_stretch, segments, weights, deepened)
    described = describe(
        job, imagery, describer, segments, tokens, samples, summed, len(saved.legend.keys) if saved else 0
    )

    model, examples = saved, None
    if samples is not None:
        examples = gather_examples(job, described, samples, grid, warn, gathered)
        job.stage("Learning")
        classifier = Classifier.fit(
            examples.placed_rows, examples.classes, examples.weights, examples.scene, samples=examples.samples
        )
        if segments.are_given:
            size = int(min(max(round(math.sqrt(described.pixels / described.count)), SIZE.minimum), SIZE.maximum))
        model = Model(
            examples.legend,
            imagery.bands,
            size,
            segments.are_given,
            imagery.pixel_size,
            describer,
            rgb_stretch,
            classifier,
            imagery.interpretation,
            grid.shape,
        )
    if model is None:
        raise _no_teacher()
    if (path := job.outputs.file("OUTPUT_MODEL")) is not None:
        save_class_model(model, path)
    results = {"CLASS_COUNT": len(model.legend.keys), "SEGMENTS_CLASSIFIED": described.count}
    return results | _map(job, imagery, segments, described, model, examples, corrections, predicted)


def _map(
    job: Job,
    imagery: Imagery,
    segments: Segments,
    described: Described,
    model: Model,
    examples: TrainingSet | None,
    corrections: Samples | None,
    predicted: float,
) -> dict[str, int]:
    if not any(job[name] for name in _MAPS):
        return {}
    legend = model.legend.extended([UNKNOWN] if job["REJECT"] else [])
    classes = predict(job, described, model.classifier, legend, imagery.source.grid, predicted)
    if job["MIN_SIZE"] > 1:
        classes = without_small_patches(job, classes, predicted + 0.02)
    if corrections is not None:
        placed, legend = place_corrections(job, corrections, described.tables, segments.are_given, legend, predicted)
        classes = replace(classes, corrections=placed)
    log_class_codes(job, legend)
    if job["OUTPUT_OBJECTS"]:
        write_objects(job, classes, legend, segments, predicted + 0.03)
    if (path := job.outputs.file("OUTPUT_REPORT")) is not None:
        facts = [
            ("Image", imagery.image.name),
            ("Samples", job["SAMPLES"]) if examples else ("Model", job["MODEL"]),
            ("Features", "standard" if model.rgb_stretch is None else "deep"),
            ("Segments", str(described.count)),
        ]
        write_report(job, path, imagery, model, legend, classes, examples, facts, job.warnings, predicted + 0.04)
    sliver_size = int(min(_SLIVER_PIXELS, _SLIVER_SHARE * described.pixels / described.count)) * segments.are_given
    return {"CLASS_COUNT": len(legend.keys), "PATCH_COUNT": write_map(job, classes, legend, sliver_size, 0.95)}


def _check_choices(job: Job) -> None:
    if job["SAMPLES"] and job["MODEL"]:
        raise GirihError("SAMPLES and MODEL are both set; set SAMPLES to learn, or MODEL to apply what was learned.")
    if not (job["SAMPLES"] or job["MODEL"]):
        raise _no_teacher()
    if job["LABELS"] and job["OBJECTS"]:
        raise GirihError("LABELS and OBJECTS are both set; give the segments in one form.")


def _no_teacher() -> GirihError:
    return GirihError("There is nothing to learn from; set SAMPLES and their FIELD, or a saved MODEL.")


def _unused_choices(job: Job, saved: Model | None) -> list[str]:
    are_given = bool(job["LABELS"] or job["OBJECTS"])
    is_deep = job["FEATURES"] == "deep" if saved is None else saved.rgb_stretch is not None
    cases = [
        (job["SIZE"] and are_given, "The segments are given, so SIZE is not used."),
        (job["FEATURES"] == "deep" and not is_deep, "The model has standard features, so FEATURES is not used."),
        (job["WEIGHTS"] and not is_deep, "The features are not deep, so WEIGHTS is not used."),
        (
            saved and saved.from_own_segments and not are_given,
            "The model learned from your own segments. It does best with LABELS or OBJECTS that were made like them.",
        ),
    ]
    return [text for applies, text in cases if applies]

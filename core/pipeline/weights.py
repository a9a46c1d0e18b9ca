"""A job's pretrained weights: from `WEIGHTS`, from the hub's cache, or fetched."""

from __future__ import annotations

import shutil
from pathlib import Path

from ..base.errors import GirihError
from ..io.pretrained import FILE, cached_weights, fetch_weights, weights_in
from ..learning.pretrained.checkpoint import Checkpoint
from ..runtime.job import Job


def find_weights(job: Job, checkpoint: Checkpoint, until: float, *, may_fetch: bool = True) -> Path:
    """A file that the job's tasks can read. Nothing is fetched for a saved model alone, as the user did not ask."""
    if job["WEIGHTS"]:
        path = weights_in(checkpoint, job["WEIGHTS"])
        job.outputs.refuse_to_replace([str(path)], "WEIGHTS")
    else:
        path = cached_weights(checkpoint) or _fetch(job, checkpoint, until, may_fetch)
    # A cluster's workers reach the scratch folder, but not this computer's cache.
    return Path(shutil.copyfile(path, job.new_store().folder / FILE)) if job.values.get("SCHEDULER") else path


def _fetch(job: Job, checkpoint: Checkpoint, until: float, may_fetch: bool) -> Path:
    if not may_fetch:
        raise GirihError(
            f"The model needs the weights of {checkpoint.title}; set FEATURES to deep to fetch them, or set WEIGHTS."
        )
    job.stage(f"Fetching {checkpoint.title}")
    job.log(f"Fetching {checkpoint.repository} from the Hugging Face hub: {checkpoint.bytes / 1e6:.0f} MB, once.")
    return fetch_weights(checkpoint, lambda share: job.progress(share * until))

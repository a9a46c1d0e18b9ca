"""The share of a run on Dask that workers cannot take: the processor time of the job itself and of the scheduler."""

from __future__ import annotations

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import distributed
import harness
import numpy as np
import scale

SIDES = (4096, 16384)


def _seconds(client: Any, image: Path, algorithm: str, ending: str) -> list[float]:
    """Of the job, the scheduler, which lives in this process, and the workers."""
    outputs = {"OUTPUT": f"{image}.{ending}", "OUTPUT_LABELS": f"{image}.ids.{'vrt' if ending == 'vrt' else 'tif'}"}
    workers, scheduler = sum(client.run(time.process_time).values()), time.process_time()
    job = scale.job_run(algorithm, image, SCHEDULER=client.scheduler.address, **outputs).cpu_seconds
    return [job, time.process_time() - scheduler, sum(client.run(time.process_time).values()) - workers]


def main() -> None:
    def rows(client: Any, images: list[Path]) -> Iterator[list[Any]]:
        for algorithm in os.environ.get("ONLY", "eslic").split(","):
            for ending in ("vrt", "gpkg"):
                _seconds(client, images[0], algorithm, ending)
                small, large = (np.array(_seconds(client, image, algorithm, ending)) for image in images)
                for name, seconds in (*zip(SIDES, (small, large)), ("the difference", large - small)):
                    yield [algorithm, ending, name, *seconds, 100 * seconds[:2].sum() / seconds.sum()]

    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with tempfile.TemporaryDirectory() as folder, distributed.Client(**settings) as client:
        images = [harness.write_speed_image(Path(folder, f"{side}.tif"), side) for side in SIDES]
        header = ["algorithm", "outputs", "side", "job, s", "scheduler, s", "workers, s", "serial share, %"]
        harness.print_table(header, rows(client, images))


if __name__ == "__main__":
    main()

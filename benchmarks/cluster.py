"""The share of a run on Dask that workers cannot take: the processor time of the job itself and of the scheduler."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import distributed
import harness
import numpy as np
import scale

from girih.core.base.arrays import Array

ALGORITHM = os.environ.get("ONLY", "eslic")
SIDES = (6144, 20480)
_RESTING_SECONDS = 10


@contextmanager
def _cluster(folder: str) -> Iterator[Any]:
    """A scheduler and two workers, each a process of its own."""
    file, module = f"{folder}/scheduler.json", "distributed.cli.dask_"
    common = ["--scheduler-file", file, "--host", "127.0.0.1", "--no-dashboard"]
    worker = [f"{module}worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder]
    processes = [
        subprocess.Popen([sys.executable, "-m", *command, *common], stderr=subprocess.DEVNULL)
        for command in ([f"{module}scheduler", "--port", "0"], worker, worker)
    ]
    try:
        with distributed.Client(scheduler_file=file) as client:
            client.wait_for_workers(2)
            yield client
    finally:
        for process in processes:
            process.kill()


def _clocks(client: Any) -> Array:
    """The wall's, the scheduler's and the workers'."""
    workers = sum(client.run(lambda: time.process_time()).values())
    return np.array([time.monotonic(), client.run_on_scheduler(lambda: time.process_time()), workers])


def _seconds(client: Any, image: Path, algorithm: str, ending: str) -> Array:
    """`_clocks` over a run, and the job's own processor time."""
    outputs = {"OUTPUT": f"{image}.{ending}", "OUTPUT_LABELS": f"{image}.ids.{'vrt' if ending == 'vrt' else 'tif'}"}
    before = _clocks(client)
    job = scale.job_run(algorithm, image, SCHEDULER=client.scheduler.address, **outputs).cpu_seconds
    return np.r_[_clocks(client) - before, job]


def _rows(client: Any, images: list[Path]) -> Iterator[list[Any]]:
    _seconds(client, harness.write_speed_image(images[0].with_stem("small"), 4096), ALGORITHM, "vrt")
    before = _clocks(client)
    time.sleep(_RESTING_SECONDS)
    resting = (_clocks(client) - before)[1] / _RESTING_SECONDS
    for ending in ("vrt", "gpkg"):
        small, large = (_seconds(client, image, ALGORITHM, ending) for image in images)
        for name, (wall, scheduler, workers, job) in (*zip(SIDES, (small, large)), ("the difference", large - small)):
            serial = job + scheduler - np.array([0, resting * wall])
            yield [ending, name, workers, job, scheduler, resting * wall, *(100 * serial / (serial + workers))]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, _cluster(folder) as client:
        images = [harness.write_speed_image(Path(folder, f"{side}.tif"), side) for side in SIDES]
        header = ["outputs", "side", "workers, s", "job, s", "scheduler, s", "of that, as at rest"]
        harness.print_table([*header, "serial, %", "less the rest, %"], _rows(client, images), ALGORITHM)


if __name__ == "__main__":
    main()

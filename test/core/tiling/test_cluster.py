"""Jobs on a real Dask cluster of two worker processes on this computer."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import closing, contextmanager
from functools import partial

import pytest
from changed_scenes import in_other_light, town_pair
from every_algorithm import assert_same, essence, run_on
from product_files import write_sentinel2
from radar_files import coherency, named, scattering, write_folder
from support import ROOT, read_raster, write_raster

from girih import core
from girih.core.host.process.launch import run_in_child
from girih.core.runtime.feedback import LoggingFeedback
from girih.core.simulation import urban_scene
from girih.core.specs import algorithm_ids, spec_for
from girih.core.tiling.cluster import ClusterExecutor

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "processes": True}
    with distributed.LocalCluster(n_workers=0, **options) as cluster, distributed.Client(cluster) as client:
        yield client


@contextmanager
def workers(client, folder, count, **environment):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", client.scheduler.address, "--host", "127.0.0.1"]
    command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--local-directory", str(folder)]
    before = len(client.nthreads())
    started = [
        subprocess.Popen(command, env={**os.environ, **environment}, cwd=folder, stderr=subprocess.DEVNULL)
        for _ in range(count)
    ]
    try:
        client.wait_for_workers(before + count, timeout=120)
        yield started
    finally:
        for worker in started:
            worker.kill()
            worker.wait()
        while len(client.nthreads()) > before:
            continue


@pytest.fixture
def image(tmp_path):
    return write_raster(tmp_path / "image.tif", urban_scene((150, 190), 3).rgb.clip(1))


def own_inputs(folder):
    """Where a plain image would be refused, or would leave an algorithm nothing to do."""
    earlier, later, _ = town_pair()
    dates = [write_raster(folder / f"{name}.tif", pixels) for name, pixels in (("earlier", earlier), ("later", later))]
    radar = write_folder(folder / "T3", named(coherency(*scattering((110, 130))), "T"))
    return {
        "composite": {"INPUTS": [*dates, write_raster(folder / "third.tif", in_other_light(earlier, 1))]},
        "decompose": {"INPUT": radar},
        "detectchange": {"INPUT": dates[0], "LATER": dates[1]},
        "importscene": {"INPUT": write_sentinel2(folder), "TILE_SIZE": 32},
        "refinedlee": {"INPUT": radar},
        "slic": {"TILE_SIZE": 48},  # Enough parts to be merged.
    }


def test_every_algorithm_gives_what_threads_give(client, image, tmp_path):
    inputs, scheduler = own_inputs(tmp_path), client.scheduler.address
    with workers(client, tmp_path, 2):
        for algorithm in algorithm_ids():
            if "SCHEDULER" in [parameter.name for parameter in spec_for(algorithm).parameters]:
                run = partial(run_on, algorithm, image, tmp_path, **{"TILE_SIZE": 96, **inputs.get(algorithm, {})})
                local = essence(algorithm, run())
                assert all(local[count] > 0 for count in ("CHANGE_COUNT", "OBJECT_COUNT") if count in local)
                for in_parts in (False, True):
                    assert_same(local, essence(algorithm, run(in_parts, SCHEDULER=scheduler)))


def test_results_keep_their_order_when_quick_items_turn_large(client, tmp_path):
    sizes = [1] * 300 + [3 << 20] * 12 + [2] * 100
    connect = partial(ClusterExecutor, client.scheduler.address, [tmp_path], print)
    with workers(client, tmp_path, 2), closing(connect()) as executor:
        assert [len(result) for result in executor.map(bytes, sizes, 1, lambda: None)] == sizes


def test_a_killed_worker_costs_only_time(client, image, tmp_path):
    class Killing(LoggingFeedback):
        def progress(self, fraction):
            if fraction > 0.2:
                started[0].send_signal(signal.SIGKILL)

    values = {"INPUT": image, "TILE_SIZE": 32}
    core.run("seeds", **values, OUTPUT_LABELS=tmp_path / "local.tif")
    with workers(client, tmp_path, 2) as started:
        values |= {"SCHEDULER": client.scheduler.address, "OUTPUT_LABELS": str(tmp_path / "remote.tif")}
        run_in_child("seeds", values, Killing())
        assert started[0].wait() == -signal.SIGKILL
    assert (read_raster(tmp_path / "local.tif") == read_raster(tmp_path / "remote.tif")).all()


@pytest.mark.parametrize(("version", "words"), [("0.0.1", "has Girih 0.0.1; install"), (None, "has no Girih")])
def test_a_worker_with_another_girih_is_named(client, image, tmp_path, version, words):
    if version:
        shutil.copytree(ROOT / "core", tmp_path / "old" / "girih" / "core")
        (tmp_path / "old" / "girih" / "core" / "base" / "version.py").write_text(f"VERSION = {version!r}\n")
    with workers(client, tmp_path, 1, PYTHONPATH=str(tmp_path / "old")), pytest.raises(core.GirihError, match=words):
        run_on("seeds", image, tmp_path, SCHEDULER=client.scheduler.address)


def test_a_scheduler_with_no_workers_is_refused(client, image, tmp_path):
    with pytest.raises(core.GirihError, match="has no workers"):
        run_on("seeds", image, tmp_path, SCHEDULER=client.scheduler.address)


def test_an_unreachable_scheduler_is_named(image, tmp_path):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(core.GirihError, match=r"No Dask scheduler answers at tcp://127\.0\.0\.1"):
            run_on("seeds", image, tmp_path, SCHEDULER=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")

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
from every_algorithm import TILED, assert_same, essence, run_on
from support import ROOT, read_raster, write_raster

from girih import core
from girih.core.host.process.launch import run_in_child
from girih.core.runtime.feedback import LoggingFeedback
from girih.core.simulation import urban_scene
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


def test_every_algorithm_gives_what_threads_give(client, image, tmp_path):
    with workers(client, tmp_path, 2):
        for algorithm in TILED:
            local = run_on(algorithm, image, tmp_path, TILE_SIZE=96)
            remote = run_on(algorithm, image, tmp_path, TILE_SIZE=96, SCHEDULER=client.scheduler.address)
            assert_same(essence(algorithm, local), essence(algorithm, remote))
            in_parts = run_on(algorithm, image, tmp_path, True, TILE_SIZE=96, SCHEDULER=client.scheduler.address)
            assert_same(essence(algorithm, local), essence(algorithm, in_parts))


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

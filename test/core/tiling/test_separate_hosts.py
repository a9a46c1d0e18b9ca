"""A Dask cluster whose scheduler and workers have addresses of their own, in network namespaces made for the test."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from support import check_segments, read_raster, write_raster

from girih import core
from girih.core.simulation import urban_scene

pytest.importorskip("distributed")

HOSTS = ("hub", "one", "two")
SCHEDULER = "tcp://192.0.2.1:8786"
JOB = """
import json, sys
from girih import core
try:
    core.run("seeds", **json.loads(sys.argv[1]))
except core.GirihError as error:
    sys.exit(str(error))
"""
WAIT = f"import distributed; distributed.Client({SCHEDULER!r}, timeout=60).wait_for_workers(2, 120)"


def space(host):
    return f"girih-{os.getpid()}-{host}"


def ip(*words):
    return subprocess.run(["ip", *words], capture_output=True, text=True, check=True)


@pytest.fixture(scope="module")
def network():
    """The hub holds a bridge. Nothing is joined to this computer's own network."""
    if not shutil.which("ip"):
        pytest.skip("iproute2 is absent")
    with ExitStack() as stack:
        hub = ("-netns", space("hub"))
        try:
            for host in HOSTS:
                ip("netns", "add", space(host))
                stack.callback(ip, "netns", "delete", space(host))
                ip("-netns", space(host), "link", "set", "lo", "up")
            ip(*hub, "link", "add", "wire", "type", "bridge")
            for host in HOSTS[1:]:
                ip(*hub, "link", "add", host, "type", "veth", "peer", "name", "wire", "netns", space(host))
                ip(*hub, "link", "set", host, "master", "wire", "up")
            for number, host in enumerate(HOSTS, 1):
                ip("-netns", space(host), "address", "add", f"192.0.2.{number}/24", "dev", "wire")
                ip("-netns", space(host), "link", "set", "wire", "up")
        except subprocess.CalledProcessError as error:
            pytest.skip(f"network namespaces are not allowed here: {error.stderr.strip()}")
        yield


def start(host, *arguments, stderr=subprocess.DEVNULL):
    command = ["ip", "netns", "exec", space(host), sys.executable, *arguments]
    return subprocess.Popen(command, stderr=stderr, text=True)


@pytest.fixture
def cluster(network, tmp_path_factory):
    """The scheduler's process, and then the workers'."""
    members = [start("hub", "-m", "distributed.cli.dask_scheduler", "--host", "192.0.2.1", "--no-dashboard")]
    options = ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--local-directory", tmp_path_factory.mktemp("dask")]
    members += [start(host, "-m", "distributed.cli.dask_worker", SCHEDULER, *options) for host in HOSTS[1:]]
    try:
        assert start("hub", "-c", WAIT).wait() == 0
        yield members
    finally:
        for member in members:
            member.kill()
            member.wait()


@pytest.fixture
def values(tmp_path):
    image = write_raster(tmp_path / "image.tif", urban_scene((300, 380), 3).rgb.clip(1))
    outputs = {"OUTPUT": str(tmp_path / "out.vrt"), "OUTPUT_LABELS": str(tmp_path / "ids.vrt")}
    return {"INPUT": image, "TILE_SIZE": 32, **outputs}


def run_and_kill(victim, values, folder):
    """Kill a process once some parts are written, and one is open. Returns the job's error."""
    job = start("hub", "-c", JOB, json.dumps({**values, "SCHEDULER": SCHEDULER}), stderr=subprocess.PIPE)

    def is_writing():
        try:
            return len(list(folder.glob(".girih-*/*/*.parts/*.gpkg"))) > 5 and any(folder.glob(".girih-*/*/*.gpkg"))
        except FileNotFoundError:
            return False

    while not is_writing():
        assert job.poll() is None, job.communicate()[1]
        time.sleep(0.002)
    victim.kill()
    error = job.communicate(timeout=120)[1]
    return error if job.returncode else ""


def test_a_worker_that_is_killed_in_mid_write_costs_only_time(cluster, values, tmp_path):
    assert run_and_kill(cluster[1], values, tmp_path) == ""
    labels, _ = check_segments(values["OUTPUT_LABELS"], values["OUTPUT"])
    core.run("seeds", **{**values, "OUTPUT": None, "OUTPUT_LABELS": tmp_path / "local.tif"})
    assert (labels == read_raster(tmp_path / "local.tif")).all()
    assert {file.suffix for file in tmp_path.glob("*.parts/*")} == {".gpkg", ".tif"}
    assert not list(tmp_path.glob(".*"))


def test_a_scheduler_that_is_killed_in_mid_write_leaves_the_earlier_outputs(cluster, values, tmp_path):
    def files():
        return {file: file.is_file() and file.read_bytes() for file in tmp_path.rglob("*")}

    core.run("slic", **values)
    before = files()
    assert f"The Dask scheduler at {SCHEDULER} was lost; restart it" in run_and_kill(cluster[0], values, tmp_path)
    assert files() == before

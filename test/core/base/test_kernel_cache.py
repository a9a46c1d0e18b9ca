"""Compiled code on disk, as fresh processes find it."""

import os
import subprocess
import sys

import pytest

OUTER = """
import numpy as np
from girih.core.base.kernels import kernel
from inner import raised

@kernel
def result(value):
    return np.full(2, raised(value))
"""
INNER = """
from girih.core.base.kernels import inline_kernel

@inline_kernel
def raised(value):
    return value + {}
"""
USE = "from outer import result as r; print(r(1)[0], r(0.5)[0], len(r.stats.cache_misses))"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "outer.py").write_text(OUTER)
    (tmp_path / "inner.py").write_text(INNER.format(1))

    def run(cache="cache"):
        environment = {**os.environ, "GIRIH_CACHE": str(tmp_path / cache)}
        return subprocess.check_output([sys.executable, "-B", "-c", USE], cwd=tmp_path, env=environment).split()

    return run


def test_code_is_kept_until_a_helper_changes_or_the_file_is_damaged(run, tmp_path):
    assert run() == [b"2", b"1.5", b"2"]
    assert run() == [b"2", b"1.5", b"0"]
    (tmp_path / "inner.py").write_text(INNER.format(2))
    assert run() == [b"3", b"2.5", b"2"]
    for file in tmp_path.glob("cache/*/*"):
        file.write_bytes(file.read_bytes()[:-100])
    assert run() == [b"3", b"2.5", b"2"]


def test_kernels_run_where_nothing_can_be_kept(run):
    assert run("outer.py/cache") == [b"2", b"1.5", b"2"]

"""Compiled code on disk, as fresh processes find it."""

import os
import subprocess
import sys

import pytest

OUTER = """
import numpy as np
from girih.core.base.kernels import kernel
from inner import raised
from numbers_used import FACTOR

@kernel
def result(value):
    return np.full(2, raised(value) * FACTOR[0])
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

    (tmp_path / "numbers_used.py").write_text("FACTOR = (1,)")

    def run(cache="cache", first=""):
        environment = {**os.environ, "GIRIH_CACHE": str(tmp_path / cache)}
        return subprocess.check_output([sys.executable, "-B", "-c", first + USE], cwd=tmp_path, env=environment).split()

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


def test_an_imported_constant_is_part_of_the_key(run, tmp_path):
    assert run() == [b"2", b"1.5", b"2"]
    (tmp_path / "numbers_used.py").write_text("FACTOR = (10,)")
    assert run() == [b"20", b"15.0", b"2"]


def test_kernels_run_and_are_kept_when_numba_has_moved_an_internal(run, tmp_path):
    moved = "import numba.core.caching as c; kept = c.NullCache; del c.NullCache; "
    moved += "import girih.core.base.kernels; c.NullCache = kept; "
    assert run(first=moved) == [b"2", b"1.5", b"2"]
    assert run(first=moved) == [b"2", b"1.5", b"0"]
    assert not (tmp_path / "cache").exists()

"""Label tiles kept on disk between passes, as runs."""

from __future__ import annotations

import math
import os
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..base.arrays import Array, Labels
from ..base.kernels import kernel

#: A line with an array's type and shape. Its length keeps a mapped array aligned.
_HEADER_BYTES = 64


@dataclass(frozen=True)
class Store:
    folder: Path

    def save(self, name: str, *arrays: Array) -> None:
        """Whole or not at all: a Dask worker may be killed, and its task run again."""
        partial = self.folder / f"{name}-{uuid.uuid4().hex}"
        with partial.open("wb") as file:
            for array in arrays:
                # NumPy's own file writing would hide why a write failed.
                array = np.ascontiguousarray(array)
                header = " ".join(map(str, (array.dtype.str, *array.shape)))
                file.write(f"{header:{_HEADER_BYTES - 1}}\n".encode())
                file.write(array.reshape(-1).view(np.uint8).data)
        os.replace(partial, self.folder / name)

    def load(self, name: str, count: int) -> list[Array] | None:
        """The first `count` arrays saved under a name, or None if there are none."""
        if not (self.folder / name).exists():
            return None
        with (self.folder / name).open("rb") as file:
            return [_read_array(file) for _ in range(count)]

    def first(self, name: str, *, mapped: bool = False) -> Array:
        """The first array under a name that is known to be there. A `mapped` one is read only where it is used."""
        with (self.folder / name).open("rb") as file:
            if not mapped:
                return _read_array(file)
            dtype, shape = _read_header(file)
            return np.asarray(np.memmap(file, dtype, "r", file.tell(), shape))

    def take(self, name: str, count: int) -> list[Array]:
        """`load` and `discard`, for what is known to be there."""
        if (arrays := self.load(name, count)) is None:
            raise FileNotFoundError(self.folder / name)
        self.discard(name)
        return arrays

    def discard(self, name: str) -> None:
        (self.folder / name).unlink(missing_ok=True)


def _read_header(file: IO[bytes]) -> tuple[np.dtype[Any], tuple[int, ...]]:
    """NumPy's own headers need Python's parser, which is slow, and in some releases of 3.11 is not safe on threads."""
    dtype, *shape = file.readline().decode().split()
    return np.dtype(dtype), tuple(map(int, shape))


def _read_array(file: IO[bytes]) -> Array:
    dtype, shape = _read_header(file)
    return np.fromfile(file, dtype, math.prod(shape)).reshape(shape)


def to_runs(labels: Labels) -> tuple[Array, Array, Array]:
    """(each row's first run, each run's end column, each run's label)."""
    return _to_runs(np.ascontiguousarray(labels))


def from_runs(starts: Array, ends: Array, values: Array, part: tuple[slice, slice]) -> Labels:
    """A part of the labels again."""
    rows, columns = part
    labels = np.empty((rows.stop - rows.start, columns.stop - columns.start), np.uint32)
    _from_runs(starts, ends, values, rows.start, columns.start, labels)
    return labels


@kernel
def _to_runs(labels: Labels) -> tuple[Array, Array, Array]:
    height, width = labels.shape
    starts = np.zeros(height + 1, np.int64)
    for y in range(height):
        line, count = labels[y], 1
        for x in range(width - 1):
            count += line[x] != line[x + 1]
        starts[y + 1] = starts[y] + count
    ends, values = np.empty(starts[height], np.uint32), np.empty(starts[height], np.uint32)
    for y in range(height):
        line, run = labels[y], starts[y]
        for x in range(width - 1):
            ends[run], values[run] = x + 1, line[x]
            run += line[x] != line[x + 1]
        ends[run], values[run] = width, line[width - 1]
    return starts, ends, values


@kernel
def _from_runs(starts: Array, ends: Array, values: Array, top: int, left: int, labels: Labels) -> None:
    height, width = labels.shape
    for y in range(height):
        line, done = labels[y], 0
        for run in range(starts[top + y], starts[top + y + 1]):
            end, value = min(ends[run] + np.int64(-left), width), values[run]
            for x in range(done, end):
                line[np.uint64(x)] = value
            done = max(done, end)
            if done == width:
                break

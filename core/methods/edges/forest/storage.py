"""The edge model format, as bytes. It holds numbers only, so loading one runs no code. See docs/methods/edges.md."""

from __future__ import annotations

import struct
import zlib
from functools import cache
from pathlib import Path

import numpy as np

from .model import Forest

SIGNATURE = b"GIRIH EDGE MODEL"
FORMAT_VERSION = 1

#: Signature, format version, trees, nodes, marks, trees at once, line threshold.
_HEADER = struct.Struct("<16s5If")
_LARGEST_BYTES = 1 << 30


class NewerFormatError(ValueError):
    pass


@cache
def shipped_forest() -> Forest:
    return forest_from_bytes(Path(__file__).with_name("default.girih").read_bytes())


def forest_to_bytes(forest: Forest) -> bytes:
    counts = (len(forest.roots), len(forest.child), len(forest.marks))
    tables = (forest.roots, forest.feature, forest.threshold, forest.child, np.diff(forest.mark_starts), forest.marks)
    body = b"".join(table.astype(dtype).tobytes() for table, (dtype, _) in zip(tables, _layout(*counts)))
    header = _HEADER.pack(SIGNATURE, FORMAT_VERSION, *counts, forest.trees_at_once, forest.line_threshold)
    return header + zlib.compress(body, 9)


def forest_from_bytes(data: bytes) -> Forest:
    """Raises `ValueError` with what is wrong."""
    if len(data) < _HEADER.size or not data.startswith(SIGNATURE):
        raise ValueError("its header is cut off")
    _, version, trees, nodes, marks, trees_at_once, line_threshold = _HEADER.unpack_from(data)
    if version > FORMAT_VERSION:
        raise NewerFormatError(f"format {version}")
    layout = _layout(trees, nodes, marks)
    ends = np.cumsum([np.dtype(dtype).itemsize * count for dtype, count in layout]).tolist()
    unpacker = zlib.decompressobj()
    try:
        body = unpacker.decompress(data[_HEADER.size :], min(ends[-1], _LARGEST_BYTES) + 1)
    except zlib.error:
        raise ValueError("its checksum fails") from None
    if len(body) != ends[-1] or not unpacker.eof:
        raise ValueError("it is cut off")
    roots, feature, threshold, child, sizes, marks = (
        np.frombuffer(body, dtype, count, start) for (dtype, count), start in zip(layout, [0, *ends])
    )
    mark_starts = np.r_[0, np.cumsum(sizes, dtype=np.int64)]
    forest = Forest(roots, feature, threshold, child, mark_starts, marks, trees_at_once, line_threshold)
    if fault := forest.fault():
        raise ValueError(fault)
    return forest


def _layout(trees: int, nodes: int, marks: int) -> list[tuple[str, int]]:
    return [("<u4", trees), ("<u2", nodes), ("<f4", nodes), ("<u4", nodes), ("<u2", nodes), ("<u2", marks)]

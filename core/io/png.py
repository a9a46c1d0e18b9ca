"""A PNG encoder for the pictures in reports, which keeps this package free of files and GDAL."""

from __future__ import annotations

import struct
import zlib

import numpy as np

from ..arrays import Array

_GREY, _RGB = 0, 2
_DIFFERENCE_FROM_ABOVE = 2


def encode_png(pixels: Array) -> bytes:
    """Encode a uint8 image of (rows, columns) or (rows, columns, 3)."""
    height, width = pixels.shape[:2]
    rows = np.asarray(pixels, np.uint8).reshape(height, -1)
    lines = np.column_stack([np.full(height, _DIFFERENCE_FROM_ABOVE, np.uint8), rows])
    lines[1:, 1:] -= rows[:-1]
    header = struct.pack(">IIBBBBB", width, height, 8, _GREY if pixels.ndim == 2 else _RGB, 0, 0, 0)
    chunks = ((b"IHDR", header), (b"IDAT", zlib.compress(lines.tobytes())), (b"IEND", b""))
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data)) for kind, data in chunks
    )

"""What a zip, a tar or a gzipped tar holds, and the names under which GDAL reads each member in place."""

from __future__ import annotations

import gzip
import io
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...base.errors import GirihError

MOST_MEMBERS = 100_000
#: A gzipped tar has no index, so it is listed by reading through it.
_LONGEST_STREAM = 32 << 30
_LONGEST_TAR_HEADER = 1 << 20
_GZIP = b"\x1f\x8b"
_FAULTS = (OSError, EOFError, ValueError, NotImplementedError, zlib.error, zipfile.BadZipFile, tarfile.TarError)


@dataclass(frozen=True)
class Member:
    #: From the top of its folder or archive, with forward slashes.
    name: str
    size: int
    #: What GDAL opens.
    location: str
    #: Whether it is compressed as a stream, so that going back in it is slow.
    is_streamed: bool = False
    #: A zip's CRC-32 of it.
    checksum: int | None = None


def list_archive(path: Path) -> tuple[Member, ...] | None:
    """The plain files in an archive, which is known by its content. None for any other file."""
    status = path.stat()
    return _listing(path, status.st_size, status.st_mtime_ns)


def leaves_its_folder(name: str) -> bool:
    return re.search(r"^[/\\]|^\w+:|(^|[/\\])\.\.([/\\]|$)", name) is not None


def plain_name(name: str) -> str:
    return "/".join(part for part in re.split(r"[/\\]", name) if part not in ("", "."))


@lru_cache(maxsize=4)
def _listing(path: Path, size: int, _changed: int) -> tuple[Member, ...] | None:
    with path.open("rb") as file:
        head = file.read(1 << 16)
    is_gzipped = head.startswith(_GZIP)
    if head.startswith(b"PK\x03\x04"):
        members = _zip_members(path)
    elif (_inflated(head) if is_gzipped else head)[257:262] == b"ustar":
        members = _tar_members(path, size, is_gzipped)
    else:
        return None
    try:
        return tuple(member for member in members if not leaves_its_folder(member.name))
    except _FAULTS as error:
        raise GirihError(f"{path} is cut off or damaged ({error}); download it again.") from None


def _inflated(head: bytes) -> bytes:
    try:
        return zlib.decompressobj(zlib.MAX_WBITS + 16).decompress(head, tarfile.BLOCKSIZE)
    except zlib.error:
        return b""


def _check_count(path: Path, count: int) -> None:
    if count > MOST_MEMBERS:
        raise GirihError(f"{path} holds over {MOST_MEMBERS:,} files; unpack it, and choose one product or image.")


def _zip_members(path: Path) -> Iterator[Member]:
    # GDAL finds the end of an archive's name by its extension, or else by braces.
    prefix = f"/vsizip/{path}" if path.suffix.lower() == ".zip" else f"/vsizip/{{{path}}}"
    with zipfile.ZipFile(path) as archive:
        _check_count(path, len(archive.infolist()))
        for info in archive.infolist():
            if not info.is_dir():
                location = f"{prefix}/{plain_name(info.filename)}"
                is_streamed = info.compress_type != zipfile.ZIP_STORED
                yield Member(info.filename, info.file_size, location, is_streamed, info.CRC)


def _tar_members(path: Path, size: int, is_gzipped: bool) -> Iterator[Member]:
    """Members are named by their place, as GDAL's own tar reader misses the long names of some writers."""
    whole = f"/vsigzip/{path}" if is_gzipped else str(path)
    with (gzip.open if is_gzipped else open)(path, "rb") as file:
        headers: Any = _ShortReads(file)
        with tarfile.open(fileobj=headers, mode="r:") as archive:
            for count, info in enumerate(archive, 1):
                _check_count(path, count)
                if is_gzipped and info.offset_data + info.size > _LONGEST_STREAM:
                    raise GirihError(f"{path} unpacks to over {_LONGEST_STREAM >> 30} GB; unpack it yourself first.")
                if info.isreg() and not info.issparse() and info.size:
                    location = f"/vsisubfile/{info.offset_data}_{info.size},{whole}"
                    yield Member(info.name, info.size, location, is_gzipped)
            if (file.tell() if is_gzipped else size) < archive.offset + tarfile.BLOCKSIZE:
                raise EOFError("its end mark is missing")


class _ShortReads(io.RawIOBase):
    """Only headers are read, and `tarfile` would take in one of any length."""

    def __init__(self, file: Any) -> None:
        self._file = file

    def read(self, size: int = -1) -> bytes:
        if not 0 <= size <= _LONGEST_TAR_HEADER:
            raise ValueError("a header is too long")
        return bytes(self._file.read(size))

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return int(self._file.seek(offset, whence))

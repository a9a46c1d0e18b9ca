"""The file of a user's model: a zip of NumPy arrays and one JSON header. Reading one runs no code."""

from __future__ import annotations

import json
import zipfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..base.arrays import Array
from ..base.errors import GirihError
from ..base.version import VERSION

Built = TypeVar("Built")

_HEADER = "header"
_LARGEST_BYTES = 1 << 30
_DAMAGE = (ValueError, LookupError, TypeError, ArithmeticError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class ModelFormat:
    #: What the header calls it, and the algorithm that writes it.
    name: str
    algorithm: str
    #: The version that is written. Every earlier one is read too.
    version: int

    def save(self, path: Path, header: Mapping[str, Any], arrays: Mapping[str, Array]) -> None:
        text = json.dumps({"format": self.name, "version": self.version, "girih": VERSION, **header})
        with path.open("wb") as file:  # Given a name, NumPy would add its own ending.
            np.savez_compressed(file, **{_HEADER: np.frombuffer(text.encode(), np.uint8)}, **arrays)

    def load(self, name: str, build: Callable[[dict[str, Any], dict[str, Array]], Built]) -> Built:
        """`build` raises `ValueError`, `LookupError` or `TypeError` unless the header and the arrays fit together."""
        try:
            return build(*self._read(name))
        except GirihError:
            raise
        except FileNotFoundError:
            raise GirihError(f"{name} does not exist; check the path of MODEL.") from None
        except OSError as error:
            raise GirihError(f"{name} cannot be read ({error.strerror or error}); check the file.") from None
        except _DAMAGE as error:
            raise GirihError(f"{name} is a damaged model ({error}); copy it again, or make it anew.") from None

    def _read(self, name: str) -> tuple[dict[str, Any], dict[str, Array]]:
        foreign = GirihError(
            f"{name} is not a model of {self.algorithm}; choose a file that was saved as its OUTPUT_MODEL."
        )
        with open(name, "rb") as file:
            if file.read(2) != b"PK":
                raise foreign
            file.seek(0)
            with np.load(file, allow_pickle=False) as archive:
                size = sum(item.file_size for item in archive.zip.filelist)
                if _HEADER not in archive.files or size > _LARGEST_BYTES:
                    raise foreign
                header = json.loads(np.asarray(archive[_HEADER]).tobytes())
                if not isinstance(header, dict) or header.get("format") != self.name:
                    raise foreign
                if header["version"] not in range(1, self.version + 1):
                    raise GirihError(
                        f"{name} has format version {header['version']}, and this Girih reads up to {self.version}; "
                        "update Girih, or make the model again from its samples."
                    )
                return header, {key: np.asarray(archive[key]) for key in archive.files if key != _HEADER}

"""A classifier's file: a zip of NumPy arrays and one JSON header. Reading one runs no code."""

from __future__ import annotations

import json
import zipfile
import zlib
from pathlib import Path

import numpy as np

from ..base.errors import GirihError
from ..base.version import VERSION
from ..methods.classification.model import FORMAT_VERSION, Model

_FORMAT, _HEADER = "girih classifier", "header"
_LARGEST_BYTES = 1 << 30
_DAMAGE = (ValueError, LookupError, TypeError, ArithmeticError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


def save_class_model(model: Model, path: Path) -> None:
    header = json.dumps({"format": _FORMAT, "version": FORMAT_VERSION, "girih": VERSION, **model.header()})
    with path.open("wb") as file:  # Given a name, NumPy would add its own ending.
        np.savez_compressed(file, **{_HEADER: np.frombuffer(header.encode(), np.uint8)}, **model.arrays())


def load_class_model(name: str) -> Model:
    try:
        with open(name, "rb") as file:
            if file.read(2) != b"PK":
                raise _foreign(name)
            file.seek(0)
            with np.load(file, allow_pickle=False) as archive:
                if (
                    _HEADER not in archive.files
                    or sum(item.file_size for item in archive.zip.filelist) > _LARGEST_BYTES
                ):
                    raise _foreign(name)
                header = json.loads(np.asarray(archive[_HEADER]).tobytes())
                if not isinstance(header, dict) or header.get("format") != _FORMAT:
                    raise _foreign(name)
                if header["version"] != FORMAT_VERSION:
                    raise GirihError(
                        f"{name} has format version {header['version']}, and this Girih reads {FORMAT_VERSION}; "
                        "update Girih, or make the model again from its samples."
                    )
                return Model.of(header, {key: np.asarray(archive[key]) for key in archive.files if key != _HEADER})
    except GirihError:
        raise
    except FileNotFoundError:
        raise GirihError(f"{name} does not exist; check the path of MODEL.") from None
    except OSError as error:
        raise GirihError(f"{name} cannot be read ({error.strerror or error}); check the file.") from None
    except _DAMAGE as error:
        raise GirihError(f"{name} is a damaged model ({error}); copy it again, or make it anew.") from None


def _foreign(name: str) -> GirihError:
    return GirihError(f"{name} is not a model of classify; choose a file that was saved as its OUTPUT_MODEL.")

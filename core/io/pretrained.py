"""The weights of DINOv2-small: found in a folder or fetched from the Hugging Face hub, checked, and read."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import threading
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import GirihError
from ..base.libraries import HUGGING_FACE_HUB

REPOSITORY, FILE = "facebook/dinov2-small", "model.safetensors"
REVISION = "ed25f3a31f01632728cabb09d1542f84ab7b0056"
BYTES = 88_249_960
_SHA256 = "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"
_BY_HAND = (
    f"download https://huggingface.co/{REPOSITORY}/resolve/{REVISION}/{FILE} ({BYTES / 1e6:.0f} MB) on any computer, "
    "put it in a folder, and give that folder as WEIGHTS"
)
_CACHE_NAME = "models--" + REPOSITORY.replace("/", "--")
_POLL_SECONDS = 0.2


def weights_in(folder: str) -> Path:
    """The checked file: the one named, the folder's own, or that of a copy of the hub's cache."""
    root = Path(folder).expanduser().absolute()
    cached = Path("snapshots", REVISION, FILE)
    places = (root, root / FILE, root / cached, root / _CACHE_NAME / cached, root / "dinov2-small" / FILE)
    if (path := next((place for place in places if place.is_file()), None)) is None:
        raise GirihError(f"WEIGHTS, {folder}, holds no {FILE}; {_BY_HAND}.")
    if not _is_genuine(path):
        raise GirihError(f"{path} is damaged, or is not of {REPOSITORY}: its checksum differs; {_BY_HAND}.")
    return path


def cached_weights() -> Path | None:
    """The checked file, if the hub's client has fetched it before. Needs neither that nor a network."""
    path = _cache_folder() / "snapshots" / REVISION / FILE
    return path if path.is_file() and _is_genuine(path) else None


def fetch_weights(progress: Callable[[float], None]) -> Path:
    """Download into the hub's cache. `progress` is called often with the share done, and may raise to give up."""
    try:
        hub = HUGGING_FACE_HUB.load()
    except GirihError as error:
        raise GirihError(f"{error} Or {_BY_HAND}.") from None
    is_damaged = (_cache_folder() / "snapshots" / REVISION / FILE).is_file()
    outcome: list[Any] = []

    def download() -> None:
        try:
            outcome.append(hub.hf_hub_download(REPOSITORY, FILE, revision=REVISION, force_download=is_damaged))
        except Exception as error:  # Each release of the client has its own kinds.
            outcome.append(error)

    # The client has no callback and cannot be stopped, so it runs aside while its file is watched.
    worker = threading.Thread(target=download, daemon=True)
    worker.start()
    blobs = _cache_folder() / "blobs"
    while worker.is_alive():
        done = 0
        with contextlib.suppress(OSError):
            done = max((part.stat().st_size for part in blobs.glob("*.incomplete")), default=0)
        progress(min(done / BYTES, 1))
        worker.join(_POLL_SECONDS)
    if isinstance(outcome[0], Exception):
        cause = type(outcome[0].__cause__ or outcome[0]).__name__
        raise GirihError(f"The weights of DINOv2 could not be fetched ({cause}); check the network, or {_BY_HAND}.")
    if not _is_genuine(Path(outcome[0])):
        raise GirihError(f"The fetched weights have the wrong checksum; run again, or {_BY_HAND}.")
    return Path(outcome[0])


@lru_cache(maxsize=1)
def read_weights(path: Path) -> dict[str, Array]:
    """The arrays of a checked safetensors file, by name."""
    with path.open("rb") as file:
        header = json.loads(file.read(int.from_bytes(file.read(8), "little")))
        values = np.fromfile(file, "<f4")
    header.pop("__metadata__", None)
    return {
        name: values[item["data_offsets"][0] // 4 : item["data_offsets"][1] // 4].reshape(item["shape"])
        for name, item in header.items()
    }


def _cache_folder() -> Path:
    """Where the hub's client keeps the repository, by its documented settings."""
    setting = os.environ.get
    home = setting("HF_HOME") or Path(setting("XDG_CACHE_HOME") or "~/.cache", "huggingface")
    hub = setting("HF_HUB_CACHE") or setting("HUGGINGFACE_HUB_CACHE") or Path(home, "hub")
    return Path(os.path.expandvars(os.path.expanduser(hub)), _CACHE_NAME)


def _is_genuine(path: Path) -> bool:
    try:
        return path.stat().st_size == BYTES and hashlib.sha256(path.read_bytes()).hexdigest() == _SHA256
    except OSError as error:
        raise GirihError(f"{path} cannot be read ({error.strerror}); check the file.") from None

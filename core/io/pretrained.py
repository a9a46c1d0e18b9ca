"""The weights of a pretrained network: found in a folder or fetched from the Hugging Face hub, checked, and read."""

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
from ..learning.pretrained.checkpoint import Checkpoint
from .files.scratch import Scratch

FILE = "model.safetensors"
_POLL_SECONDS = 0.2


def weights_in(checkpoint: Checkpoint, folder: str) -> Path:
    """The checked file: the one named, the folder's own, or that of a copy of the hub's cache."""
    root = Path(folder).expanduser().absolute()
    cached = Path("snapshots", checkpoint.revision, FILE)
    places = (
        root,
        root / FILE,
        root / cached,
        root / _cache_folder(checkpoint).name / cached,
        root / checkpoint.repository.partition("/")[2] / FILE,
    )
    if (path := next((place for place in places if place.is_file()), None)) is None:
        raise GirihError(f"WEIGHTS, {folder}, holds no {FILE}; {_by_hand(checkpoint)}.")
    if not _is_genuine(checkpoint, path):
        raise GirihError(
            f"{path} is damaged, or is not of {checkpoint.repository}: its checksum differs; {_by_hand(checkpoint)}."
        )
    return path


def cached_weights(checkpoint: Checkpoint) -> Path | None:
    """The checked file, if the hub's client has fetched it before. Needs neither that nor a network."""
    path = _cache_folder(checkpoint) / "snapshots" / checkpoint.revision / FILE
    return path if path.is_file() and _is_genuine(checkpoint, path) else None


def fetch_weights(checkpoint: Checkpoint, progress: Callable[[float], None]) -> Path:
    """Download into the hub's cache. `progress` is called often with the share done, and may raise to give up."""
    try:
        hub = HUGGING_FACE_HUB.load()
    except GirihError as error:
        raise GirihError(f"{error} Or {_by_hand(checkpoint)}.") from None
    target = _cache_folder(checkpoint) / "snapshots" / checkpoint.revision / FILE
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        # The client leaves a partial file when it is stopped, so it works in a folder that goes with the job.
        scratch = Scratch(_cache_folder(checkpoint))
        try:
            fetched = _download(hub, checkpoint, scratch.path, progress)
            if not _is_genuine(checkpoint, fetched):
                raise GirihError(f"The fetched weights have the wrong checksum; run again, or {_by_hand(checkpoint)}.")
            os.replace(fetched.resolve(), target)
        finally:
            scratch.remove()
    except OSError as error:
        raise GirihError(
            f"The weights cannot be kept in {target.parent} ({error.strerror}); check that disk, or "
            f"{_by_hand(checkpoint)}."
        ) from None
    return target


def _download(hub: Any, checkpoint: Checkpoint, folder: Path, progress: Callable[[float], None]) -> Path:
    outcome: list[Any] = []

    def download() -> None:
        try:
            outcome.append(
                hub.hf_hub_download(checkpoint.repository, FILE, revision=checkpoint.revision, cache_dir=folder)
            )
        except Exception as error:  # Each release of the client has its own kinds.
            outcome.append(error)

    # The client has no callback and cannot be stopped, so it runs aside while its file is watched.
    worker = threading.Thread(target=download, daemon=True)
    worker.start()
    while worker.is_alive():
        done = 0
        with contextlib.suppress(OSError):
            done = max((part.stat().st_size for part in folder.glob("*/blobs/*.incomplete")), default=0)
        progress(min(done / checkpoint.bytes, 1))
        worker.join(_POLL_SECONDS)
    if isinstance(outcome[0], Exception):
        cause = type(outcome[0].__cause__ or outcome[0]).__name__
        raise GirihError(
            f"The weights of {checkpoint.title} could not be fetched ({cause}); check the network and the proxy in "
            f"QGIS's options, or {_by_hand(checkpoint)}."
        )
    return Path(outcome[0])


@lru_cache(maxsize=2)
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


def _by_hand(checkpoint: Checkpoint) -> str:
    return (
        f"download https://huggingface.co/{checkpoint.repository}/resolve/{checkpoint.revision}/{FILE} "
        f"({checkpoint.bytes / 1e6:.0f} MB) on any computer, put it in a folder, and give that folder as WEIGHTS"
    )


def _cache_folder(checkpoint: Checkpoint) -> Path:
    """Where the hub's client keeps the repository, by its documented settings."""
    setting = os.environ.get
    home = setting("HF_HOME") or Path(setting("XDG_CACHE_HOME") or "~/.cache", "huggingface")
    hub = setting("HF_HUB_CACHE") or setting("HUGGINGFACE_HUB_CACHE") or Path(home, "hub")
    return Path(os.path.expandvars(os.path.expanduser(hub)), "models--" + checkpoint.repository.replace("/", "--"))


def _is_genuine(checkpoint: Checkpoint, path: Path) -> bool:
    try:
        return (
            path.stat().st_size == checkpoint.bytes
            and hashlib.sha256(path.read_bytes()).hexdigest() == checkpoint.sha256
        )
    except OSError as error:
        raise GirihError(f"{path} cannot be read ({error.strerror}); check the file.") from None

"""What identifies the published weights of a network."""

from __future__ import annotations

from typing import NamedTuple


class Checkpoint(NamedTuple):
    #: The network's name in messages.
    title: str
    #: Where its safetensors file lies on the Hugging Face hub.
    repository: str
    revision: str
    sha256: str
    bytes: int

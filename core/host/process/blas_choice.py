"""Has OpenBLAS use AVX-512 for the pretrained networks. Standard library only.

A Linux distribution's OpenBLAS is often older than the processor. It then falls back on much slower kernels.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cache
from typing import Any

from ...specs.kinds import Choice, Spec

_SETTING, _KERNELS = "OPENBLAS_CORETYPE", "SkylakeX"
_NEEDED_FLAGS = {"avx512f", "avx512cd", "avx512bw", "avx512dq", "avx512vl"}
#: The choices that run a network.
_NETWORKS = ("deep", "sam")


def blas_settings(spec: Spec, values: Mapping[str, Any]) -> dict[str, str]:
    """A job with no network gets none, so that it rounds as it does in Python and on a cluster."""
    choices = (parameter for parameter in spec.parameters if isinstance(parameter, Choice))
    has_network = any(choice.key_of(values.get(choice.name)) in _NETWORKS for choice in choices)
    return network_settings() if has_network else {}


def network_settings() -> dict[str, str]:
    """The environment variables for a child that may run a network."""
    return {_SETTING: _KERNELS} if _SETTING not in os.environ and _has_avx512() else {}


@cache
def _has_avx512() -> bool:
    try:
        with open("/proc/cpuinfo", encoding="ascii", errors="replace") as lines:
            return set(next((line for line in lines if line.startswith("flags")), "").split()) >= _NEEDED_FLAGS
    except OSError:
        return False

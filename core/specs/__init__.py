"""Each algorithm's parameters, declared once, in a module named after its id. Standard library only."""

from __future__ import annotations

import pkgutil
from importlib import import_module

from ..base.errors import GirihError
from .kinds import Spec

_SHARED_MODULES = ("common", "kinds")


def algorithm_ids() -> list[str]:
    return sorted(module.name for module in pkgutil.iter_modules(__path__) if module.name not in _SHARED_MODULES)


def spec_for(algorithm: str) -> Spec:
    if algorithm not in algorithm_ids():
        raise GirihError(f"There is no algorithm {algorithm!r}; choose one of {', '.join(algorithm_ids())}.")
    spec: Spec = import_module(f".{algorithm}", __name__).SPEC
    return spec

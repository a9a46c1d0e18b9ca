"""BLAS on one thread. Tiles share out the cores, and a matrix product that did so too would round by their number."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from typing import Any


def one_blas_thread() -> AbstractContextManager[Any]:
    """It holds from the call on, and a `with` block ends it."""
    import scipy.linalg  # noqa: F401 (its wheel has a BLAS of its own, which must be loaded to be limited)

    try:
        from threadpoolctl import threadpool_limits  # It comes with scikit-learn.

        limit: AbstractContextManager[Any] = threadpool_limits(1, "blas")
    except Exception:  # Old versions fail on a newer BLAS. The job is then only slower.
        return nullcontext()
    return limit

"""From an algorithm's id and values to its results. Imports no heavy library until a job runs."""

from __future__ import annotations

import errno
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from ..base.errors import GirihError
from ..specs import spec_for
from .feedback import Feedback, LoggingFeedback


def run(algorithm: str, **parameters: Any) -> dict[str, Any]:
    """Run an algorithm from files to files, in this process, with the parameter names that it has in QGIS.

    Returns its counts, chosen values and output names. Messages go to the logger named "girih".
    """
    return run_job(algorithm, parameters, LoggingFeedback())


def run_job(
    algorithm: str,
    given: Mapping[str, Any],
    feedback: Feedback,
    before_commit: Callable[[], None] | None = None,
    on_compile: Callable[[], None] | None = None,
) -> dict[str, Any]:
    spec = spec_for(algorithm)
    values = spec.check(given)
    for library in spec.libraries(values):
        library.load()
    from .job import start_job

    with plain_errors(), compile_notice(feedback, on_compile), start_job(spec, values, feedback) as job:
        results = import_module(f"..jobs.{algorithm}", __package__).run(job)
        outputs = job.finish(before_commit)
    return {**{name: value.item() if hasattr(value, "item") else value for name, value in results.items()}, **outputs}


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise GirihError("The computer ran out of memory; lower MEMORY or close other programs.") from None
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", None)):
            raise
        raise GirihError("The disk is full; free some space or write the outputs to another disk.") from None


@contextmanager
def compile_notice(feedback: Feedback, on_compile: Callable[[], None] | None = None) -> Iterator[None]:
    """Tell the user, and call `on_compile`, when the first kernel is compiled."""
    try:
        from numba.core import event
    except ImportError:  # A later Numba has moved it, which costs only the notice.
        yield
        return

    class Notice(event.Listener):
        given = False

        def on_start(self, _: Any) -> None:
            if not self.given:
                self.given = True
                feedback.log("Compiling for this computer, which takes up to a minute. Later runs start at once.")
                if on_compile is not None:
                    on_compile()

        def on_end(self, _: Any) -> None:
            return

    with event.install_listener("numba:compile", Notice()):
        yield

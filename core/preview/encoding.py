"""Segment Anything's encodings of the latest views. They are made on a thread of their own, as each takes seconds."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property
from typing import Any

from ..base.windows import Window
from ..io.gdal_env import gdal_session
from ..methods.picking.prompts import Prompt, holds
from ..pipeline.inputs import open_image
from ..pipeline.picking import EncodedView, SamPicker
from ..runtime.dispatch import plain_errors
from ..runtime.feedback import Cancelled, Feedback, LoggingFeedback
from .session import Session

_MOST_KEPT = 6
#: A smaller view is widened to this side, so that the network sees what lies around an object.
_LEAST_SIDE = 384
#: An encoding serves a view if it covers this share of it, and has at most this many times its pixels.
_LEAST_COVER, _MOST_COARSE = 0.9, 2.5


class _Progress(LoggingFeedback):
    """It is never cancelled, so that a pan does not end the download of the weights."""

    def __init__(self, feedback: Feedback) -> None:
        super().__init__()
        self._feedback = feedback

    def progress(self, fraction: float) -> None:
        self._feedback.progress(fraction)


class ViewEncoder:
    def __init__(self, session: Session) -> None:
        self._feedback = _Progress(session.feedback)
        self._job = session.job("pickobjects", {"METHOD": "sam", "PROMPTS": "clicks"}, feedback=self._feedback)
        self.scene = open_image(self._job)
        self._thread = ThreadPoolExecutor(1)
        self._views: tuple[EncodedView, ...] = ()
        self._wanted = self.scene.grid.whole

    @cached_property
    def picker(self) -> SamPicker:
        return SamPicker.fit(self._job, self.scene, 1)

    def view_holding(self, prompt: Prompt) -> EncodedView | None:
        """The latest that serves what the map shows, or else the most detailed."""
        holding = [view for view in self._views[::-1] if holds(view.window, prompt)]
        holding.sort(key=lambda view: 0 if _serves(view.window, self._wanted) else view.window.pixels)
        return holding[0] if holding else None

    def want(self, seen: Window) -> Future[dict[str, Any]]:
        """Work on an earlier view ends, unless that serves this one too."""
        self._wanted = seen.grown(max(_LEAST_SIDE - min(seen.shape), 0) // 2).clipped(self.scene.grid.whole)
        return self._thread.submit(self._encode)

    def _encode(self) -> dict[str, Any]:
        window = self._wanted

        def advance(share: float) -> None:
            if not _serves(window, self._wanted):
                raise Cancelled
            self._feedback.progress(share)

        if not any(_serves(view.window, window) for view in self._views):
            with plain_errors(), gdal_session():
                self._views = (*self._views, self.picker.encode(window, advance))[-_MOST_KEPT:]
        return {}


def encoder_of(session: Session) -> ViewEncoder:
    return session.cache.get_or_compute(("encoder",), lambda: ViewEncoder(session))


def encode_view(session: Session, request: Mapping[str, Any]) -> Future[dict[str, Any]]:
    encoder = encoder_of(session)
    return encoder.want(session.view(encoder.scene.grid, 0).seen)


def _serves(encoded: Window, wanted: Window) -> bool:
    covered = encoded.clipped(wanted).pixels
    return covered >= _LEAST_COVER * wanted.pixels and encoded.pixels <= _MOST_COARSE * wanted.pixels

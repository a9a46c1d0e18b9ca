"""The published weights of a network, for tests."""

from functools import cache

import pytest

from girih import core
from girih.core.io.pretrained import cached_weights, fetch_weights


@cache
def _weights_or_reason(checkpoint):
    try:
        return cached_weights(checkpoint) or fetch_weights(checkpoint, lambda _: None)
    except core.GirihError as error:
        return str(error)


def real_weights(checkpoint):
    """The file of the weights. Skips the test where it cannot be had."""
    found = _weights_or_reason(checkpoint)
    if isinstance(found, str):
        pytest.skip(found)
    return found

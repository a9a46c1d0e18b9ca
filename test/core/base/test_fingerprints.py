import pickle
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pytest

from girih.core.base.fingerprints import fingerprint
from girih.core.base.windows import Window


@dataclass(frozen=True)
class Stretch:
    gains: np.ndarray
    name: str = ""

    @cached_property
    def total(self):
        return self.gains.sum()

    def apply(self):
        return self.gains


def unlike_values():
    ones = np.ones(4, np.uint8)
    return [
        *(None, 0, 1, 1.0, True, "1", b"1", np.float32(1), np.float64(1), -0.0, 0.0, slice(1), slice(1, 2)),
        *((), ((),), (1, 2), [1, 2], ((1,), 2), (1, (2,)), ("ab", "c"), ("a", "bc"), {"a": 1}, {"a": 2}),
        *(ones, ones.reshape(2, 2), ones.view(np.int8), ones.view(bool), ones[:0], np.eye(2)[::-1], np.eye(2)),
        *(Window(0, 0, 1, 2), (0, 0, 1, 2), Stretch(ones), Stretch(ones, "a"), Stretch(ones + 1)),
        *(Stretch(ones).apply, Stretch(ones + 1).apply, unlike_values, fingerprint),
        *(partial(fingerprint, 1), partial(fingerprint, 2), partial(fingerprint, a=1)),
    ]


def test_values_have_the_same_fingerprint_only_if_they_are_the_same():
    found = [fingerprint(value) for value in unlike_values()]
    assert len(set(found)) == len(found)
    assert found == [fingerprint(value) for value in pickle.loads(pickle.dumps(unlike_values()))]


def test_the_order_in_memory_and_what_was_worked_out_later_do_not_count():
    values = np.arange(6).reshape(2, 3)
    stretch = Stretch(np.asfortranarray(values))
    assert stretch.total == 15
    assert fingerprint(stretch) == fingerprint(Stretch(values))


@pytest.mark.parametrize("value", [lambda: 1, object(), np.array([None]), {1}, Stretch, Stretch(iter([]))])
def test_what_cannot_be_seen_into_is_refused(value):
    with pytest.raises(TypeError, match="no fingerprint"):
        fingerprint(value)

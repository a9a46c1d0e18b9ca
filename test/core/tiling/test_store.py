import ast

import numpy as np

from girih.core.tiling.store import Store


def test_arrays_come_back_whole_without_pythons_parser(tmp_path, monkeypatch):
    """Some releases of Python 3.11 fail when two threads parse at once."""
    table = np.arange(24, dtype=np.float16).reshape(2, 3, 4)
    arrays = [table, table.T, np.ones(3, bool), np.empty((0, 5), np.uint32), np.arange(3, dtype=">i8")]
    store = Store(tmp_path)
    with monkeypatch.context() as patch:
        patch.delattr(ast, "parse")
        store.save("name", *arrays)
        found = [*store.load("name", len(arrays)), store.first("name"), store.first("name", mapped=True)]
    for one, saved in zip(found, [*arrays, table, table]):
        assert (one.dtype, one.flags.aligned) == (saved.dtype, True) and np.array_equal(one, saved)
    assert store.load("other", 1) is None

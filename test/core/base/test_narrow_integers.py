"""On Windows NumPy 1's own integer has 32 bits. `scripts/wine` runs this there."""

import numpy as np

from girih.core.tiling.joining import _absorb_scraps


def test_a_scrap_joins_the_piece_that_it_faces_most():
    roots, borders = np.arange(4, dtype=np.int32), np.array([[3, 1, 2], [3, 2, 9]], np.int32)
    sizes, uncut_sizes = np.array([50, 50, 50, 1]), np.full(4, 50)
    assert _absorb_scraps(roots, borders, sizes, uncut_sizes, 0).tolist() == [0, 1, 2, 2]

"""Running an algorithm on files, and choosing the number of threads."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import Any

from ..base import parallel
from ..runtime import dispatch


def run(algorithm: str, **parameters: Any) -> dict[str, Any]:
    """Run any algorithm of the Toolbox from files to files, in this process. Needs GDAL's Python bindings.

    It works in tiles, so the files may be larger than the memory. Messages go to the logger named "girih".

    Parameters
    ----------
    algorithm : str
        The algorithm's id without "girih:", such as "eslic".
    **parameters
        Its parameters and outputs, by the names that they have in QGIS. A choice is given by its key or its number.

    Returns
    -------
    dict
        The names of the outputs, and the counts and measures that the algorithm returns.

    Examples
    --------
    >>> results = run("slic", INPUT="scene.tif", SIZE=16, OUTPUT="segments.gpkg")
    >>> results["SEGMENT_COUNT"] > 100
    True
    """
    return dispatch.run(algorithm, **parameters)


def threads(count: int) -> AbstractContextManager[None]:
    """Limit the threads that Girih uses inside a `with` block. Results do not depend on their number.

    Parameters
    ----------
    count : int
        The most threads to use. 0 means one for each core.

    Returns
    -------
    context manager

    Examples
    --------
    >>> image = urban_scene(128).bands
    >>> with threads(1):
    ...     labels = slic(image)
    >>> np.array_equal(labels, slic(image))
    True
    """
    return parallel.threads(count)

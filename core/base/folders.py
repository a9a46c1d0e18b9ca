"""Where Girih keeps what outlives a job. Standard library only."""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path


def kernel_cache() -> Path:
    if os.environ.get("GIRIH_CACHE"):
        return Path(os.environ["GIRIH_CACHE"])
    home = os.path.expanduser("~")
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA") or tempfile.gettempdir()
    elif sys.platform == "darwin":
        base = os.path.join(home, "Library", "Caches")
    else:
        base = os.environ.get("XDG_CACHE_HOME") or os.path.join(home, ".cache")
    return Path(base, "girih", "kernels")


def feature_cache() -> Path:
    """Segments and features that a later run may reuse."""
    return (kernel_cache() if os.environ.get("GIRIH_CACHE") else kernel_cache().parent) / "features"


def is_writable(folder: Path) -> bool:
    """Makes the folder, and a file in it. `os.access` knows nothing of Windows's rights, and `tempfile` trusts it."""
    trial = folder / f"trial-{os.urandom(4).hex()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial.write_bytes(b"")
        trial.unlink()
    except OSError:
        return False
    return True

"""The Python libraries that jobs use, and how a missing one is named. Standard library only."""

from __future__ import annotations

import os
import re
import sys
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from .errors import GirihError


@dataclass(frozen=True)
class Library:
    module: str
    title: str
    #: Empty where Debian 12 has none.
    debian_package: str
    #: What to ask of pip. None for a library that QGIS itself is built on, which must never be replaced.
    requirement: str | None = None
    oldest: tuple[int, ...] = ()

    @property
    def distribution(self) -> str:
        """Its name for pip."""
        return re.split("[<>=]", self.requirement or self.title)[0].lower()

    @property
    def by_system(self) -> str:
        """How a package manager brings it, if one does."""
        ways = []
        if os.path.isdir(os.path.join(sys.base_prefix, "conda-meta")):
            ways.append(f"conda install -c conda-forge {'py-opencv' if self is OPENCV else self.distribution}")
        if self.debian_package:
            ways.append(f"on Debian or Ubuntu install the package {self.debian_package}")
        return ", or ".join(ways)

    @property
    def remedy(self) -> str:
        if self.requirement is None:
            return ", or ".join(filter(None, ["repair or reinstall QGIS", self.by_system]))
        by_pip = f'outside QGIS pip install "{self.requirement}"'
        return ", or ".join(filter(None, ['run Girih\'s "Install dependencies" algorithm', self.by_system, by_pip]))

    def load(self) -> ModuleType:
        """Import it, or raise `GirihError` with the remedy."""
        try:
            module = import_module(self.module)
        except Exception as error:  # A broken install can raise anything.
            raise GirihError(f"{self._complaint} ({error}); {self.remedy}.") from None
        version = str(getattr(sys.modules[self.module.partition(".")[0]], "__version__", ""))
        if () < release_of(version) < self.oldest:
            raise GirihError(f"{self._complaint} (version {version} is too old); {self.remedy}.")
        return module

    def is_blamed_in(self, message: str) -> bool:
        return message.startswith(self._complaint)

    @property
    def _complaint(self) -> str:
        return f"{self.title} cannot be loaded"


def release_of(version: str) -> tuple[int, ...]:
    """(1, 26) for "1.26.4", and () for what is no version."""
    found = re.match(r"(\d+)\.(\d+)", version)
    return (int(found[1]), int(found[2])) if found else ()


NUMPY = Library("numpy", "NumPy", "python3-numpy")
GDAL = Library("osgeo.gdal", "GDAL", "python3-gdal")
SCIPY = Library("scipy", "SciPy", "python3-scipy", "scipy>=1.6", (1, 6))
NUMBA = Library("numba", "Numba", "python3-numba", "numba>=0.56", (0, 56))
SCIKIT_IMAGE = Library("skimage", "scikit-image", "python3-skimage", "scikit-image>=0.19", (0, 19))
# The headless wheel, since the others bring a second Qt. Only the contrib builds have `ximgproc`.
OPENCV = Library("cv2.ximgproc", "OpenCV", "python3-opencv", "opencv-contrib-python-headless>=4.5,<5", (4, 5))
SCIKIT_LEARN = Library("sklearn", "scikit-learn", "python3-sklearn", "scikit-learn>=1.0", (1, 0))
HUGGING_FACE_HUB = Library("huggingface_hub", "huggingface_hub", "", "huggingface_hub>=0.20", (0, 20))

#: What every job needs.
REQUIRED = (NUMPY, GDAL, SCIPY, NUMBA)
#: What only some need: each `Spec` names its own. None names scikit-image, but QGIS models hold these places.
OPTIONAL = (SCIKIT_IMAGE, OPENCV, SCIKIT_LEARN, HUGGING_FACE_HUB)

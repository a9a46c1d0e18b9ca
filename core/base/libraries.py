"""The Python libraries that jobs use, and how a missing one is named. Standard library only."""

from __future__ import annotations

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

    def load(self) -> ModuleType:
        """Import it, or raise `GirihError` with the remedy."""
        try:
            return import_module(self.module)
        except Exception as error:  # A broken install can raise anything.
            raise GirihError(f"{self.title} cannot be loaded ({error}); {self._remedy()}.") from None

    def _remedy(self) -> str:
        ways = ['run Girih\'s "Install dependencies" algorithm']
        if self.debian_package:
            ways.append(f"on Debian or Ubuntu install the package {self.debian_package}")
        if self.requirement:
            ways.append(f'outside QGIS pip install "{self.requirement}"')
        return ", or ".join(ways)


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
#: What only some need: each `Spec` names its own.
OPTIONAL = (SCIKIT_IMAGE, OPENCV, SCIKIT_LEARN, HUGGING_FACE_HUB)

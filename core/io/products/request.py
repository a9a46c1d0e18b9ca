"""What is wanted of a product. Each mission's reader takes this and gives a `ProductScene`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...base.errors import GirihError
from .finding import Found
from .images import ImageFile


class NotABandError(Exception):
    """The file that was named lies in a product, but is none of its bands."""


@dataclass(frozen=True)
class Request:
    found: Found
    #: Band numbers. None for all.
    bands: Sequence[int] | None = None
    mask_clouds: bool = True
    #: Whether just the file that was named is read.
    alone: bool = False
    #: A folder for blocks that are slow to decode.
    scratch: Path | None = None
    warn: Callable[[str], None] = lambda _: None

    def choose(self, names: Sequence[str]) -> dict[int, str]:
        """The wanted ones among a product's bands, by number."""
        for number in self.bands or ():
            if number not in range(1, len(names) + 1):
                listed = ", ".join(f"{place} ({name})" for place, name in enumerate(names, 1))
                raise GirihError(f"{self.found.name} has no band {number}; choose from {listed}.")
        return {number: names[number - 1] for number in self.bands or range(1, len(names) + 1)}

    def band_image(self, name: str) -> ImageFile:
        return self._image(name, "download it too, or choose the other bands with BANDS")

    def cloud_image(self, name: str) -> ImageFile:
        return self._image(name, "download it too, or run importscene with MASK_CLOUDS off")

    def _image(self, name: str, remedy: str) -> ImageFile:
        return ImageFile.open(self.found.package, self.found.package.member(name, remedy), self.scratch)

"""The record of how a scene was read. The log shows it, `describeimage` presents it, and a saved model keeps it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from .radiometry import guess_scale

#: What a decision rests on: a parameter, the file's own word, a saved model, or the look of the pixels.
GIVEN, DECLARED, SAVED, GUESSED = "given", "declared", "saved", "guessed"
OPTICAL = "optical"
RADIOMETRY_WORDS = {
    OPTICAL: "optical",
    "db": "radar, in dB",
    "power": "radar, in power",
    "amplitude": "radar, in amplitude",
}
BASIS_WORDS = {
    GIVEN: "as you set",
    DECLARED: "as the file declares",
    SAVED: "as in the model's scene",
    GUESSED: "guessed from the pixels",
}

_PERCENTILES = (2, 50, 98)
_DECIBELS_A_DECADE = {"power": 10, "amplitude": 20}
#: Radar whose levels lie this near to a model's is in the model's units, and twice as far off it is not.
_NEAR_DECIBELS = 3.0
#: What is worth a warning: a factor, an offset as a share of a band's range, and a shift of radar.
_FAR_GAIN, _FAR_OFFSET, _FAR_DECIBELS = 1.5, 0.5, 2.5


@dataclass(frozen=True)
class BandMeaning:
    number: int
    name: str
    #: "blue", "green", "red", "nir" or "".
    role: str
    role_basis: str
    #: A key of `RADIOMETRY_WORDS`. All that is not radar counts as optical, heights and indices too.
    radiometry: str
    radiometry_basis: str
    #: The unit that the file names, and the band's date in ISO form. Either may be "".
    unit: str
    date: str
    #: The 2nd, 50th and 98th percentile. Those of radar powers are in dB, however they are stored.
    levels: tuple[float, ...]

    @property
    def is_radar(self) -> bool:
        return self.radiometry != OPTICAL


@dataclass(frozen=True)
class Interpretation:
    #: The image's bands that are in use.
    bands: tuple[BandMeaning, ...]
    #: How many bands the file has, and the value of `BANDS`, which is empty if that was unset.
    file_bands: int
    chosen_bands: tuple[int, ...]
    #: The value of `FILL`.
    fill: str

    @property
    def is_mixed(self) -> bool:
        return len({band.is_radar for band in self.bands}) > 1

    @property
    def radiometry(self) -> str:
        """That of the radar bands, if there are any."""
        return self._leading_band.radiometry

    @property
    def radiometry_basis(self) -> str:
        return self._leading_band.radiometry_basis

    @property
    def _leading_band(self) -> BandMeaning:
        return next((band for band in self.bands if band.is_radar), self.bands[0])

    def summary(self) -> str:
        kind = RADIOMETRY_WORDS[self.radiometry]
        if self.is_mixed:
            radar = sum(band.is_radar for band in self.bands)
            kind = f"a stack of {len(self.bands) - radar} optical bands and {radar} of {kind}"
        remedy = " Set RADIOMETRY if that is wrong." if self.radiometry_basis in (GUESSED, SAVED) else ""
        return f"The image is read as {kind}, {BASIS_WORDS[self.radiometry_basis]}.{remedy}"

    def radiometry_of_next(self, pixels: Array) -> str:
        """For a (pixels, bands) sample of another scene's radar bands: this scene's scale, unless it cannot be."""
        own = np.mean([band.levels for band in self.bands if band.is_radar], axis=0)
        offsets = {
            scale: float(np.abs(np.mean(levels_of(pixels, [scale] * pixels.shape[1]), axis=0) - own).mean())
            for scale in ("db", *_DECIBELS_A_DECADE)
        }
        nearest = min(offsets, key=offsets.__getitem__)
        if guess_scale(pixels) == "db":
            return "db"
        is_clear = offsets[nearest] < _NEAR_DECIBELS and offsets[self.radiometry] > 2 * _NEAR_DECIBELS
        return nearest if is_clear else self.radiometry

    def scale_change(self, saved: Interpretation) -> str | None:
        """A warning if these bands look like the saved scene's under another gain or offset, or in other units."""
        if [band.is_radar for band in self.bands] != [band.is_radar for band in saved.bands]:
            return None
        pairs = list(zip(self.bands, saved.bands))
        for group in ([pair for pair in pairs if pair[0].is_radar == is_radar] for is_radar in (False, True)):
            if group and (place := _changed_band(group)) is not None:
                own, theirs = group[place]
                return (
                    f"The values of {own.name or f'band {own.number}'} run from {_range_text(own)}, and the model "
                    f"learned from values of {_range_text(theirs)}. If the units or the gain differ, the map is wrong; "
                    f"{'set RADIOMETRY, ' * own.is_radar}convert the image, or give samples of this one."
                )
        return None

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, record: Mapping[str, Any]) -> Interpretation:
        """Raises `ValueError`, `LookupError` or `TypeError` if the record is damaged."""
        texts = ("name", "role", "role_basis", "radiometry", "radiometry_basis", "unit", "date")
        bands = tuple(
            BandMeaning(
                number=int(band["number"]),
                levels=tuple(map(float, band["levels"])),
                **{key: str(band[key]) for key in texts},
            )
            for band in record["bands"]
        )
        if not bands or record["fill"] not in ("detect", "keep") or not all(map(_is_sound, bands)):
            raise ValueError("its record of the image is damaged")
        return cls(bands, int(record["file_bands"]), tuple(map(int, record["chosen_bands"])), record["fill"])


def levels_of(pixels: Array, scales: Sequence[str]) -> list[tuple[float, ...]]:
    """`BandMeaning.levels` for each band of a (pixels, bands) sample, whose values are in these scales."""
    levels = np.percentile(pixels[:: 1 + len(pixels) // 4096].astype(np.float64), _PERCENTILES, axis=0).T
    return [
        tuple((_DECIBELS_A_DECADE[scale] * np.log10(np.maximum(band, 1e-10))).tolist())
        if scale in _DECIBELS_A_DECADE
        else tuple(band.tolist())
        for band, scale in zip(levels, scales)
    ]


def _changed_band(pairs: Sequence[tuple[BandMeaning, BandMeaning]]) -> int | None:
    """Other ground moves the levels of some bands, and another gain or offset moves those of all bands one way."""
    own, saved = (np.array([band.levels for band in bands]) for bands in zip(*pairs))
    if pairs[0][0].is_radar:
        changes = np.median(own - saved, axis=1) / _FAR_DECIBELS
        return int(np.abs(changes).argmax()) if np.abs(changes).max() > 1 else None
    tiny = 1e-9 * max(float(np.abs(saved).max()), 1e-30)
    own_span, span = (levels[:, 2] - levels[:, 0] + tiny for levels in (own, saved))
    sizes = np.log((np.abs(own) + tiny) / (np.abs(saved) + tiny))
    gains = np.median([sizes[:, 1], sizes[:, 2], np.log(own_span / span)], axis=0) / math.log(_FAR_GAIN)
    offsets = np.median(own - saved, axis=1) / (_FAR_OFFSET * span)
    for changes in (gains, offsets):
        is_shared = abs(np.median(changes)) > 1 and np.mean(changes * np.sign(np.median(changes)) > 0.5) > 0.8
        if is_shared or np.abs(changes).max() > 3:
            return int(np.abs(changes).argmax())
    return None


def _range_text(band: BandMeaning) -> str:
    return f"{band.levels[0]:.4g} to {band.levels[-1]:.4g}{' dB' * band.is_radar}"


def _is_sound(band: BandMeaning) -> bool:
    has_levels = len(band.levels) == len(_PERCENTILES) and all(map(math.isfinite, band.levels))
    return has_levels and band.radiometry in RADIOMETRY_WORDS and band.radiometry_basis in BASIS_WORDS

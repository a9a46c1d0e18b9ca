"""A radar product as a `Source` of matrices or powers, in linear units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.parallel import over_rows
from ...base.radar.matrices import Layout, element_names, mix_bands
from ...base.radar.stacks import channel_stack, from_power, to_power
from ...base.windows import Window
from ..geo.grid import Grid
from ..raster.bands import Held
from ..raster.masked import Area
from ..raster.source import Source, blank_invalid
from .planes import Plane, Product, decode_planes, read_planes, read_stores

#: One quantity: a real or complex plane, or the planes of its real and imaginary parts.
Term = tuple[Plane, ...]
#: So many pixels are converted at a time, which keeps the many steps of that in the processor's cache.
_STRIP_PIXELS = 1 << 16
_HELD_VALUES = 1 << 23


@dataclass(frozen=True)
class Radar(Source):
    name: str
    grid: Grid
    product: Product
    #: What the terms are, in words.
    content: str
    #: "matrix" for the upper triangle row by row, "channels" for scattering amplitudes, or "powers".
    form: str
    terms: tuple[Term, ...]
    #: What is read, and its bands' names.
    layout: Layout
    names: tuple[str, ...]
    #: The stored matrix's bands to those that are read.
    mixture: Array | None = None
    #: Whether a pixel that is zero throughout is no data.
    zero_is_fill: bool = True
    area: Area | None = None
    #: For each band, a power that is added as it is read, and that `in_stored_scale` takes off again.
    noise_floor: Array | None = None
    #: The whole of a small image, with NaN for no data.
    held: Held | None = None

    @property
    def band_numbers(self) -> tuple[int, ...]:
        """The file's own numbers where each band is one of the file's."""
        numbers = [band.number for term in self.terms for plane in term for band in getattr(plane.store, "bands", ())]
        own = len(set(numbers)) == len(numbers) == self.layout.bands
        return tuple(numbers if own else range(1, self.layout.bands + 1))

    @property
    def data_window(self) -> Window:
        return self.grid.whole if self.area is None else self.area.window

    @property
    def scales(self) -> list[str]:
        """How each band is stored: "power", "amplitude" or "db"."""
        if self.form != "powers":
            return ["power"] * self.layout.bands
        return [term[0].unit or "power" for term in self.terms]

    def cropped(self, window: Window) -> Radar:
        return replace(self, grid=self.grid.cropped(window))

    def in_stored_basis(self) -> Radar:
        """Reads a stored C3 as C3, not as T3."""
        if self.content != "C3":
            return self
        return replace(self, mixture=None, names=tuple(element_names("C", 3)), held=None)

    def holding(self) -> Radar:
        """An uncropped image that keeps its pixels if they are few, which spares a job its many later readings."""
        whole = self.grid.whole
        if whole.pixels * self.layout.bands > _HELD_VALUES or self.grid.window != whole:
            return self
        stack, valid = replace(self, area=None, noise_floor=None).read_exact(whole)
        stack[~valid] = np.nan
        return replace(self, held=Held(values=stack))

    def in_stored_scale(self, stack: Image) -> Image:
        if set(self.scales) == {"power"}:
            return stack if self.noise_floor is None else stack - self.noise_floor
        return np.stack([from_power(stack[..., band], scale) for band, scale in enumerate(self.scales)], axis=2)

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        valid = np.ones(window.shape, bool) if self.area is None else self.area.burn(window) > 0
        if not valid.any():
            return np.zeros((*window.shape, self.layout.bands), np.float32), valid
        window = window.moved(*self.grid.window.origin)
        stack = None if self.held is None else self.held.read((), window)
        if stack is None:
            stack = self._read_files(window, valid)
        else:
            valid &= ~np.isnan(stack[..., 0])
            stack[~valid] = 0
        if self.noise_floor is not None:
            stack += self.noise_floor
            stack[~valid] = 0
        return stack, valid

    def _read_files(self, window: Window, valid: Mask) -> Image:
        """Also takes the pixels with no data out of `valid`."""
        planes = [plane for term in self.terms for plane in term]
        together = self.form != "powers" or any(len(term) == 2 for term in self.terms)
        stores = read_stores(planes, window)
        gains = [term[0].gain.read(window) if term[0].gain else None for term in self.terms]
        gain = None if self.product.gain is None else read_planes([self.product.gain], window)[0]
        if self.product.mask is not None:
            valid &= ~np.isnan(read_planes([self.product.mask], window)[0])
        if self.product.ground is not None:
            valid &= self.product.ground.read_ground(window)[1]
        result = np.empty((*window.shape, self.layout.bands), np.float32)

        def convert(top: int, end: int) -> None:
            stack, known = result[top:end], valid[top:end]
            with np.errstate(over="ignore", invalid="ignore"):
                decoded = decode_planes(planes, [(one[top:end], shown[top:end]) for one, shown in stores], together)
                stack[...] = self._stack(decoded, [np.float32(1) if one is None else one[top:end] for one in gains])
                if gain is not None:
                    stack *= gain[top:end, :, None]
            if self.zero_is_fill:
                known &= np.any([stack[..., band] != 0 for band in self.layout.powers], axis=0)
            blank_invalid(stack, known)

        over_rows(convert, window.height, rows=max(_STRIP_PIXELS // window.width, 1))
        return result

    def _stack(self, decoded: Sequence[Array], gains: Sequence[Array | np.float32]) -> Array:
        """From the terms' planes, and each term's calibration."""
        planes = iter(decoded)
        values = [[next(planes) for _ in term] for term in self.terms]
        if self.form == "matrix":
            bands: list[Array] = []
            for parts in values:
                bands += [parts[0].real, parts[0].imag] if parts[0].dtype.kind == "c" else parts
                if parts[0].dtype.kind == "c" and len(bands) - 2 in self._stored_diagonal:
                    bands.pop()
            stack = np.moveaxis(np.array(bands), 0, 2)
            return stack if self.mixture is None else mix_bands(stack, self.mixture)
        joined = [parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1] for parts in values]
        if self.form == "channels":
            return channel_stack([channel * np.sqrt(gain) for channel, gain in zip(joined, gains)])[0]
        powers = [
            value.real**2 + value.imag**2 if value.dtype.kind == "c" else to_power(value, scale)
            for value, scale in zip(joined, self.scales)
        ]
        return np.stack([power * gain for power, gain in zip(powers, gains)], axis=2)

    @property
    def _stored_diagonal(self) -> list[int]:
        return Layout(int((2 * len(self.terms)) ** 0.5), True).powers

"""A radar product as a `Source` of matrices or powers, in linear units."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.radar.matrices import Layout, element_names, mix_bands
from ...base.radar.stacks import channel_stack, from_power, to_power
from ...base.windows import Window
from ..geo.grid import Grid
from ..raster.masked import Area
from ..raster.source import Source, blank_invalid
from .planes import Plane, Product, read_planes

#: One quantity: a real or complex plane, or the planes of its real and imaginary parts.
Term = tuple[Plane, ...]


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
        return replace(self, mixture=None, names=tuple(element_names("C", 3))) if self.content == "C3" else self

    def in_stored_scale(self, stack: Image) -> Image:
        if set(self.scales) == {"power"}:
            return stack if self.noise_floor is None else stack - self.noise_floor
        return np.stack([from_power(stack[..., band], scale) for band, scale in enumerate(self.scales)], axis=2)

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        valid = np.ones(window.shape, bool) if self.area is None else self.area.burn(window) > 0
        if not valid.any():
            return np.zeros((*window.shape, self.layout.bands), np.float32), valid
        window = window.moved(*self.grid.window.origin)
        with np.errstate(over="ignore", invalid="ignore"):
            stack = self._stack(window)
            if self.product.gain is not None:
                stack *= read_planes([self.product.gain], window)[0][..., None]
        if self.product.mask is not None:
            valid &= ~np.isnan(read_planes([self.product.mask], window)[0])
        if self.product.ground is not None:
            valid &= self.product.ground.read_ground(window)[1]
        if self.zero_is_fill:
            valid &= np.any([stack[..., band] != 0 for band in self.layout.powers], axis=0)
        if self.noise_floor is not None:
            stack += self.noise_floor
        return blank_invalid(stack, valid)

    def _stack(self, window: Window) -> Array:
        together = self.form != "powers" or any(len(term) == 2 for term in self.terms)
        planes = iter(read_planes([plane for term in self.terms for plane in term], window, together))
        values = [[next(planes) for _ in term] for term in self.terms]
        if self.form == "matrix":
            bands: list[Array] = []
            for parts in values:
                bands += [parts[0].real, parts[0].imag] if parts[0].dtype.kind == "c" else parts
                if parts[0].dtype.kind == "c" and len(bands) - 2 in self._stored_diagonal:
                    bands.pop()
            if self.mixture is None:
                return np.stack(bands, axis=2)
            return mix_bands(np.moveaxis(np.array(bands), 0, 2), self.mixture)
        joined = [parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1] for parts in values]
        gains = [term[0].gain.read(window) if term[0].gain else np.float32(1) for term in self.terms]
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

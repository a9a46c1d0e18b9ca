"""Polarimetric matrices as stacks of real bands, in PolSARpro's order: the upper triangle, row by row."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array


@dataclass(frozen=True)
class Layout:
    """What the bands of a stack are: a whole matrix, or only the powers on its diagonal."""

    #: The matrix's side, or the number of powers.
    channels: int
    #: Whether the cross terms are present.
    coherent: bool

    @property
    def bands(self) -> int:
        return self.channels**2 if self.coherent else self.channels

    @property
    def powers(self) -> list[int]:
        """The bands on the diagonal."""
        side = self.channels
        return [row * (2 * side - row) for row in range(side)] if self.coherent else list(range(side))


T3 = Layout(3, True)
C2 = Layout(2, True)

#: Pauli's target vector from the lexicographic one, [HH, sqrt(2) HV, VV].
PAULI_BASIS = np.array([[1, 0, 1], [1, 0, -1], [0, math.sqrt(2), 0]]) / math.sqrt(2)
_RECIPROCAL = np.array([[1, 0, 0, 0], [0, math.sqrt(0.5), math.sqrt(0.5), 0], [0, 0, 0, 1]])
#: The same from [HH, HV, VH, VV].
PAULI_BASIS_4 = PAULI_BASIS @ _RECIPROCAL


def element_names(letter: str, side: int) -> list[str]:
    """T11, T12_real, T12_imag and so on."""
    return [
        f"{letter}{row + 1}{column + 1}{part}"
        for row in range(side)
        for column in range(row, side)
        for part in (("",) if row == column else ("_real", "_imag"))
    ]


def to_matrices(stack: Array) -> Array:
    """(..., q * q) real bands as (..., q, q) Hermitian matrices."""
    side = math.isqrt(stack.shape[-1])
    matrices = np.empty((*stack.shape[:-1], side, side), np.result_type(stack, np.complex64))
    for row, band in enumerate(Layout(side, True).powers):
        cross = stack[..., band + 1 : band + 2 * (side - row) - 1]
        matrices[..., row, row] = stack[..., band]
        matrices[..., row, row + 1 :] = cross[..., ::2] + 1j * cross[..., 1::2]
        matrices[..., row + 1 :, row] = matrices[..., row, row + 1 :].conj()
    return matrices


def to_stack(matrices: Array) -> Array:
    """(..., q, q) Hermitian matrices as (..., q * q) real bands."""
    side = matrices.shape[-1]
    bands = []
    for row in range(side):
        bands.append(matrices[..., row, row].real)
        for column in range(row + 1, side):
            bands += [matrices[..., row, column].real, matrices[..., row, column].imag]
    return np.stack(bands, axis=-1)


def outer_products(vectors: list[Array]) -> Array:
    """The single-look stack k k^H of complex channels k."""
    bands = []
    for row, first in enumerate(vectors):
        bands.append(first.real**2 + first.imag**2)
        for second in vectors[row + 1 :]:
            product = first * second.conj()
            bands += [product.real, product.imag]
    return np.stack(bands, axis=-1)


def basis_change(basis: Array) -> Array:
    """The real matrix M for which `stack @ M` is the stack of U C U^H, where U is `basis`."""
    units = to_matrices(np.eye(basis.shape[1] ** 2))
    return to_stack(basis @ units @ basis.conj().T).astype(np.float32)


def mix_bands(stack: Array, mixture: Array) -> Array:
    """`stack @ mixture`, rounded in the same way for any size of window, which BLAS does not promise."""
    mixed = np.empty((*stack.shape[:-1], mixture.shape[1]), stack.dtype)
    for band, weights in enumerate(mixture.T):
        mixed[..., band] = sum(stack[..., source] * weights[source] for source in np.flatnonzero(abs(weights) > 1e-9))
    return mixed


def multilook(stack: Array, valid: Array, rows: int, columns: int) -> tuple[Array, Array]:
    """The mean of the valid pixels in each whole block, and where there is any. `stack` is 0 where not valid."""
    height, width = len(valid) // rows, valid.shape[1] // columns

    def block_sums(values: Array) -> Array:
        blocks = values[: height * rows, : width * columns].reshape(height, rows, width, columns, values[0, 0].size)
        return np.asarray(blocks.sum(axis=1, dtype=np.float64).sum(axis=2))

    counts = block_sums(valid)
    return (block_sums(stack) / np.maximum(counts, 1)).astype(np.float32), counts[..., 0] > 0


def span(stack: Array, layout: Layout) -> Array:
    """The total power. A negative power counts as none."""
    total = np.maximum(stack[..., 0], 0)
    for band in layout.powers[1:]:
        total += np.maximum(stack[..., band], 0)
    return total


def decibels(power: Array, floor: float) -> Array:
    """10 log10 of a power, which is first raised to `floor`."""
    result = np.maximum(power, floor, dtype=np.float32)
    np.log(result, out=result)  # NumPy vectorises this one, and not log10.
    result *= 10 / math.log(10)
    return result


def power_levels(stack: Array, layout: Layout, floor: float) -> Array:
    """Each power in dB. A little of the total is added to each, since a channel far below the others is only noise."""
    planes = [np.maximum(stack[..., band], 0) for band in layout.powers]
    share = np.float32(0.02) * sum(planes)
    powers = np.stack([plane + share for plane in planes], axis=-1)
    return decibels(powers, floor)


def entropy_anisotropy_alpha(stack: Array, layout: Layout) -> tuple[Array, Array, Array]:
    """Cloude and Pottier's H, A and mean alpha (degrees) of averaged T3 or C2 matrices. NaN where there is no power.

    For C2 they are the dual-pol forms: logarithms to base 2, and A from the only two eigenvalues.
    """
    values, first_shares = _eigenvalues(np.nan_to_num(stack.astype(np.float64)))
    values = np.maximum(values, 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = values / values.sum(axis=-1, keepdims=True)
        entropy = -(shares * np.log(np.maximum(shares, 1e-300))).sum(axis=-1) / math.log(layout.channels)
        anisotropy = (shares[..., 1] - shares[..., 0]) / np.maximum(shares[..., 1] + shares[..., 0], 1e-6)
    alpha = (shares * np.degrees(np.arccos(np.sqrt(np.clip(first_shares, 0, 1))))).sum(axis=-1)
    return entropy, anisotropy, alpha


def _eigenvalues(stack: Array) -> tuple[Array, Array]:
    """In rising order, each with the squared size of its eigenvector's first element.

    Closed forms take a fraction of LAPACK's time. They lose their precision where two eigenvalues nearly meet.
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        values, first_shares = (_closed_form_2 if stack.shape[-1] == C2.bands else _closed_form_3)(stack)
        close = ~(np.diff(values).min(axis=-1) > 1e-4 * np.abs(values[..., -1]))
    values[close], vectors = np.linalg.eigh(to_matrices(stack[close]))
    first_shares[close] = np.abs(vectors[..., 0, :]) ** 2
    return values, first_shares


def _closed_form_2(stack: Array) -> tuple[Array, Array]:
    a, real, imaginary, b = np.moveaxis(stack, -1, 0)
    gap = np.sqrt((a - b) ** 2 + 4 * (real**2 + imaginary**2))
    signs = np.array([-0.5, 0.5])
    return (a + b)[..., None] / 2 + gap[..., None] * signs, 0.5 + ((a - b) / gap)[..., None] * signs


def _closed_form_3(stack: Array) -> tuple[Array, Array]:
    """The cubic's trigonometric roots, and the eigenvectors from the minor of the first element."""
    a, xr, xi, yr, yi, b, zr, zi, c = np.moveaxis(stack, -1, 0)
    mean = (a + b + c) / 3
    a, b, c, x, y, z = a - mean, b - mean, c - mean, xr**2 + xi**2, yr**2 + yi**2, zr**2 + zi**2
    spread = np.sqrt((a**2 + b**2 + c**2) / 6 + (x + y + z) / 3)
    determinant = a * b * c - a * z - b * y - c * x + 2 * ((xr * zr - xi * zi) * yr + (xr * zi + xi * zr) * yi)
    angle = np.arccos(np.clip(determinant / (2 * spread * spread**2), -1, 1)) / 3
    low, high = 2 * spread * np.cos(angle + 2 * math.pi / 3), 2 * spread * np.cos(angle)
    roots = low, -low - high, high
    first_shares = [((root - b) * (root - c) - z) / (3 * (root**2 - spread**2)) for root in roots]
    return np.stack([root + mean for root in roots], axis=-1), np.stack(first_shares, axis=-1)

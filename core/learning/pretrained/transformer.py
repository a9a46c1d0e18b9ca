"""The layers that vision transformers share, on float32 arrays whose last axis holds the channels.

Matrix products go to BLAS. The steps between them are kernels, since each pass that NumPy makes over a large array
takes about as long as a product. Each inner loop is a kernel of its own, or Numba would not vectorise it.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...base.arrays import Array, Image
from ...base.kernels import inline_kernel, kernel

#: A network's arrays, by their published names.
Weights = Mapping[str, Array]

_IMAGENET_MEAN, _IMAGENET_DEVIATION = np.array([[0.485, 0.456, 0.406], [0.229, 0.224, 0.225]], np.float32)
#: Abramowitz and Stegun's 7.1.28, from the highest power down: erfc(x) is this polynomial to the power of -16.
_ERFC = (0.0000430638, 0.0002765672, 0.0001520143, 0.0092705272, 0.0422820123, 0.0705230784, 1.0)
_NORMAL_TAIL = tuple(np.float32(term / 2 ** ((6 - at) / 2)) for at, term in enumerate(_ERFC))
#: The Taylor series of 2 to the power of x, from the highest power down.
_POWER_OF_TWO = tuple(np.float32(term) for term in np.cumprod([1, *(np.log(2) / np.arange(1, 7))])[::-1])
_LOG2_E = 1.4426950408889634
#: Lower exponents would give subnormal numbers, which are slow to multiply.
_LEAST_EXPONENT = np.float32(-58)
_ZERO, _HALF, _FAR = np.float32(0), np.float32(0.5), np.float32(8)


def standardised(rgb: Image) -> Image:
    """Colours from 0 to 1, as the networks saw them in training."""
    return ((rgb - _IMAGENET_MEAN) / _IMAGENET_DEVIATION).astype(np.float32, copy=False)


def linear(weights: Weights, name: str, values: Array) -> Array:
    """Also serves a convolution whose patches have been laid out as channels."""
    result = _product(weights, name, values)
    result += weights[f"{name}.bias"]
    return result


def linear_gelu(weights: Weights, name: str, values: Array) -> Array:
    return gelu(_product(weights, name, values), weights[f"{name}.bias"])


def gelu(values: Array, bias: Array) -> Array:
    """The exact GELU of `values + bias`, in place. `values` must be contiguous."""
    _gelu(values.reshape(-1, len(bias)), np.array(bias))
    return values


def layer_norm(weights: Weights, name: str, values: Array, epsilon: float = 1e-6) -> Array:
    rows = values.reshape(-1, values.shape[-1])
    share = np.full(rows.shape[1], 1 / rows.shape[1], np.float32)
    centred: Array = rows - (rows @ share)[:, None]
    deviations = np.sqrt(np.einsum("ij,ij->i", centred, centred) * share[0] + np.float32(epsilon))
    _rescale(centred, 1 / deviations, np.array(weights[f"{name}.weight"]), np.array(weights[f"{name}.bias"]))
    return centred.reshape(values.shape)


def attention(query: Array, key: Array, value: Array, heads: int) -> Array:
    """Scaled dot-product attention among (..., tokens, channels). Leading axes are separate windows."""
    size, mixed = query.shape[-1] // heads, np.empty(query.shape, np.float32)
    for start in range(0, heads * size, size):
        own = np.s_[..., start : start + size]
        scores = key[own] @ query[own].swapaxes(-1, -2)
        totals = _exponentiate(scores.reshape(-1, *scores.shape[-2:]), np.float32(_LOG2_E / size**0.5))
        np.divide(scores.swapaxes(-1, -2) @ value[own], totals.reshape(*query.shape[:-1], 1), out=mixed[own])
    return mixed


def bicubic_resized(table: Array, rows: int, columns: int) -> Array:
    """A (rows, columns, channels) table of positions at another size, as PyTorch's bicubic interpolation gives it."""
    tall = (_bicubic_matrix(len(table), rows) @ table.reshape(len(table), -1)).reshape(rows, *table.shape[1:])
    resized: Array = _bicubic_matrix(table.shape[1], columns) @ tall
    return resized


def _bicubic_matrix(source: int, target: int) -> Array:
    centres = (np.arange(target) + 0.5) * source / target - 0.5
    taps = np.floor(centres)[:, None] + np.arange(-1, 3)
    gap = np.abs(taps - centres[:, None])
    shares = np.where(gap <= 1, 1.25 * gap**3 - 2.25 * gap**2 + 1, -0.75 * (gap - 1) * (gap - 2) ** 2)
    matrix = np.zeros((target, source))
    np.add.at(matrix, (np.arange(target)[:, None], taps.clip(0, source - 1).astype(np.intp)), shares)
    return matrix.astype(np.float32)


def _product(weights: Weights, name: str, values: Array) -> Array:
    matrix = weights[f"{name}.weight"]
    result: Array = values.reshape(-1, values.shape[-1]) @ matrix.reshape(len(matrix), -1).T
    return result.reshape(*values.shape[:-1], len(matrix))


@inline_kernel
def _polynomial(terms: tuple[np.float32, ...], x: np.float32) -> np.float32:
    return (((((terms[0] * x + terms[1]) * x + terms[2]) * x + terms[3]) * x + terms[4]) * x + terms[5]) * x + terms[6]


@kernel
def _gelu(values: Array, bias: Array) -> None:
    for row in range(len(values)):
        _gelu_row(values, row, bias)


@inline_kernel
def _gelu_row(values: Array, row: int, bias: Array) -> None:
    for column in range(len(bias)):
        value = values[row, column] + bias[column]
        size = min(abs(value), _FAR)
        power = _polynomial(_NORMAL_TAIL, size)
        power *= power
        power *= power
        power *= power
        values[row, column] = max(value, _ZERO) - _HALF * size / (power * power)


@kernel
def _rescale(values: Array, row_factors: Array, gains: Array, offsets: Array) -> None:
    for row in range(len(values)):
        _rescale_row(values, row, row_factors[row], gains, offsets)


@inline_kernel
def _rescale_row(values: Array, row: int, factor: float, gains: Array, offsets: Array) -> None:
    for column in range(len(gains)):
        values[row, column] = values[row, column] * factor * gains[column] + offsets[column]


@kernel
def _exponentiate(scores: Array, scale: np.float32) -> Array:
    """Turn (windows, keys, queries) into the numerators of a softmax to base 2, and return its denominators."""
    windows, keys, queries = scores.shape
    totals = np.zeros((windows, queries), np.float32)
    for window in range(windows):
        own, total, highest = scores[window], totals[window], scores[window, 0].copy()
        for key in range(1, keys):
            _raise_to_row(highest, own, key)
        for key in range(keys):
            _exponentiate_row(own, key, highest, scale, total)
    return totals


@inline_kernel
def _raise_to_row(highest: Array, scores: Array, key: int) -> None:
    for query in range(len(highest)):
        highest[query] = max(highest[query], scores[key, query])


@inline_kernel
def _exponentiate_row(scores: Array, key: int, highest: Array, scale: np.float32, totals: Array) -> None:
    for query in range(len(highest)):
        exponent = max((scores[key, query] - highest[query]) * scale, _LEAST_EXPONENT)
        whole = np.int32(exponent - _HALF)
        # The whole part goes straight into the exponent's bits.
        power = np.int32((whole + 127) << 23).view(np.float32)
        power *= _polynomial(_POWER_OF_TWO, exponent - np.float32(whole))
        scores[key, query] = power
        totals[query] += power

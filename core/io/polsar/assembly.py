"""Works out what a product's planes are, from their names or else from their values."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.errors import GirihError
from ...base.pixels.radiometry import guess_scale, matrix_coding
from ...base.radar.matrices import C2, PAULI_BASIS, PAULI_BASIS_4, T3, Layout, basis_change, element_names
from ...base.windows import spread_windows
from .naming import POLARISATION, SCATTERING, as_parts, polarisation_in, with_plain_parts, without_noise
from .planes import Plane, Product, read_planes
from .radar import Radar, Term

_PART = r"(?:[_ ]?(real|imag))?"
_END = r"(?![a-z0-9])"
_ELEMENT = rf"([tc][1-4][1-4]){_PART}{_END}"
_PRODUCT = rf"((?:{POLARISATION}){{2}}){_PART}{_END}"
#: The bases that take a stored matrix to T3 or C2.
_BASES: dict[str, Array | None] = {
    "T3": None,
    "C2": None,
    "C3": PAULI_BASIS,
    "C4": PAULI_BASIS_4,
    "T4": np.eye(3, 4),
    "T2": np.array([[1, 1], [1, -1]]) / math.sqrt(2),
}
_SCALE_WORDS = {"db": "dB", "power": "power", "amplitude": "amplitude", "amplitude_db": "dB of amplitude"}


def assemble(name: str, product: Product, radiometry: str, warn: Callable[[str], None]) -> Radar:
    product = replace(product, planes=with_plain_parts(name, without_noise(product.planes)))
    if not any(_key(plane, pattern) for plane in product.planes for pattern in (_ELEMENT, _PRODUCT)):
        product = _name_by_content(name, product, warn)
        if radiometry != "db":
            product = with_parts_by_content(name, product, warn)
    radar = _matrix(name, product) or _cross_products(name, product) or _channels(name, product)
    radar = radar or _powers(name, product, _intensities(_with_data(name, product.planes, warn)))
    for plane in filter(None, (*(plane for term in radar.terms for plane in term), product.mask, product.gain)):
        if plane.shape != product.grid.shape:
            raise GirihError(
                f"{plane.name} of {name} has {plane.shape[0]} rows and {plane.shape[1]} columns, but the product has "
                f"{product.grid.height} and {product.grid.width}; bring all bands to one grid."
            )
    if radar.form == "powers" and not any(len(term) == 2 or term[0].is_complex for term in radar.terms):
        return _with_scales(radar, radiometry)
    # A cross term or one part of a complex number may well be 0 in a good pixel.
    terms = [[replace(plane, nodata=plane.nodata or None, unit=None) for plane in term] for term in radar.terms]
    return replace(radar, terms=tuple(map(tuple, terms)))


def _key(plane: Plane, pattern: str) -> tuple[str, str] | None:
    match = re.match(pattern, plane.name.strip().lower())
    return (match[1], match[2] or "") if match else None


def _keyed(name: str, product: Product, pattern: str) -> dict[tuple[str, str], Plane]:
    planes: dict[tuple[str, str], Plane] = {}
    for plane in product.planes:
        if (key := _key(plane, pattern)) and planes.setdefault(key, plane) is not plane:
            raise GirihError(f"{name} has both {planes[key].name} and {plane.name}; choose one matrix with BANDS.")
    return planes


def _term(name: str, planes: dict[tuple[str, str], Plane], key: str, diagonal: bool) -> Term:
    whole = planes.get((key, ""))
    if whole is not None and (diagonal or whole.is_complex):
        return (whole,)
    parts = [""] if diagonal else ["real", "imag"]
    for part in parts:
        if (key, part) not in planes:
            element = f"{key.upper()}_{part}".rstrip("_")
            raise GirihError(f"{name} lacks the matrix element {element}; supply every element of the matrix.")
    return tuple(planes[key, part] for part in parts)


def _matrix_radar(name: str, product: Product, content: str, terms: Sequence[Term], basis: Array | None) -> Radar:
    layout = C2 if len(terms) == 3 else T3
    mixture = None if basis is None else basis_change(basis)
    return Radar(name, product.grid, product, content, "matrix", tuple(terms), layout, _names(layout), mixture)


def _names(layout: Layout) -> tuple[str, ...]:
    return tuple(element_names("T" if layout == T3 else "C", layout.channels))


def _matrix(name: str, product: Product) -> Radar | None:
    """Elements named as in PolSARpro. The largest index tells the size, so that a gap is named and not overlooked."""
    planes = _keyed(name, product, _ELEMENT)
    if not planes:
        return None
    if not product.whole_matrix and all(key[1] == key[2] for key, _ in planes):
        return _powers(name, product, [(plane,) for plane in planes.values()])
    letter = max(key[0] for key, _ in planes)
    side = max(2, *(int(digit) for key, _ in planes for digit in key[1:] if key[0] == letter))
    terms = [
        _term(name, planes, f"{letter}{row}{column}", row == column)
        for row in range(1, side + 1)
        for column in range(row, side + 1)
    ]
    content = f"{letter.upper()}{side}"
    return _matrix_radar(name, product, content, terms, _BASES[content])


def _cross_products(name: str, product: Product) -> Radar | None:
    """Terms named HHHV and so on, which carry no factor of root 2."""
    planes = _keyed(name, product, _PRODUCT)
    if not planes:
        return None
    channels = sorted({channel for key, _ in planes for channel in (key[:2], key[2:])})
    if len(channels) > 4 or all(key[:2] == key[2:] for key, _ in planes):
        diagonal = [planes[channel * 2, ""] for channel in _in_order(channels) if (channel * 2, "") in planes]
        return _powers(name, product, [(replace(plane, unit=plane.unit or "power"),) for plane in diagonal])
    if len(channels) == 2 and not any(key == "".join(channels) for key, _ in planes):
        channels.reverse()
    if len(channels) == 3 and (channels[0], channels[2]) != ("hh", "vv"):
        raise GirihError(f"{name} lacks the terms of {'VV' if 'hh' in channels else 'HH'}; supply the whole matrix.")
    terms = [
        _term(name, planes, one + other, one == other) for at, one in enumerate(channels) for other in channels[at:]
    ]
    bases = {
        2: np.eye(2)[[channels.index(channel) for channel in _in_order(channels)[:2]]] if len(channels) == 2 else None,
        3: PAULI_BASIS * [1, math.sqrt(2), 1],
        4: PAULI_BASIS_4,
    }
    content = f"cross products of {', '.join(channels).upper()}"
    return _matrix_radar(name, product, content, terms, bases[len(channels)])


def _in_order(channels: Sequence[str]) -> list[str]:
    """HH, HV, VH, VV; of two, the co-polarised one first."""
    return sorted(channels, key=lambda channel: (len(channels) == 2 and channel[0] != channel[1], channel))


def _channels(name: str, product: Product) -> Radar | None:
    """Complex bands, or SNAP's i and q pairs."""
    by_name = {plane.name.lower(): plane for plane in product.planes}
    terms: list[Term] = []
    for plane in product.planes:
        if plane.is_complex:
            terms.append((plane,))
        elif re.match(r"[iq](_|$)", key := plane.name.lower()):
            partner = {"i": "q", "q": "i"}[key[0]] + plane.name[1:]
            if partner.lower() not in by_name:
                raise GirihError(f"{name} has {plane.name} but lacks {partner}; supply both parts.")
            terms += [(plane, by_name[partner.lower()])] if key[0] == "i" else []
        elif key in SCATTERING:
            raise GirihError(f"{plane.name} of {name} is not complex; check its header's data type.")
    if not terms:
        return None
    found = [polarisation_in(term[0].name) or "" for term in terms]
    if by_name.keys() & SCATTERING.keys() and len(terms) != 2:
        needed = [key for key in SCATTERING if key not in by_name]
        if needed:
            raise GirihError(f"{name} lacks the element {needed[0]}; supply s11, s12, s21 and s22.")
    content = f"{len(terms)} complex channels, taken as " + {2: "co- and cross-polarised", 3: "HH, HV, VV"}.get(
        len(terms), "HH, HV, VH, VV"
    )
    if any(found):
        whole = len(terms) == 2 or {"hh", "vv"} <= set(found)
        if not all(found) or len(set(found)) < len(found) or not whole:
            return _powers(name, product, terms)
        terms = [terms[found.index(channel)] for channel in _in_order(found)]
        content = f"complex {', '.join(_in_order(found)).upper()}"
    if not 2 <= len(terms) <= 4:
        return _powers(name, product, terms)
    layout = C2 if len(terms) == 2 else T3
    return Radar(name, product.grid, product, content, "channels", tuple(terms), layout, _names(layout))


def _with_data(name: str, planes: Sequence[Plane], warn: Callable[[str], None]) -> list[Plane]:
    if empty := [plane.name or f"band {number}" for number, plane in enumerate(planes, 1) if plane.is_empty]:
        warn(f"{name} has no data in {', '.join(empty)}; left out.")
    return [plane for plane in planes if not plane.is_empty]


def _intensities(planes: Sequence[Plane]) -> list[Term]:
    """Where names give polarisations, other bands (angles, heights) are left out, and so are second forms of one."""
    named = [plane for plane in planes if polarisation_in(plane.name)]
    if not named:
        return [(plane,) for plane in planes]
    chosen: dict[str, Plane] = {}
    for plane in sorted(named, key=lambda plane: not plane.name.lower().startswith("sigma0")):
        channel = re.sub(r"^((sigma|gamma|beta)0|amplitude|intensity)_|_db$", "", plane.name.lower())
        if chosen.setdefault(channel, plane).name == plane.name:
            chosen[f"{channel} {len(chosen)}"] = plane  # Bands of one name are dates, and are all kept.
    return [(plane,) for plane in named if any(plane is other for other in chosen.values())]


def _powers(name: str, product: Product, terms: Sequence[Term]) -> Radar:
    if not terms:
        raise GirihError(f"{name} holds no power; choose a product with a matrix's diagonal.")
    names = tuple(
        re.sub(r"(?i)^(i|amplitude)_|_db$", "", term[0].name) or f"Band {number}"
        for number, term in enumerate(terms, 1)
    )
    content = "1 channel" if len(terms) == 1 else f"{len(terms)} channels with no phase between them"
    return Radar(name, product.grid, product, content, "powers", tuple(terms), Layout(len(terms), False), names)


def _with_scales(radar: Radar, radiometry: str) -> Radar:
    planes = [term[0] for term in radar.terms]
    scales = [
        plane.unit or _scale_in(plane.name)
        if radiometry == "detect" or (radiometry, plane.unit) == ("db", "amplitude_db")
        else radiometry
        for plane in planes
    ]
    if unknown := [plane for plane, scale in zip(planes, scales) if scale is None]:
        guess = guess_scale(_sample(radar.product, unknown))
        scales = [scale or guess for scale in scales]
    words = " and ".join(dict.fromkeys(_SCALE_WORDS[str(scale)] for scale in scales))
    terms = tuple((replace(plane, unit=scale),) for plane, scale in zip(planes, scales))
    # Whole-number amplitudes round to 0 in dark water.
    return replace(radar, terms=terms, content=f"{radar.content}, in {words}", zero_is_fill="amplitude" not in scales)


def _scale_in(name: str) -> str | None:
    if re.fullmatch(r"Amplitude_\w+_db", name) and polarisation_in(name):  # As SNAP names it.
        return "amplitude_db"
    if re.search(r"(?i)(?<![a-z])db(?![a-z])", name):
        return "db"
    return "amplitude" if re.search(r"(?i)^amplitude|^[hv]{2}_amplitude", name) else None


def _name_by_content(name: str, product: Product, warn: Callable[[str], None]) -> Product:
    """Give element names to bands that have the look of a matrix, which cannot tell T from C."""
    planes = product.planes
    kinds = {plane.is_complex for plane in planes}
    if any(polarisation_in(plane.name) or plane.name.lower().startswith(("i_", "q_")) for plane in planes):
        return product
    if kinds == {False} and len(planes) in (4, 9):
        coding = matrix_coding(_sample(product, [replace(plane, nodata=plane.nodata or None) for plane in planes]))
        if coding is None:
            return product
        names, planes = _names(coding.layout), tuple(planes[at] for at in coding.order or range(len(planes)))
    elif kinds == {True} and len(planes) in (3, 6):
        names = tuple(dict.fromkeys(element[:3] for element in _names(C2 if len(planes) == 3 else T3)))
        if _sample(product, planes)[:, [element[1] == element[2] for element in names]].imag.any():
            return product
    else:
        return product
    if names[0] == "T11":
        warn(
            f"The bands of {name} have no names and are read as T3; if they are C3, name them C11, C12_real and so on."
        )
    return replace(product, planes=tuple(replace(plane, name=new) for plane, new in zip(planes, names)))


def with_parts_by_content(name: str, product: Product, warn: Callable[[str], None]) -> Product:
    """RADARSAT-2 and others store a complex channel as two bands with no names."""
    planes = product.planes
    is_told = any(plane.is_complex or plane.unit or re.match(r"(?i)[iq](_|$)", plane.name) for plane in planes)
    if is_told or len(planes) not in (2, 4, 6, 8):
        return product
    parts = as_parts(planes, _sample(product, [replace(plane, nodata=plane.nodata or None) for plane in planes]))
    if parts is None:
        return product
    warn(f"The bands of {name} are read as real and imaginary parts; if they are intensities in dB, set RADIOMETRY.")
    return replace(product, planes=parts)


def _sample(product: Product, planes: Sequence[Plane]) -> Array:
    """(pixels, planes) from a few places that hold data."""
    found: list[Array] = []
    for window in spread_windows(product.grid.whole, 256):
        if any(plane.shape != product.grid.shape for plane in planes) or len(found) == 8:
            break
        pixels = np.stack(read_planes(planes, window), axis=2).reshape(-1, len(planes))
        if product.ground is not None:
            pixels = pixels[product.ground.read_ground(window)[1].ravel()]
        pixels = pixels[~np.isnan(pixels).any(axis=1) & pixels.any(axis=1)]
        if len(pixels):
            found.append(pixels[:: 1 + len(pixels) // 4096])
    return np.concatenate(found) if found else np.zeros((1, len(planes)), np.float32)

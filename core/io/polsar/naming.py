"""Brings the many ways in which bands say what they are to the few names that `assembly` reads."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.errors import GirihError
from .planes import Plane

POLARISATION = r"[hvrl][hv]"
SCATTERING = {"s11": "hh", "s12": "hv", "s21": "vh", "s22": "vv"}

_MATRIX_TERM = rf"[tc][1-4][1-4]|(?:{POLARISATION}){{2}}"
_POLARISATION_KEY = re.compile(r"polarimetric_interp|(\w+_)?polari[sz]ations?(_?(channel|mode))?|pol")
_PARTS = {"real": "real", "re": "real", "inphase": "real", "imaginary": "imag", "imag": "imag", "im": "imag"}
_PARTS |= {"quadrature": "imag", "q": "imag", "i": "i", "r": "r"}
_ANY_PART = "|".join(_PARTS)
_QUANTITY = rf"{_MATRIX_TERM}|{POLARISATION}|s[12][12]"
#: SNAP's noise-equivalent sigma, beta and gamma nought, and power.
_NOISE = re.compile(rf"(?<![a-z])(ne[sbg]z|nesn|nep)(?![a-z])|noise.?equivalent|^noise.{POLARISATION}$")


def polarisation_in(name: str) -> str | None:
    found = re.findall(rf"(?<![a-z])({POLARISATION})(?![a-z])", name.lower())
    return SCATTERING.get(re.sub(r"^[iq]_", "", name.lower())) or (found[-1] if found else None)


def co_and_cross(names: Sequence[str]) -> list[int] | None:
    """The places of the co- and the cross-polarised channel, where two names give such a pair."""
    found = [polarisation_in(name) or "" for name in names]
    order = sorted(range(len(found)), key=lambda place: found[place] not in ("hh", "vv"))
    is_pair = len(found) == 2 and found[order[0]] in ("hh", "vv") and found[order[1]] in ("hv", "vh")
    return order if is_pair else None


def stated_name(description: str, metadata: Mapping[str, str]) -> str:
    """A band's description, with what only its metadata say."""
    if polarisation_in(description) or re.match(_MATRIX_TERM, description.lower()):
        return description
    for key, value in metadata.items():
        if _POLARISATION_KEY.fullmatch(key.lower()):
            value = re.sub(r"[\W_]", "", value).upper()
            if element := re.fullmatch(r"(COVARIANCE|COHERENCY)([1-4]{2})", value):
                value = ("C" if element[1] == "COVARIANCE" else "T") + element[2]
            if re.fullmatch(_QUANTITY, value.lower()):
                is_telling = description and not re.fullmatch(r"(?i)(band|layer|b)[ _]?\d+", description)
                return f"{value}_{description}" if is_telling else value
    return description


def without_noise(planes: Sequence[Plane]) -> tuple[Plane, ...]:
    """A noise floor is no channel, unless nothing else is asked for."""
    return tuple(plane for plane in planes if not _NOISE.search(plane.name.lower())) or tuple(planes)


def with_plain_parts(name: str, planes: Sequence[Plane]) -> tuple[Plane, ...]:
    """Name real and imaginary parts as SNAP and PolSARpro do: `i_HH` and `q_HH`, `T12_real` and `T12_imag`."""
    groups: dict[str, dict[str, list[int]]] = {}
    spellings: dict[str, str] = {}
    for index, plane in enumerate(planes):
        if not plane.is_complex and (split := _split_part(plane.name)):
            rest = spellings.setdefault(split[1].lower(), split[1])
            groups.setdefault(rest, {}).setdefault(split[0], []).append(index)
    named = list(planes)
    for rest, parts in groups.items():
        is_radar = re.fullmatch(_QUANTITY, rest.lower()) or polarisation_in(rest)
        # A lone "i" is the in-phase part beside a "q", and the imaginary one beside an "r".
        if "r" in parts and "i" in parts and is_radar:
            real, imaginary = parts["r"], parts["i"]
        else:
            real, imaginary = parts.get("real") or parts.get("i", []), parts.get("imag", [])
        if real and len(real) == len(imaginary):
            for count, pair in enumerate(zip(real, imaginary), 1):
                for index, new in zip(pair, _part_names(rest if len(real) == 1 else f"{rest}_{count}".lstrip("_"))):
                    named[index] = replace(planes[index], name=new)
        elif polarisation_in(rest) and (lone := parts.get("real") or imaginary):
            given = planes[lone[0]].name
            if not given.lower().startswith("q_"):  # `assembly` can name the partner of those.
                raise GirihError(f"{name} has {given} but lacks its other part; supply both parts.")
    return tuple(named)


def as_parts(planes: Sequence[Plane], pixels: Array) -> tuple[Plane, ...] | None:
    """Name bands as real and imaginary parts in turn, if a (pixels, planes) sample of them looks so.

    The two parts of a radar echo are centred on 0, equally spread, and unrelated. No intensity is, in any scale.
    """
    signs, sizes = np.sign(pixels), np.abs(pixels).astype(np.float64)
    slack = 0.1 + 3 / np.sqrt(len(pixels))
    usual = np.minimum(sizes, np.percentile(sizes, 90, axis=0)).mean(axis=0)
    channels = [polarisation_in(plane.name) or "" for plane in planes]
    if (
        len(pixels) < 16
        or channels[::2] != channels[1::2]
        or np.abs(signs.mean(axis=0)).max() > slack
        or np.abs((signs[:, ::2] * signs[:, 1::2]).mean(axis=0)).max() > slack
        or not (np.abs(usual[::2] - usual[1::2]) < 2 * slack * usual[::2]).all()
    ):
        return None
    rests = [channel.upper() for channel in channels[::2]]
    if len(set(rests)) < len(rests):
        rests = [f"{rest}_{count}".lstrip("_") for count, rest in enumerate(rests, 1)]
    names = [new for rest in rests for new in _part_names(rest)]
    return tuple(replace(plane, name=new) for plane, new in zip(planes, names))


def _split_part(name: str) -> tuple[str, str] | None:
    """(the part that a name says, the rest of the name)."""
    name = re.sub(r"(?i)in[-_ ]phase", "inphase", name.strip())
    if not re.fullmatch(_QUANTITY, name.lower()):
        name = re.sub(rf"(?i)^({_QUANTITY})({_ANY_PART})$", r"\1 \2", name)
        name = re.sub(rf"(?i)^({_ANY_PART})({_QUANTITY})$", r"\1 \2", name)
    words = [word for word in re.split(r"[\W_]+", name) if word.lower() not in ("", "part", "of", "component")]
    places = [place for place, word in enumerate(words) if word.lower() in _PARTS]
    if not places:
        return None
    # "I (real)" says it twice.
    part = _PARTS[max((words[place].lower() for place in places), key=len)]
    return part, "_".join(word for place, word in enumerate(words) if place not in places)


def _part_names(rest: str) -> tuple[str, str]:
    if re.match(rf"({_MATRIX_TERM})(_|$)", rest.lower()):
        term, mark, tail = rest.partition("_")
        return f"{term}_real{mark}{tail}", f"{term}_imag{mark}{tail}"
    return f"i_{rest}".rstrip("_"), f"q_{rest}".rstrip("_")

"""Which band is blue, green, red and near infrared."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence

from ..arrays import Array
from ..errors import GirihError
from .band_orders import USUAL_ORDERS, makers_order, satellite_order

#: Band numbers by role, from 1.
Roles = dict[str, int]

ROLE_NAMES = ("blue", "green", "red", "nir")
#: The sets of bands that detection works with, the best first.
BAND_SETS = (ROLE_NAMES, ("blue", "green", "red"), ("green", "red", "nir"), ("grey",))

#: In nanometres: the lowest, the best and the highest centre.
_WAVELENGTHS = {"blue": (440, 480, 510), "green": (520, 555, 590), "red": (620, 660, 695), "nir": (760, 830, 960)}
_SUPERDOVE_GREEN_I = 531
_WAVELENGTH_KEY = r"(eo:)?(cent(ral|er|re)_?)?wavelength(_um|_nm)?"
_NAMES = {
    "blue": r"^b$|(?<!coastal )(?<!deep )\bblue\b",
    "green": r"^g$|\bgreen\b",
    "red": r"^r$|(?<!infra )\bred\b(?! edge)",
    "nir": r"^(n|ir)$|\bnir ?\d*\b|\bnear ?(ir|infra ?red)|^infra ?red$",
}


def given_name(description: str) -> str:
    """A band's name, or "" where it only counts the bands."""
    name = description.strip()
    return "" if re.fullmatch(r"(band|layer|channel)?[ _.]*\d{1,3}", name.lower()) else name


def declared_roles(
    names: Sequence[str], colours: Sequence[str], metadata: Sequence[Mapping[str, str]], hint: str = ""
) -> Roles:
    """What a file's band names say; failing those its wavelengths, a satellite's band numbers, and its colour tags.

    `hint` is the file's name and metadata, which may name the satellite.
    """
    centres = [wavelength_of(items) for items in metadata]
    by_wavelength = {}
    for role, (low, best, high) in _WAVELENGTHS.items():
        if near := [(abs(centre - best), number) for number, centre in enumerate(centres, 1) if low <= centre <= high]:
            by_wavelength[role] = min(near)[1]
    by_satellite = {role: number for role, number in zip(ROLE_NAMES, satellite_order(names, hint)) if number}
    roles: Roles = {}
    for stated in (_by_name(names), by_wavelength, by_satellite, _by_name(colours)):
        roles = _joined(roles, stated)
    return roles


def stated_roles(
    names: Sequence[str],
    colours: Sequence[str],
    metadata: Sequence[Mapping[str, str]],
    hint: str = "",
    sample: Callable[[], Array] | None = None,
) -> Roles:
    """`declared_roles`, and then the order of the camera's maker, unless the bands have names that do not fit it.

    The maker shows in `hint`, or is guessed from the (pixels, bands) that `sample` gives.
    """
    roles = declared_roles(names, colours, metadata, hint)
    unknown = {given_name(name).lower() for at, name in enumerate(names, 1) if at not in roles.values()}
    is_open = unknown <= {"", "alpha", *(f"b{number}" for number in range(1, len(names) + 1))}
    if "nir" not in roles and is_open and (order := makers_order(len(names), hint, sample)):
        roles = _joined(_joined(roles, {"nir": order[-1]}), dict(zip(ROLE_NAMES, order)))
    return roles


def _joined(roles: Roles, stated: Roles) -> Roles:
    """Colour tags often say only how to draw a file, so a source that contradicts a better one is left out."""
    agrees = all((role == own) == (number == its) for role, number in stated.items() for own, its in roles.items())
    return roles | stated if agrees else roles


def choose_roles(
    numbers: Sequence[int], given: Mapping[str, int | None], stated: Roles | None = None, allowed: Sequence[int] = ()
) -> Roles:
    """One of `BAND_SETS`, in its order: from the user's word, then the file's, then the usual order.

    `numbers` are those of the image's bands, and `allowed` those that a guess may use, if not all.
    """
    chosen = {role: number for role, number in given.items() if number is not None}
    for number in (*chosen.values(), *allowed):
        if number not in numbers:
            raise GirihError(f"The image has no band {number}; choose bands from {min(numbers)} to {max(numbers)}.")
    if len(set(chosen.values())) < len(chosen):
        raise GirihError("One band has two roles; give BLUE, GREEN, RED and NIR each its own band.")
    usable = list(dict.fromkeys(allowed or numbers))
    by_file = _overlaid(_usual_roles(numbers), stated or {})
    for guess in (by_file, _usual_roles(usable)):
        roles = _overlaid({role: number for role, number in guess.items() if number in usable}, chosen)
        for band_set in BAND_SETS:
            if set(chosen) <= set(band_set) <= set(roles):
                return {role: roles[role] for role in band_set}
    if len(usable) <= 2 and not chosen:
        return {"grey": usable[0]}
    raise GirihError("The bands' colours are not known; set BLUE, GREEN and RED, and NIR if there is one.")


def _usual_roles(numbers: Sequence[int]) -> Roles:
    return {role: numbers[place - 1] for role, place in zip(ROLE_NAMES, USUAL_ORDERS.get(len(numbers), ()))}


def _overlaid(guess: Roles, known: Roles) -> Roles:
    """A guessed role whose band is known to be another's takes the band that this leaves free, if there is one."""
    roles = {role: number for role, number in guess.items() if number not in known.values()} | known
    displaced, free = set(guess) - set(roles), set(guess.values()) - set(roles.values())
    return roles | {displaced.pop(): free.pop()} if len(displaced) == len(free) == 1 else roles


def _by_name(names: Sequence[str]) -> Roles:
    """Of two bands of one colour, as in "Blue-444" and "Blue", the one that is nearer to the colour's middle."""
    best: dict[str, tuple[float, int]] = {}
    for number, name in enumerate(names, 1):
        words = re.sub(r"[\W_]+|(?<=[a-z])(?=\d{3})", " ", name.lower()).strip()
        if role := next((role for role, pattern in _NAMES.items() if re.search(pattern, words)), None):
            middle, centre = _WAVELENGTHS[role][1], re.search(r"\b[4-9]\d\d(?= ?nm\b|\b)", words)
            centre_nm = _SUPERDOVE_GREEN_I if re.search(r"\bgreen i\b", words) else int(centre[0]) if centre else middle
            rank = abs(centre_nm - middle), number
            best[role] = min(best.get(role, rank), rank)
    return {role: number for role, (_, number) in best.items()}


def wavelength_of(metadata: Mapping[str, str]) -> float:
    """In nanometres, or 0."""
    for key, value in metadata.items():
        if re.fullmatch(_WAVELENGTH_KEY, key.lower()) and (found := re.match(r"\s*\d+\.?\d*", value)):
            return float(found[0]) * (1000 if float(found[0]) < 20 else 1)
    return 0

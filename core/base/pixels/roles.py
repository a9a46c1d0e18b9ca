"""Which band is blue, green, red and near infrared."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from ..errors import GirihError

#: Band numbers by role, from 1.
Roles = dict[str, int]

ROLE_NAMES = ("blue", "green", "red", "nir")
#: The sets of bands that detection works with, the best first.
BAND_SETS = (ROLE_NAMES, ("blue", "green", "red"), ("green", "red", "nir"), ("grey",))

#: By band count: pictures, most satellites, RapidEye, Landsat 7 and 8, WorldView, and Sentinel-2.
_USUAL_ORDERS = {
    3: (3, 2, 1),
    4: (1, 2, 3, 4),
    5: (1, 2, 3, 5),
    6: (1, 2, 3, 4),
    7: (2, 3, 4, 5),
    8: (2, 3, 5, 7),
    12: (2, 3, 4, 8),
    13: (2, 3, 4, 8),
}
#: In nanometres: the lowest, the best and the highest centre.
_WAVELENGTHS = {"blue": (440, 480, 510), "green": (520, 555, 590), "red": (620, 660, 695), "nir": (760, 830, 960)}
_NAMES = {
    "blue": r"^b$|(?<!coastal )(?<!deep )\bblue\b",
    "green": r"^g$|\bgreen\b",
    "red": r"^r$|(?<!infra )\bred\b(?! edge)",
    "nir": r"^(n|ir)$|\bnir ?\d*\b|\bnear ?(ir|infra ?red)|^infra ?red$",
}


def stated_roles(names: Sequence[str], colours: Sequence[str], metadata: Sequence[Mapping[str, str]]) -> Roles:
    """What a file's band names say; failing those its wavelengths, and then its colour tags."""
    centres = [_wavelength(items) for items in metadata]
    by_wavelength = {}
    for role, (low, best, high) in _WAVELENGTHS.items():
        if near := [(abs(centre - best), number) for number, centre in enumerate(centres, 1) if low <= centre <= high]:
            by_wavelength[role] = min(near)[1]
    roles: Roles = {}
    for stated in (_by_name(names), by_wavelength, _by_name(colours)):
        # Colour tags often say only how to draw a file, so a source that contradicts a better one is left out.
        if all((role == own) == (number == its) for role, number in stated.items() for own, its in roles.items()):
            roles |= stated
    return roles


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
    return {role: numbers[place - 1] for role, place in zip(ROLE_NAMES, _USUAL_ORDERS.get(len(numbers), ()))}


def _overlaid(guess: Roles, known: Roles) -> Roles:
    """A guessed role whose band is known to be another's takes the band that this leaves free, if there is one."""
    roles = {role: number for role, number in guess.items() if number not in known.values()} | known
    displaced, free = set(guess) - set(roles), set(guess.values()) - set(roles.values())
    return roles | {displaced.pop(): free.pop()} if len(displaced) == len(free) == 1 else roles


def _by_name(names: Sequence[str]) -> Roles:
    roles: Roles = {}
    for number, name in enumerate(names, 1):
        words = re.sub(r"[\W_]+", " ", name.lower()).strip()
        if role := next((role for role, pattern in _NAMES.items() if re.search(pattern, words)), None):
            roles.setdefault(role, number)
    return roles


def _wavelength(metadata: Mapping[str, str]) -> float:
    """In nanometres, or 0."""
    for key, value in metadata.items():
        if key.lower() in ("wavelength", "central_wavelength_um") and (found := re.match(r"\s*\d+\.?\d*", value)):
            return float(found[0]) * (1000 if float(found[0]) < 20 else 1)
    return 0

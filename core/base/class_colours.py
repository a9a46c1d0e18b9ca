"""The colours of a map's classes."""

from __future__ import annotations

import colorsys
import re
from collections.abc import Sequence

Colour = tuple[int, int, int]

#: What map readers expect of a class whose name has a word that begins so.
_USUAL = (
    (r"water|lakes?\b|river|seas?\b|ocean|pond|flood", (52, 120, 200)),
    (r"forest|trees?\b|wood", (30, 110, 50)),
    (r"grass|meadow|pasture|lawn|herb|vegetation|rangeland", (140, 200, 90)),
    (r"crop|agri|farm|arable|fields?\b", (235, 205, 80)),
    (r"buil[dt]|urban|roof|house|settlement|village|town|developed", (205, 60, 55)),
    (r"road|street|paved|asphalt|impervious", (125, 125, 130)),
    (r"bare|barren|soil|sand|ground|desert", (195, 160, 115)),
    (r"shrub|scrub|bush|heath", (150, 150, 50)),
    (r"wetland|marsh|swamp|mangrove", (70, 175, 165)),
    (r"snow|ice\b|glacier|cloud", (235, 240, 248)),
    (r"shadow", (45, 45, 65)),
    (r"unknown", (230, 80, 220)),
)
#: In steps of red, green and blue together.
_LEAST_GAP = 90


def class_colours(names: Sequence[object]) -> list[Colour]:
    """The usual colours for water, forest and the like, and far-apart hues for the other classes."""
    named: dict[int, Colour] = {}
    for at, name in enumerate(names):
        if (colour := usual_colour(name)) and colour not in named.values():
            named[at] = colour
    colours, step = [], 0
    for at in range(len(names)):
        while at not in named and any(_gap(_hue(step), taken) < _LEAST_GAP for taken in named.values()):
            step += 1
        colours.append(named.get(at) or _hue(step))
        step += at not in named
    return colours


def usual_colour(name: object) -> Colour | None:
    words = str(name).lower().replace("_", " ")
    found = (colour for pattern, colour in _USUAL if re.search(rf"(?<!non.)(?<!not )(?<!no )\b({pattern})", words))
    return next(found, None)


def free_colour(name: object, taken: Sequence[Colour]) -> Colour:
    """The colour for one more class, beside those that are in use."""
    if (usual := usual_colour(name)) and usual not in taken:
        return usual
    return max(map(_hue, range(64)), key=lambda hue: min([_LEAST_GAP, *(_gap(hue, other) for other in taken)]))


def _hue(step: int) -> Colour:
    """Steps of the golden angle keep near numbers far apart."""
    shares = colorsys.hsv_to_rgb((0.08 + step * 0.381966) % 1, 0.75 - 0.2 * (step % 3), 0.95 - 0.25 * (step % 2))
    red, green, blue = (round(255 * share) for share in shares)
    return red, green, blue


def _gap(one: Colour, other: Colour) -> int:
    return sum(abs(a - b) for a, b in zip(one, other))

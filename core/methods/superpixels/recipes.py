"""The constants of E-SLIC's forms."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Recipe:
    #: Shading changes lightness within an object more than it changes hue.
    hue_weight: float = 1.5
    #: One pixel side of border costs this many Lab units, times exp(-edge_gain * lambda * E).
    border_price: float = 5.0
    edge_gain: float = 7.0
    #: An adaptive run starts with cells this many times narrower.
    finer_start: float = 1.5
    #: The shares of the compactness that hold in the first refinement, in the joining and in the last refinement.
    #: What a user adds to the default counts in full.
    position_shares: tuple[float, float, float] = (1.0, 0.6, 1.0)
    #: A join's cost grows with these powers of the segments' size and, times lambda, of their border's edge strength.
    size_power: float = 1.0
    edge_power: float = 2.0
    #: The paper's own: all of SEEDS for a start, and a border whose price is lambda's alone.
    is_published: bool = False


#: Segments of even size and smooth outline, for the methods that build on them, and with `ADAPTIVE` off.
EVEN = Recipe()
#: Spends more of its segments and borders on detail.
DETAILED = Recipe(2.2, 7.0, 14.0, 2.2, (0.8, 0.4, 0.3), 0.8, 3.5)
PUBLISHED = Recipe(hue_weight=1.0, border_price=10.0, is_published=True)


def recipe_for(variant: str, adaptive: bool) -> Recipe:
    return PUBLISHED if variant == "published" else DETAILED if adaptive else EVEN

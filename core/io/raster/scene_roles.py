"""The roles that a scene's own bands, name and pixels give away."""

from __future__ import annotations

from ...base.pixels.roles import Roles, stated_roles
from .scene import Scene


def roles_stated_in(scene: Scene) -> Roles:
    """By the file's band numbers."""
    bands = scene.bands
    stated = stated_roles(
        [band.description for band in bands],
        [band.colour for band in bands],
        [band.metadata for band in bands],
        " ".join([scene.name, *scene.metadata.values()]),
        lambda: scene.sample(1 << 13),
    )
    return {role: bands[place - 1].number for role, place in stated.items()}

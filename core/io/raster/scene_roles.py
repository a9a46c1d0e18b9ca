"""The roles that a scene's own bands, name and pixels give away."""

from __future__ import annotations

from collections.abc import Callable

from ...base.arrays import Array
from ...base.pixels.roles import Roles, stated_roles
from .scene import Scene


def roles_declared_in(scene: Scene) -> Roles:
    """By the file's band numbers: what its names and metadata say. An index may be named after these."""
    return _roles(scene, None)


def roles_stated_in(scene: Scene) -> Roles:
    """Those, or else a camera's order that the pixels suggest."""
    return _roles(scene, lambda: scene.sample(1 << 13))


def _roles(scene: Scene, sample: Callable[[], Array] | None) -> Roles:
    bands = scene.bands
    stated = stated_roles(
        [band.description for band in bands],
        [band.colour for band in bands],
        [band.metadata for band in bands],
        " ".join([scene.name, *scene.metadata.values()]),
        sample,
    )
    return {role: bands[place - 1].number for role, place in stated.items()}

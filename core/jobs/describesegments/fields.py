"""The fields that `describesegments` gives a segment, whether it came as labels or as a polygon."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import GirihError
from ...base.pixels.roles import ROLE_NAMES
from ...base.segments.moments import means_and_deviations
from ...io.raster.scene import Scene
from ...io.raster.scene_roles import roles_declared_in
from ...io.raster.source import Source
from ...io.vector.formats import field_limit
from ...io.vector.layers import split_layer_name
from ...methods.metrics.description import Description
from ...methods.metrics.indices import index_names, spectral_indices
from ...methods.metrics.surroundings import weighted_means
from ...pipeline.radar_fields import PolarimetricFields
from ...runtime.job import Job


@dataclass(frozen=True)
class Attributes:
    band_numbers: tuple[int, ...]
    #: The band number of each role that is known.
    roles: Mapping[str, int]
    #: Whether each band has a field for the neighbours.
    has_near_bands: bool = True
    radar: PolarimetricFields | None = None

    @classmethod
    def of(cls, job: Job, scene: Scene, image: Source, other_fields: int = 0) -> Attributes:
        """`image` is `scene` with any further bands. Refuses, before the work, more fields than the output holds."""
        attributes = cls(image.band_numbers, _roles(job, scene), radar=PolarimetricFields.of(job, scene))
        if names := index_names(attributes.roles):
            bands = ", ".join(f"{role} is band {number}" for role, number in attributes.roles.items())
            job.log(f"The indices {', '.join(names)} are added: {bands}.")
            if "ndvi" not in names and scene.band_count > len(attributes.roles):
                job.log("ndvi is left out, as the red and the near infrared band are not both known; set RED and NIR.")
        elif scene.band_count > 1 and attributes.radar is None:
            job.log(
                f"{scene.name} does not say its bands' colours, so ndvi and the other indices are left out; "
                "set RED, GREEN, BLUE or NIR to get them."
            )
        target = Path(split_layer_name(job["OUTPUT"])[0])
        most, count = field_limit(target), len(attributes.names) + other_fields
        if count - image.band_count > most:
            raise GirihError(f"{target.name} cannot hold {count} fields, only {most}; choose fewer BANDS.")
        if count > most:
            job.warn(f"{target.name} holds only {most} fields, so near_N is left out; choose fewer BANDS to get it.")
        return replace(attributes, has_near_bands=count <= most)

    @property
    def names(self) -> list[str]:
        description, nothing = Description.empty(0, len(self.band_numbers)), np.empty(0)
        shapes = dict.fromkeys(("area", "perimeter", "compact", "elongation"), nothing)
        around = np.empty((0, 2, self.traits(description.moments).shape[1] + 1))
        return list(self.fields(nothing, shapes, description, nothing, around))

    def traits(self, moments: Array) -> Array:
        """What a segment shows its neighbours: a row of its means, indices and pixels."""
        means = means_and_deviations(moments)[0]
        return np.column_stack([means, *self._indices(means).values(), moments[:, 0]])

    def fields(
        self, ids: Array, shapes: Mapping[str, Array], description: Description, neighbours: Array, around: Array
    ) -> dict[str, Array]:
        """`around` is `Borders.sums` of the neighbours' traits."""
        fields = {"id": ids, "pixels": description.pixels, **shapes, "neighbours": neighbours}
        means = means_and_deviations(description.moments)[0]
        indices = self._indices(means)
        names = [*(f"near_{name}" for name in (*self.band_numbers, *indices, "size")), "shared"]
        near = list(zip(names, weighted_means(around).T))[0 if self.has_near_bands else len(self.band_numbers) :]
        scattering = self.radar.fields(means, self.band_numbers) if self.radar else {}
        return fields | description.band_fields(self.band_numbers) | indices | scattering | dict(near)

    def _indices(self, means: Array) -> dict[str, Array]:
        return spectral_indices({role: means[:, self.band_numbers.index(at)] for role, at in self.roles.items()})


def _roles(job: Job, scene: Scene) -> dict[str, int]:
    """The user's word, and then the file's. An order that is merely usual is not enough to name a field after."""
    given = {role: job[role.upper()] for role in ROLE_NAMES if job[role.upper()]}
    for role, number in given.items():
        if number not in scene.band_numbers:
            raise GirihError(f"{role.upper()} is band {number}, which is not in use; check it and BANDS.")
    if len(set(given.values())) < len(given):
        raise GirihError("One band has two roles; give BLUE, GREEN, RED and NIR each its own band.")
    stated = {role: number for role, number in roles_declared_in(scene).items() if number not in given.values()}
    return {role: number for role in ROLE_NAMES if (number := (stated | given).get(role))}

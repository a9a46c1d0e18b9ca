from dataclasses import replace

from .common import BANDS, EXTRA, FILL, INPUT, OUTLINE_TOLERANCE, OUTPUT, RESOURCES, SEGMENT_COUNT
from .kinds import Field, Raster, Spec, Vector
from .shadows import ROLES

SPEC = Spec(
    "describesegments",
    (
        replace(INPUT, help="The raster to take statistics of. It may have another grid or CRS than the labels."),
        Raster("LABELS", "Labels", "A raster of segment ids, from Girih or any other tool.", optional=True),
        Vector(
            "OBJECTS",
            "Objects",
            "Polygons to describe in place of the labels. They keep their own geometry and fields, and may overlap.",
            optional=True,
        ),
        Field(
            "CLASS_FIELD",
            "Class field of the objects",
            "Adds each object's share of border with each class, as border_CLASS, and its distance to each in metres, "
            "as dist_CLASS.",
            optional=True,
            layer="OBJECTS",
        ),
        Vector(
            "PARENTS",
            "Parents",
            "Larger polygons, such as parcels or a coarser level of objects. Adds parent_id and, with a class field, "
            "the share of the parent that each class covers, as parent_CLASS.",
            optional=True,
        ),
        BANDS,
        FILL,
        EXTRA,
        *(replace(role, help="For the spectral indices. Unset uses what the file says.") for role in ROLES),
        OUTLINE_TOLERANCE,
        *RESOURCES,
        replace(OUTPUT, help="One feature for each segment, with its shape, band values, texture and neighbours."),
    ),
    (SEGMENT_COUNT,),
)

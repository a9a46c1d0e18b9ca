from dataclasses import replace

from .common import BANDS, INPUT, OUTPUT, RESOURCES, SEGMENT_COUNT
from .kinds import Raster, Spec

SPEC = Spec(
    "describesegments",
    (
        replace(INPUT, help="The raster to take statistics of. It may have another grid or CRS than the labels."),
        Raster("LABELS", "Labels", "A raster of segment ids, from Girih or any other tool."),
        BANDS,
        *RESOURCES,
        replace(OUTPUT, help="One feature for each id, with its shape, neighbour count, band values and texture."),
    ),
    (SEGMENT_COUNT,),
)

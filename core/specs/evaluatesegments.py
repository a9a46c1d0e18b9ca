from dataclasses import replace

from .common import AREA, BANDS, FILL, INPUT, RESOURCES, SEGMENT_COUNT
from .kinds import FileOutput, Flag, Integer, Raster, Result, Spec, Vector

SPEC = Spec(
    "evaluatesegments",
    (
        Raster("LABELS", "Labels", "A raster of segment ids, from Girih or any other tool."),
        Raster("REFERENCE_LABELS", "Reference labels", "A raster of true regions or classes.", optional=True),
        Vector("REFERENCE", "Reference polygons", "True regions, one for each feature, in any CRS.", optional=True),
        Flag(
            "BACKGROUND",
            "The unlabelled area is one region",
            "Set this if the reference outlines every object, such as all buildings. Otherwise that area is left out.",
            default=False,
        ),
        replace(INPUT, help="The image that was segmented, to measure how uniform the segments are.", optional=True),
        BANDS,
        AREA,
        FILL,
        Integer(
            "TOLERANCE",
            "Tolerance (pixels)",
            "How far a boundary may be off and still count for recall. Unset means 0.0025 of the image's diagonal.",
            optional=True,
            minimum=0,
            maximum=10000,
        ),
        *RESOURCES,
        FileOutput("OUTPUT_REPORT", "Report", "The measures, what each means, and a picture of the errors.", main=True),
    ),
    (
        Result("ASA", "Achievable segmentation accuracy"),
        Result("UE", "Undersegmentation error"),
        Result("RECALL", "Boundary recall"),
        Result("BDE", "Boundary displacement error"),
        Result("OS", "Over-segmentation"),
        Result("US", "Under-segmentation"),
        Result("PRI", "Rand index"),
        Result("VOI", "Variation of information"),
        Result("GCE", "Global consistency error"),
        Result("WCSD", "Within-cluster standard deviation"),
        Result("EXPLAINED_VARIATION", "Explained variation"),
        Result("COMPACTNESS", "Compactness"),
        Result("BOUNDARY_SHARE", "Share of boundary pixels"),
        SEGMENT_COUNT,
    ),
    requires_output=False,
)

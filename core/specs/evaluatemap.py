from .common import RESOURCES
from .kinds import Choice, Field, FileOutput, Raster, Result, Spec, Vector
from .samplepoints import MAP, MAP_SELECTION

SPEC = Spec(
    "evaluatemap",
    (
        *MAP,
        Vector(
            "REFERENCE",
            "Reference features",
            "Points, lines or polygons with their true class, in any CRS. A table with coordinates will do.",
            optional=True,
            geometries=("point", "line", "polygon"),
        ),
        Field(
            "FIELD",
            "Field with the true class",
            "It holds the map's class names or numbers. Features where it is empty are left out.",
            default="ref_class",
            optional=True,
            layer="REFERENCE",
        ),
        Raster("REFERENCE_CLASSES", "Reference raster", "The true classes as a raster, on any grid.", optional=True),
        Choice(
            "DESIGN",
            "Sampling design",
            "How the reference's places were chosen. The wrong design gives biased estimates.",
            default="stratified",
            options=(("stratified", "Stratified by map class"), ("random", "Simple random or systematic")),
        ),
        Raster(
            "STRATA",
            "Strata",
            "The raster of classes that the sample was drawn from, if that is not this map.",
            optional=True,
            advanced=True,
        ),
        *MAP_SELECTION,
        *RESOURCES,
        FileOutput(
            "OUTPUT_REPORT", "Report", "Accuracies and areas with 95% intervals, and the error matrices.", main=True
        ),
        FileOutput(
            "OUTPUT_TABLE",
            "Table",
            "Each class's accuracies and its area in square metres, with standard errors.",
            file_filter="CSV files (*.csv)",
        ),
    ),
    (
        Result("OVERALL", "Overall accuracy"),
        Result("OVERALL_SE", "Standard error of the overall accuracy"),
        Result("SAMPLE_COUNT", "Samples used"),
        Result("UNLABELLED_COUNT", "Samples with no label"),
        Result("OUTSIDE_COUNT", "Samples off the map"),
    ),
    requires_output=False,
)

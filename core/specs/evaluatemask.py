from .common import AREA, RESOURCES
from .kinds import FileOutput, Integer, Raster, Result, Spec, Text, Vector

SPEC = Spec(
    "evaluatemask",
    (
        Raster("MASK", "Mask", "The result to score: above 0 is yes, and 0 is no."),
        Text(
            "MASK_VALUE",
            "Class of the mask that means yes",
            "The number or name of the class to score, where the mask is a raster of several classes.",
            optional=True,
        ),
        Raster("REFERENCE_MASK", "Reference mask", "The true mask. Its no-data pixels are left out.", optional=True),
        Vector(
            "REFERENCE",
            "Reference points or polygons",
            "The true targets, in any CRS. Outside the polygons the answer is no.",
            optional=True,
            geometries=("point", "polygon"),
        ),
        Text(
            "FIELD",
            "Field with the answer",
            "A field that says yes or no (1 or 0) for each feature. With it, only the features themselves are scored.",
            optional=True,
        ),
        Text(
            "YES_VALUE",
            "Value that means yes",
            "The class to score, where the field or the reference mask holds several.",
            optional=True,
        ),
        Integer(
            "TOLERANCE",
            "Tolerance (pixels)",
            "How far apart a yes and its match may lie. Use 1 or 2 for edges and other thin lines.",
            default=0,
            minimum=0,
            maximum=500,
        ),
        AREA,
        *RESOURCES,
        FileOutput("OUTPUT_REPORT", "Report", "The measures, what each means, and a picture of the errors.", main=True),
    ),
    (
        Result("COMPLETENESS", "Completeness"),
        Result("CORRECTNESS", "Correctness"),
        Result("F", "F score"),
        Result("OMISSION", "Omission error"),
        Result("COMMISSION", "Commission error"),
        Result("TARGETS_FOUND", "Share of targets found"),
        Result("EXCESS_AREA", "Excess area"),
        Result("MARKED_SHARE", "Share of the scene marked"),
    ),
    requires_output=False,
)

from .common import AREA, EXTENT, RESOURCES
from .kinds import Band, Integer, NumberList, Raster, Result, Spec, VectorOutput

MAP = Raster("INPUT", "Map", "A raster of classes from any tool. Class names that it carries are used.")
#: What to read of it.
MAP_SELECTION = (
    NumberList("IGNORE", "Values to leave out", "Values that mean no data but are not declared so.", optional=True),
    Band("BAND", "Band", "The band that holds the classes, where there are several.", optional=True, advanced=True),
    EXTENT,
    AREA,
)

SPEC = Spec(
    "samplepoints",
    (
        MAP,
        Integer(
            "COUNT",
            "Number of points",
            "The size of the sample. Four times as many points halve the standard errors.",
            default=500,
            minimum=1,
            maximum=1000000,
        ),
        Integer(
            "MINIMUM",
            "Minimum for each class",
            "The fewest points that a class gets, however rare. This may raise the size of the sample.",
            default=50,
            minimum=0,
            maximum=1000000,
        ),
        Integer(
            "SEED",
            "Random seed",
            "The same seed draws the same points, and another draws others.",
            default=0,
            minimum=0,
            maximum=2147483647,
        ),
        *MAP_SELECTION,
        *RESOURCES,
        VectorOutput(
            "OUTPUT",
            "Sample points",
            "Points in random order, with map_class and an empty ref_class to fill in.",
            main=True,
            geometry="point",
        ),
    ),
    (Result("POINT_COUNT", "Number of points"), Result("CLASS_COUNT", "Number of classes")),
)

from .common import AREA, EXTENT, RESOURCES
from .kinds import Band, Field, Integer, NumberList, Raster, Result, Spec, Vector, VectorOutput

#: The map, in either form.
MAP = (
    Raster("INPUT", "Map", "A raster of classes from any tool. Class names that it carries are used.", optional=True),
    Vector(
        "MAP",
        "Map as polygons",
        "A map of polygons, such as one that you edited, in place of the raster.",
        optional=True,
    ),
    Field(
        "MAP_FIELD",
        "Class field of the map",
        "The field of the polygons that holds their classes. Unset means the field named class.",
        optional=True,
        layer="MAP",
    ),
)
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
        *MAP,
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
    (
        Result("POINT_COUNT", "Number of points"),
        Result("CLASS_COUNT", "Number of classes"),
        Result("EXPECTED_SE", "Standard error to expect of the overall accuracy"),
    ),
)

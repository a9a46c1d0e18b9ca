"""Parameters that several algorithms share."""

from __future__ import annotations

from .kinds import (
    Bands,
    Choice,
    Extent,
    Integer,
    Number,
    Raster,
    RasterOutput,
    Rasters,
    Result,
    Text,
    Vector,
    VectorOutput,
)

INPUT = Raster("INPUT", "Image", "The raster to work on, with any number of bands and any data type.")
BANDS = Bands("BANDS", "Bands", "The bands to use. Unset means all but an alpha band.", optional=True)
EXTENT = Extent("EXTENT", "Extent", "Work only inside this rectangle. Outputs are cropped to it.", optional=True)
AREA = Vector("AREA", "Area of interest", "Work only inside these polygons. The rest is no data.", optional=True)
FILL = Choice(
    "FILL",
    "Undeclared fill",
    "Whether collars and fill values that the file does not declare are found and left out. The log names them.",
    default="detect",
    options=(
        ("detect", "Detect it, and treat it as no data"),
        ("keep", "Keep every pixel that is not declared no data"),
    ),
    optional=True,
    advanced=True,
)
#: What to read of `INPUT`.
SELECTION = (BANDS, EXTENT, AREA, FILL)
EXTRA = Rasters(
    "EXTRA",
    "Extra rasters",
    "More rasters, such as heights or a second date, that are used as further bands. They may be on any grid.",
    optional=True,
)
MASK = Raster(
    "MASK", "Mask", "A raster whose non-zero pixels, such as shadow or cloud, are left out of the work.", optional=True
)

MEMORY = Integer(
    "MEMORY",
    "Memory (MB)",
    "The memory that the job may use. More allows larger tiles, and more of them at once.",
    default=2048,
    minimum=512,
    maximum=4194304,
    advanced=True,
)
TILE_SIZE = Integer(
    "TILE_SIZE",
    "Tile size (pixels)",
    "The side of the tiles that a scene is worked in. 0 chooses it from the memory.",
    default=0,
    minimum=0,
    maximum=32768,
    advanced=True,
)
THREADS = Integer(
    "THREADS",
    "Threads",
    "How many cores to use; 0 uses all. The result is the same for any number.",
    default=0,
    minimum=0,
    maximum=1024,
    advanced=True,
)
SCHEDULER = Text(
    "SCHEDULER",
    "Dask scheduler",
    "The address of a Dask scheduler whose workers run the tiles. Unset runs them on this computer.",
    optional=True,
    advanced=True,
)
RESOURCES = (MEMORY, TILE_SIZE, THREADS, SCHEDULER)
CACHE_VARIABLE, USUAL_CACHE_MB = "GIRIH_CACHE_MB", 4096
CACHE = Integer(
    "CACHE",
    "Cache (MB)",
    "The disk space for segments and features, which make the next run on the same image faster. 0 turns the cache "
    f"off. Unset means {USUAL_CACHE_MB}, or what the environment variable {CACHE_VARIABLE} says.",
    minimum=0,
    maximum=16777216,
    optional=True,
    advanced=True,
)

SIZE = Integer(
    "SIZE",
    "Segment size (pixels)",
    "The side of a typical segment. Larger values give fewer, larger segments.",
    default=20,
    minimum=2,
    maximum=1000,
)
SEGMENTS = Integer(
    "SEGMENTS",
    "Number of segments",
    "About how many segments to make. Above 0 it overrides the segment size.",
    default=0,
    minimum=0,
    maximum=2147483647,
)


def min_size(default: int) -> Integer:
    return Integer(
        "MIN_SIZE",
        "Minimum size (pixels)",
        "Smaller segments join their most similar neighbour. Larger values remove more detail.",
        default=default,
        minimum=0,
        maximum=100000000,
    )


def outline_tolerance(default: float) -> Number:
    return Number(
        "OUTLINE_TOLERANCE",
        "Outline smoothing (pixels)",
        "How far a smoothed outline may stray from the pixel edges. 0 keeps the staircase of the pixels, and 1 "
        "gives outlines that look drawn.",
        default=default,
        minimum=0,
        maximum=10,
        optional=True,
    )


#: Off, for the algorithms whose released outlines follow the pixel edges.
OUTLINE_TOLERANCE = outline_tolerance(0.0)

OUTPUT = VectorOutput("OUTPUT", "Segments", "One polygon for each segment, with its shape and band values.", main=True)
OUTPUT_LABELS = RasterOutput("OUTPUT_LABELS", "Labels", "Each pixel's segment id, from 1; 0 is no data.")
SEGMENT_OUTPUTS = (OUTPUT, OUTPUT_LABELS)
SEGMENT_COUNT = Result("SEGMENT_COUNT", "Number of segments")

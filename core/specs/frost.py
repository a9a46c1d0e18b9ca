"""The Frost filter, and the inputs that the radar algorithms share."""

from .common import RESOURCES, SELECTION
from .kinds import Choice, Integer, Number, Raster, RasterOutput, Result, Spec

INPUT = Raster(
    "INPUT",
    "Radar image",
    "A T3, C3 or C2 stack, one element of a PolSARpro folder, or any number of complex or intensity channels.",
    raw_files=True,
)
RADIOMETRY = Choice(
    "RADIOMETRY",
    "Scale of intensities",
    "How intensity channels are stored. Detection reads the band names and units, then takes mostly negative values "
    "for dB, whole numbers for amplitude and the rest for power. Matrices and complex channels need no choice.",
    default="detect",
    options=(("detect", "Detect"), ("db", "Decibels"), ("power", "Power"), ("amplitude", "Amplitude")),
    advanced=True,
)
WINDOW = Integer(
    "WINDOW",
    "Filter window (pixels)",
    "The side of the Frost filter's window; an even value is raised by one. Larger windows remove more speckle "
    "and more detail, and 1 does not filter.",
    default=5,
    minimum=1,
    maximum=51,
)
DAMPING = Number(
    "DAMPING",
    "Damping",
    "How fast the filter's weights fall off where the image varies. Larger values keep edges sharper and leave "
    "more speckle; 0 is a plain mean.",
    default=2.0,
    minimum=0,
    maximum=100,
)
FINDINGS = (
    Result("CONTENT", "What the input holds", is_text=True),
    Result("CALIBRATION", "The radiometry that was found", is_text=True),
)
OUTPUT_RASTER = RasterOutput("OUTPUT_RASTER", "Filtered", "The filtered bands, in the input's scale.", main=True)

SPEC = Spec("frost", (INPUT, WINDOW, DAMPING, RADIOMETRY, *SELECTION, *RESOURCES, OUTPUT_RASTER), FINDINGS)

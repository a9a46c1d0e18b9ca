"""Polarimetric decompositions."""

from .common import RESOURCES, SELECTION
from .frost import FINDINGS, RADIOMETRY
from .kinds import Choice, Integer, Raster, RasterOutput, Spec

INPUT = Raster(
    "INPUT",
    "Radar image",
    "A T3, C3 or C2 stack, one element of a PolSARpro folder, complex channels, or two intensities such as VV and VH.",
    raw_files=True,
)
METHOD = Choice(
    "METHOD",
    "Decomposition",
    "Entropy, anisotropy and alpha need quad-pol or dual-pol data with phase. Freeman-Durden and Yamaguchi need "
    "quad-pol data. The dual-pol indices also take two intensities, such as those of Sentinel-1 GRD.",
    default="entropy_alpha",
    options=(
        ("entropy_alpha", "Entropy, anisotropy and alpha"),
        ("freeman", "Freeman-Durden (three powers)"),
        ("yamaguchi", "Yamaguchi with rotation (four powers)"),
        ("dual", "Dual-pol indices"),
    ),
)
WINDOW = Integer(
    "WINDOW",
    "Averaging window (pixels)",
    "The side of the square over which the matrices are averaged first; an even value is raised by one. Larger "
    "windows give steadier values and less detail. Use 1 for an image that is filtered already.",
    default=5,
    minimum=1,
    maximum=51,
)
OUTPUT_RASTER = RasterOutput(
    "OUTPUT_RASTER",
    "Decomposition",
    "One named band for each value. Powers are linear and sum to the total power, and alpha is in degrees.",
    main=True,
)

SPEC = Spec("decompose", (INPUT, METHOD, WINDOW, RADIOMETRY, *SELECTION, *RESOURCES, OUTPUT_RASTER), FINDINGS)

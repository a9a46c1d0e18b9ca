"""The Pauli composite and the total power."""

from .common import RESOURCES, SELECTION
from .frost import FINDINGS, INPUT, RADIOMETRY
from .kinds import Choice, Flag, Number, RasterOutput, Spec

STRETCH = Choice(
    "STRETCH",
    "Stretch",
    "Stretching each colour alone shows the most detail. A common stretch keeps the balance of the scattering "
    "mechanisms. With none, the bands hold dB.",
    default="separate",
    options=(("separate", "Each colour alone"), ("common", "Common to all colours"), ("none", "None (dB)")),
)
CLIP = Number(
    "CLIP",
    "Clipped share (%)",
    "The share of pixels that the stretch makes black, and again white. Larger values give more contrast.",
    default=2.0,
    minimum=0,
    maximum=49,
)
SPAN_IN_DB = Flag("SPAN_IN_DB", "SPAN in dB", "Write the total power in dB, not as linear power.", default=False)
OUTPUT_RASTER = RasterOutput(
    "OUTPUT_RASTER", "Pauli RGB", "Red for double bounce, green for volume and blue for surface scattering.", main=True
)
OUTPUT_SPAN = RasterOutput("OUTPUT_SPAN", "SPAN", "The total power of all channels.")

SPEC = Spec(
    "pauli",
    (INPUT, STRETCH, CLIP, SPAN_IN_DB, RADIOMETRY, *SELECTION, *RESOURCES, OUTPUT_RASTER, OUTPUT_SPAN),
    FINDINGS,
)

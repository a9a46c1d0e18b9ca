"""How Girih reads a file."""

from dataclasses import replace

from .common import INPUT, RESOURCES, SELECTION
from .edges import RADIOMETRY
from .kinds import FileOutput, RasterOutput, Result, Spec

SPEC = Spec(
    "describeimage",
    (
        replace(INPUT, raw_files=True),
        *SELECTION,
        RADIOMETRY,
        *RESOURCES,
        FileOutput(
            "OUTPUT_REPORT",
            "Report",
            "A page that shows which pixels are data and what each band is taken to be.",
            main=True,
        ),
        RasterOutput("OUTPUT_MASK", "Mask of the data", "1 where a pixel is data, and 0 where it is not."),
    ),
    (Result("VALID_SHARE", "Share of the pixels that are data"),),
    requires_output=False,
)

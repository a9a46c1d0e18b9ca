from .framework import Group, Listing

LISTING = Listing(
    name="Describe an image",
    group=Group.IMPORT,
    help="""
        Shows how Girih reads a raster or a satellite product: which pixels are data, and each band's role, units and
        date. Run it on a new kind of file, or when a result has gaps that you did not expect.

        The report says of each finding whether the file declares it or Girih has guessed it, and names the parameter
        that overrules it. The other algorithms read the file in the same way.
        """,
    tags=("inspect", "information", "no data", "fill", "bands", "metadata", "report"),
)

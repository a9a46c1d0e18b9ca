from .framework import Group, Listing, Style

LISTING = Listing(
    name="Remove shadows",
    group=Group.DETECTION,
    help="""
        Brightens the shadows in an image, so that the ground in them looks as it would in the sun. Sunlit ground stays
        as it is. Use it before digitising or classifying, or to make a picture easier to read.

        It finds the shadows by itself. For the best result, make a mask with Shadow mask, correct it with a few
        samples, and give it here. Ground that the camera recorded as black cannot be brought back.
        """,
    tags=("shadow", "removal", "relight", "compensation", "deshadow", "brighten"),
    styles={"OUTPUT_RASTER": Style.RGB},
)

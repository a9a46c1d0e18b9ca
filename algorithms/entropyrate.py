from .framework import Group, Listing

LISTING = Listing(
    name="Entropy-rate superpixels",
    group=Group.SUPERPIXELS,
    help="""
        Joins the most similar neighbouring pixels first, while keeping sizes even, until the asked number of segments
        is left. Use it where faint but sharp borders matter, such as those between roofs of one colour.

        It is slower than the other superpixel methods, and its outlines are more ragged.
        """,
    tags=("segmentation", "superpixels", "polygons", "graph", "ers", "obia"),
    paper="Liu and others 2011, entropy rate superpixel segmentation",
)

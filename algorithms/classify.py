from .framework import Group, Listing, Style

LISTING = Listing(
    name="Classify",
    group=Group.CLASSIFICATION,
    help="""
        Turns an image and a few samples into a map. It cuts the image into segments, describes each segment by its
        colours, texture and surroundings, learns from the segments under the samples, and gives every segment a class.
        It takes optical, hyperspectral and radar images of any size.

        Mark about 20 places for each class, spread over the image. Where the map is wrong, add samples and run it
        again. To change one place and nothing else, draw it in a layer of corrections. A saved model maps other scenes
        that have the same bands.
        """,
    tags=("classification", "land cover", "supervised", "machine learning", "obia"),
    styles={"OUTPUT": Style.MAP, "OUTPUT_OBJECTS": Style.MAP, "OUTPUT_CLASSES": Style.MAP},
)

from .framework import Group, Listing

LISTING = Listing(
    name="Saliency map",
    group=Group.DETECTION,
    help="""
        Maps how much each place stands out from the rest of the scene, with no training. It works on colour,
        panchromatic and multispectral images of any bit depth.

        Use it to see where a scene is unusual, or as a feature for a classifier. The sizes of the objects of
        interest set the filters' scales. For a ranked list of places, use Target regions.
        """,
    tags=("saliency", "attention", "anomaly", "aws", "wmap", "targets"),
    paper="Garcia-Diaz et al. 2012 (AWS); Lopez-Garcia et al. 2011 (WMAP)",
)

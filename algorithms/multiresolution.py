from .framework import Group, Listing

LISTING = Listing(
    name="Multiresolution segmentation",
    group=Group.REGIONS,
    help="""
        Grows objects from pixels by merging the neighbours that suit each other best, in colour and in shape. Plain
        areas give large segments and busy ones small. Use it for roofs, fields and stands of trees.

        Leave the scale at 0 for a first look, then raise or lower the one that the log reports. For nested levels,
        run again at a larger scale with the earlier labels as the finer level. Barriers keep segments within parcels.
        """,
    tags=("segmentation", "objects", "polygons", "fnea", "ecognition", "hierarchy", "obia"),
    paper="Baatz and Schäpe 2000, multiresolution segmentation",
)

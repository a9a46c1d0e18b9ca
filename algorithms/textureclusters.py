from .framework import Group, Listing

LISTING = Listing(
    name="Texture clusters",
    group=Group.REGIONS,
    help="""
        Sorts a radar or optical image into a few classes of like brightness, colour and texture, with no training
        data. It chooses the number of classes and the weight of texture, unless you set them.

        Use it for a first map of water, land cover or ice, or where areas differ only in texture. One class may have
        many patches, and class 1 is the darkest. Lower the smoothing to keep small patches.
        """,
    tags=("classification", "unsupervised", "texture", "gabor", "spectral clustering", "sar", "radar", "flood"),
    paper="Akbarizadeh and Rahmani, texture spectral clustering for SAR (in Persian)",
)

from .framework import Group, Listing

LISTING = Listing(
    name="Texture clusters",
    group=Group.REGIONS,
    help="""
        Sorts a radar or optical image into a few classes of like brightness, colour and texture, with no training
        data. It chooses the number of classes and the weight of texture, unless you set them.

        Use it for a first map of water, land cover or ice, or where areas differ only in texture. One class may have
        many patches. Lower the smoothing to keep small patches.

        The classes are numbered from dark to bright. For radar, the log gives each class's mean in dB. Use those means
        to decide which classes are water, since water often takes more than one.
        """,
    tags=("classification", "unsupervised", "texture", "gabor", "spectral clustering", "sar", "radar", "flood"),
    paper="Akbarizadeh and Rahmani, texture spectral clustering for SAR (in Persian)",
)

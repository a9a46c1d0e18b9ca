from .framework import Group, Listing, Style

LISTING = Listing(
    name="Detect change",
    group=Group.CLASSIFICATION,
    help="""
        Finds what changed between two optical or two radar images of one place. It removes a shift of a few pixels
        and any difference in gain, offset or haze, cuts both dates into the same objects, and ranks those by how much
        they changed. Radar changes are called darker or brighter, and a new flood is darker.

        It needs no samples. If it marks changes that do not interest you, such as crops, give it samples of changed
        and unchanged ground. With a model from Classify it also says what each change was before and after.
        """,
    tags=("change detection", "flood", "deforestation", "multitemporal", "difference", "obia"),
    styles={"OUTPUT": Style.MAP, "OUTPUT_CLASSES": Style.MAP},
)

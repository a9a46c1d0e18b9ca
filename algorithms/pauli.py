from .framework import Group, Listing, Style

LISTING = Listing(
    name="Pauli RGB and SPAN",
    group=Group.RADAR,
    help="""
        Shows quad-pol radar in colour: red for double bounce (buildings), green for volume (trees) and blue for
        surface scattering (water and bare soil). SPAN is the total power.

        Dual-pol data have no Pauli colours. They are shown as the first channel, the second, and their ratio.
        """,
    tags=("radar", "sar", "polsar", "pauli", "span", "composite", "decomposition"),
    styles={"OUTPUT_RASTER": Style.RGB},
)

from .framework import Group, Listing, Style

LISTING = Listing(
    name="Polarimetric decomposition",
    group=Group.RADAR,
    help="""
        Describes how the ground scatters the radar's signal. Entropy, anisotropy and alpha say how mixed the scattering
        is, and of what kind. Freeman-Durden and Yamaguchi split the total power into surface scattering (blue), double
        bounce (red) and volume scattering (green). Prefer Yamaguchi in towns, where Freeman-Durden takes buildings that
        stand at an angle to the radar for vegetation.

        For Sentinel-1 GRD, choose the dual-pol indices, which rise with the amount of vegetation. To get the same
        values for fields or other polygons, give the radar image to Describe segments.
        """,
    tags=("radar", "sar", "polsar", "decomposition", "cloude", "pottier", "freeman", "yamaguchi", "rvi", "dprvi"),
    paper="Cloude and Pottier 1997; Freeman and Durden 1998; Yamaguchi et al. 2011",
    styles={"OUTPUT_RASTER": Style.RGB},
)

import numpy as np
import pytest

from girih.core.base.pixels.roles import ROLE_NAMES, choose_roles, stated_roles

SUPERDOVE = (443, 490, 531, 565, 610, 665, 705, 865)
WORLDVIEW = (425, 480, 545, 605, 660, 725, 833, 950)
MICASENSE = (475, 560, 668, 842, 717)
DUAL = (*MICASENSE, 444, 531, 650, 705, 740)


def roles(names, metadata=None, hint="", sample=None):
    stated = stated_roles(names, [""] * len(names), metadata or [{}] * len(names), hint, sample)
    found = choose_roles(range(1, len(names) + 1), {}, stated)
    return tuple(found[role] for role in ROLE_NAMES)


def ground(centres, plants):
    """Mixtures of leaves and soil, lit and shaded, with noise and a gain for each band."""
    rng = np.random.default_rng(0)
    leaf = np.interp(centres, (440, 550, 670, 705, 725, 760, 950), (0.03, 0.09, 0.03, 0.12, 0.28, 0.48, 0.5))
    soil, cover = np.interp(centres, (440, 950), (0.08, 0.3)), rng.uniform(0, plants, (2000, 1))
    mixed = (cover * leaf + (1 - cover) * soil) * rng.uniform(0.4, 1, cover.shape)
    return mixed * rng.normal(1, 0.03, mixed.shape) * rng.uniform(500, 2000, len(centres))


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("coastal_blue,blue,green_i,green,yellow,red,rededge,nir", (2, 4, 6, 8)),
        ("Coastal Blue,Blue,Green I,Green II,Yellow,Red,Red-Edge,NIR", (2, 4, 6, 8)),
        ("Blue,Green,Red,NIR,Red edge", (1, 2, 3, 4)),
        ("Blue,Green,Panchro,Red,RedEdge,NIR,LWIR", (1, 2, 4, 6)),
        ("Blue-444,Blue,Green-531,Green,Red-650,Red,Red edge-705,Red Edge,Red edge-740,NIR", (2, 4, 6, 10)),
        ("Blue444,Blue475,Green531,Green560,Red650,Red668,RedEdge705,NIR842", (2, 4, 6, 8)),
        ("B2,B3,B4,B5,B6,B7,B8,B8A,B11,B12", (1, 2, 3, 7)),
        ("B04,B03,B02,B08", (3, 2, 1, 4)),
        ("b1,b2,b3,b4,b5,b6,b7,b8", (2, 3, 5, 7)),
    ],
)
def test_names(names, expected):
    assert roles(names.split(",")) == expected


@pytest.mark.parametrize(("centres", "expected"), [(SUPERDOVE, (2, 4, 6, 8)), (DUAL, (1, 2, 3, 4))])
def test_wavelengths(centres, expected):
    assert roles([""] * len(centres), [{"CentralWavelength": str(centre)} for centre in centres]) == expected


@pytest.mark.parametrize(
    ("count", "hint", "expected"),
    [
        (8, "20230101_101010_10_2480_3B_AnalyticMS_SR_8b.tif", (2, 4, 6, 8)),
        (8, "/data/planetscope/worldview.tif", (2, 3, 5, 7)),
        (5, "ortho.tif MicaSense", (1, 2, 3, 4)),
        (7, "field_Altum-PT.tif", (1, 2, 3, 4)),
        (10, "rededge_dual.tif", (1, 2, 3, 4)),
        (5, "3363608_2012-01-16_RE2_3A_Analytic.tif", (1, 2, 3, 5)),
    ],
)
def test_nameless_bands_take_their_makers_order(count, hint, expected):
    assert roles([""] * count, hint=hint) == expected


@pytest.mark.parametrize(
    ("centres", "hint", "with_plants", "without"),
    [
        (SUPERDOVE, "", (2, 4, 6, 8), (2, 3, 5, 7)),
        (WORLDVIEW, "", (2, 3, 5, 7), (2, 3, 5, 7)),
        (MICASENSE, "", (1, 2, 3, 4), (1, 2, 3, 5)),
        (sorted(MICASENSE), "", (1, 2, 3, 5), (1, 2, 3, 5)),
        (sorted(MICASENSE), "micasense.tif", (1, 2, 3, 5), (1, 2, 3, 4)),
        (sorted(DUAL), "micasense.tif", (2, 4, 6, 10), (1, 2, 3, 4)),
    ],
)
def test_plants_tell_near_infrared_from_the_red_edge(centres, hint, with_plants, without):
    assert roles([""] * len(centres), hint=hint, sample=lambda: ground(centres, 1)) == with_plants
    assert roles([""] * len(centres), hint=hint, sample=lambda: ground(centres, 0)) == without

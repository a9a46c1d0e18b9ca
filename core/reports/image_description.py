"""The page of `describeimage`: what is data, what each band is, and what each finding rests on."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from enum import IntEnum

import numpy as np

from ..base.arrays import Array
from ..base.pixels.interpretation import DECLARED, GIVEN, GUESSED, RADIOMETRY_WORDS, BandMeaning, Interpretation
from ..io.geo.crs import is_known, spatial_reference
from ..io.polsar.radar import Radar
from ..io.products.scene import PRODUCT_ITEM, RADIOMETRY_ITEM, ProductScene
from ..io.raster.date_stack import DateStack
from ..io.raster.scene import Scene
from .map_scale import map_scale
from .overview import Overview
from .page import Report, number_text

#: What is found, what it rests on, and what overrules it.
Finding = tuple[str, str, str]


class PixelKind(IntEnum):
    DATA = 0
    DECLARED = 1
    GUESSED = 2
    OUTSIDE = 3


_LEGEND = {
    PixelKind.DECLARED: ((70, 130, 220), "no data"),
    PixelKind.GUESSED: ((235, 60, 200), "fill that the file does not declare"),
    PixelKind.OUTSIDE: ((225, 225, 225), "outside AREA"),
}
_KEEP = "FILL=keep"


def describe_image(
    image: Scene | Radar,
    record: Interpretation,
    pixel_size: float,
    overview: Overview,
    shares: Array,
    warnings: Sequence[str],
) -> Report:
    """`overview` holds three bands and the `PixelKind`, and `shares` is the share of each kind."""
    report = Report("How Girih reads the image")
    report.table((), _facts(image, record, pixel_size, float(shares[PixelKind.DATA])))
    if warnings:
        report.heading("Warnings")
        for warning in warnings:
            report.paragraph(warning)
    report.heading("What is data")
    legend = [(colour, f"{words}, {shares[kind]:.1%}") for kind, (colour, words) in _LEGEND.items() if shares[kind]]
    scale = "" if overview.step == 1 else f", at 1 pixel in {overview.step}"
    caption = f"The pixels that are data, in the image's colours{scale}."
    report.picture(_picture(overview.values), caption, legend, map_scale(image.grid, overview.step))
    if findings := list(_radar_findings(image) if isinstance(image, Radar) else _findings(image)):
        report.table(("Rule", "Basis", "To overrule it"), findings)
    else:
        report.paragraph("The file declares no no-data value and no mask, and no fill was found in it.")
    report.heading("Bands")
    _add_bands(report, image, record)
    return report


def _facts(image: Scene | Radar, record: Interpretation, pixel_size: float, share: float) -> list[tuple[str, str]]:
    grid = image.grid
    facts = [("File", image.name)]
    if isinstance(image, Radar):
        facts.append(("Content", f"{image.product.format}: {image.content}; {image.product.radiometry}"))
    elif PRODUCT_ITEM in image.metadata:
        facts.append(("Content", f"{image.metadata[PRODUCT_ITEM]}, {image.metadata.get(RADIOMETRY_ITEM, 'as stored')}"))
    size = f", of about {pixel_size:.3g} m" if pixel_size else ""
    return [
        *facts,
        ("Size", f"{grid.width:,} columns and {grid.height:,} rows{size}"),
        ("CRS", spatial_reference(grid.crs).GetName() if is_known(grid.crs) else "none"),
        ("Data", f"{share:.1%} of the pixels"),
        ("Kind", record.summary()),
    ]


def _picture(planes: Array) -> Array:
    colours, kinds = planes[..., :3], planes[..., 3]
    data = colours[kinds == PixelKind.DATA]
    low, high = np.percentile(data, [2, 98], axis=0) if len(data) else np.zeros((2, 3))
    picture = (((colours - low) / np.where(high > low, high - low, 1)).clip(0, 1) * 255).astype(np.uint8)
    for kind, (colour, _) in _LEGEND.items():
        picture[kinds == kind] = colour
    return np.asarray(picture)


def _findings(scene: Scene) -> Iterator[Finding]:
    if isinstance(scene, ProductScene):
        yield "The product's fill and saturated pixels are no data.", DECLARED, ""
        if scene.clouds is not None:
            yield f"So are {scene.clouds.marks}.", DECLARED, "importscene with MASK_CLOUDS off"
        return
    declared = scene.nodata if isinstance(scene, DateStack) else [band.nodata for band in scene.bands]
    for value in sorted({value for value in declared if value is not None}):
        where = " where every band has it" if scene.fill and scene.fill.blank == value else ""
        yield f"{value:g} is no data{where}.", DECLARED, "the layer's no-data value, under Transparency in QGIS"
    if any(band.dtype[0] in "fc" for band in scene.bands):
        yield "NaN and infinity are no data.", DECLARED, ""
    if any(band.has_mask for band in scene.bands):
        yield "What the file's mask hides is no data.", DECLARED, ""
    if scene.alpha is not None:
        yield f"Band {scene.alpha.number} is alpha, and is no data where it is 0.", DECLARED, "listing it in BANDS"
    if isinstance(scene, DateStack):
        text = (
            f"The bands are {max(len(series.bands) for series in scene.series)} dates, whose gaps are filled in time."
        )
        yield (text, GUESSED, _KEEP) if scene.is_guess else (text, DECLARED, "choosing one date's BANDS")
        yield from _sentinel_findings(list(scene.limits.values()))
    yield from _fill_findings(scene)


def _fill_findings(scene: Scene) -> Iterator[Finding]:
    if (fill := scene.fill) is None:
        return
    yield from _sentinel_findings(list(fill.limits.values()))
    if fill.blank is not None and fill.declared_part(scene.bands[0].nodata).blank is None:
        yield f"A pixel that is {fill.blank:g} in every band is no data.", GUESSED, _KEEP
    for collar in fill.collars:
        value = ", ".join(f"{number:g}" for number in dict.fromkeys(collar.value))
        fringe = ", with its fringe," if collar.has_fringe else ""
        yield f"The collar of {value} at the image's edge{fringe} is no data.", GUESSED, _KEEP


def _sentinel_findings(limits: Sequence[tuple[float, float]]) -> Iterator[Finding]:
    for side, words in enumerate(("less", "more")):
        for value in sorted({pair[side] for pair in limits if math.isfinite(pair[side])})[:3]:
            yield f"Values of {value:.7g} or {words} are no data.", GUESSED, _KEEP


def _radar_findings(radar: Radar) -> Iterator[Finding]:
    planes = radar.product.planes
    for value in sorted({plane.nodata for plane in planes if plane.nodata is not None}):
        yield f"{value:g} is no data.", DECLARED, ""
    if radar.product.mask is not None:
        yield "What the product's mask hides is no data.", DECLARED, ""
    if radar.zero_is_fill:
        yield "A pixel with no power in any channel is no data.", GUESSED, _KEEP
    yield from _sentinel_findings([plane.limits for plane in planes if plane.limits])
    if radar.product.ground is not None:
        yield from _fill_findings(radar.product.ground)


def _add_bands(report: Report, image: Scene | Radar, record: Interpretation) -> None:
    has_dates = any(band.date for band in record.bands)
    header = ("Band", "Name", *(["Date"] * has_dates), "Role", "Kind", "Units", "2%", "Median", "98%")
    report.table(
        header,
        [
            (
                *(band.number, band.name, *([band.date] * has_dates)),
                f"{band.role.replace('nir', 'near infrared')} ({band.role_basis})" if band.role else "not known",
                f"{RADIOMETRY_WORDS[band.radiometry]} ({band.radiometry_basis})",
                _units(image, band),
                *map(number_text, band.levels),
            )
            for band in record.bands
        ],
    )
    report.paragraph(
        f'"{DECLARED}" means that the file says so, "{GIVEN}" that you set it, and "{GUESSED}" that Girih has judged '
        "by the pixels or the number of bands. RADIOMETRY overrules the kind, in which optical stands for all that is "
        "not radar. BLUE, GREEN, RED and NIR overrule the roles, in the algorithms that use them. No index, such as "
        "NDVI, is computed from a guessed role."
    )
    if left_out := _left_out(image, record):
        report.paragraph(f"Not in use: {'; '.join(left_out)}. BANDS chooses the bands.")


def _units(image: Scene | Radar, meaning: BandMeaning) -> str:
    if meaning.is_radar:
        return "shown in dB"
    if isinstance(image, Radar) or image.palette is not None:
        return "colours of the palette"
    band = next(band for band in image.bands if band.number == meaning.number)
    scaled = f"stored number x {band.scale:g} {band.offset:+g}" if (band.scale, band.offset) != (1, 0) else ""
    words = band.unit or (image.metadata.get(RADIOMETRY_ITEM, "") if PRODUCT_ITEM in image.metadata else "")
    return f"{', '.join(filter(None, (words, scaled)))} ({DECLARED})" if words or scaled else "not declared"


def _left_out(image: Scene | Radar, record: Interpretation) -> list[str]:
    if isinstance(image, Radar):
        used = {plane.name for term in image.terms for plane in term}
        return [plane.name for plane in image.product.planes if plane.name not in used]
    return [
        f"band {band.number} {band.given_name}".strip()
        + (", which has no data" if band.number in record.chosen_bands or not record.chosen_bands else "")
        for band in image.other_bands
    ]

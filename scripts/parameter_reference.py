"""Write docs/parameters.md from the specs: scripts/python scripts/parameter_reference.py"""

from __future__ import annotations

from pathlib import Path

from girih.algorithms.framework import Group
from girih.algorithms.framework.listing import listed_ids, listing_for
from girih.core.specs import common, kinds, spec_for

PAGE = Path(__file__).resolve().parents[1] / "docs" / "parameters.md"
_SHARED = (*common.SELECTION, *common.RESOURCES)
_INTRODUCTION = """\
# Parameters

<!-- Written by scripts/parameter_reference.py. Edit core/specs/ or algorithms/, and run it again. -->

The names serve `qgis_process run girih:ID -- NAME=VALUE`, `processing.run` and `girih.core.run`. A choice is given by
its number or its key. Every output is optional; those marked "made" are switched on in the dialog.
"""
_NOUNS = (
    (kinds.Band, "band number"),
    (kinds.Bands, "band numbers"),
    (kinds.Flag, "true or false"),
    (kinds.Field, "field name"),
    (kinds.Text, "text"),
    (kinds.Extent, "xmin, xmax, ymin, ymax"),
    (kinds.Raster, "raster"),
    (kinds.Rasters, "rasters"),
    (kinds.Folder, "folder"),
    (kinds.RasterOutput, "GeoTIFF to write"),
    (kinds.FileOutput, "file to write"),
    (kinds.File, "file"),
)


def reference() -> str:
    ids = sorted(listed_ids(), key=lambda algorithm: list(Group).index(listing_for(algorithm).group))
    lines = [_INTRODUCTION, "| Group | Algorithm | Id |", "|---|---|---|"]
    for algorithm in ids:
        listing = listing_for(algorithm)
        lines.append(f"| {listing.group.value} | {listing.name} | [`{algorithm}`](#{algorithm}) |")
    lines += ["", "## Shared parameters", "", *_table(list(_SHARED))]
    for algorithm in ids:
        lines += _section(algorithm)
    return "\n".join(lines)


def _section(algorithm: str) -> list[str]:
    spec, listing = spec_for(algorithm), listing_for(algorithm)
    lines = [f"## {algorithm}", "", f"**{listing.name}.** {listing.paragraphs[0]}", ""]
    lines += _table([parameter for parameter in spec.parameters if parameter not in _SHARED])
    if shared := [f"`{parameter.name}`" for parameter in spec.parameters if parameter in _SHARED]:
        lines += [f"Also takes the [shared](#shared-parameters) {', '.join(shared)}.", ""]
    for need in spec.needs:
        case = f" for `{need.choice}` = {' or '.join(f'`{key}`' for key in need.keys)}" if need.choice else ""
        lines += [f"[Needs](install.md) {need.library.title}{case}.", ""]
    if spec.results:
        lines += [
            "| Returns | Meaning |",
            "|---|---|",
            *(f"| `{one.name}` | {one.label} |" for one in spec.results),
            "",
        ]
    return lines


def _table(parameters: list[kinds.Parameter]) -> list[str]:
    lines = ["| Name | Label | Value | Default | Meaning |", "|---|---|---|---|---|"]
    for parameter in parameters:
        cells = (f"`{parameter.name}`", parameter.label, _values(parameter), _default(parameter), parameter.help)
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return [*lines, ""]


def _values(parameter: kinds.Parameter) -> str:
    if isinstance(parameter, kinds.Choice):
        return "<br>".join(f"{place} `{key}`: {label}" for place, (key, label) in enumerate(parameter.options))
    if isinstance(parameter, kinds.VectorOutput):
        return f"{parameter.geometry}s to write"
    if isinstance(parameter, kinds.Vector):
        return " or ".join(f"{geometry}s" for geometry in parameter.geometries)
    if isinstance(parameter, kinds.Number) and not isinstance(parameter, kinds.Band):
        noun = "whole number" if isinstance(parameter, kinds.Integer) else "number"
        return f"{'numbers' if isinstance(parameter, kinds.NumberList) else noun} {parameter.range_text}".strip()
    return next(noun for kind, noun in _NOUNS if isinstance(parameter, kind))


def _default(parameter: kinds.Parameter) -> str:
    if isinstance(parameter, kinds.Output):
        return "made" if parameter.main else ""
    if parameter.default is None:
        return "unset" if parameter.optional else "required"
    return f"`{str(parameter.default).lower()}`"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")

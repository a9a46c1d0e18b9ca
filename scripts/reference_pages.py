"""Renew the manual's reference pages from the code: scripts/python scripts/reference_pages.py

An algorithm's page keeps what was written for it by hand: the caption, and everything from "## Example" on.
"""

from __future__ import annotations

import inspect
import math
import re
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Any

from girih import core
from girih.algorithms.framework import Group
from girih.algorithms.framework.listing import listed_ids, listing_for
from girih.core import simulation
from girih.core.specs import common, kinds, spec_for

DOCS = Path(__file__).resolve().parents[1] / "docs"

_SHARED = (*common.SELECTION, *common.RESOURCES)
#: Bounds this large only keep a dialog's number box in order, and tell a reader nothing.
_NO_LIMIT = 1e8
_NOTE = "<!-- scripts/reference_pages.py writes {} from the code. -->"
_NEW_PAGE = "*Caption.*\n\n## Example\n\n## Limits\n"
_INDEX = """\
Each algorithm is in the Processing Toolbox under Girih, and runs with only its inputs and outputs set. The names on
these pages serve `qgis_process run girih:ID -- NAME=VALUE`, `processing.run` and `girih.core.run`. In QGIS a choice is
given by its number; `girih.core.run` also takes its key. The examples use the
[simulated files](../guide/qgis.md#trying-the-examples).
"""
_SET_UP = """\
| [Install dependencies](installdependencies.md) | `installdependencies` | Installs the libraries that QGIS lacks. |
| [Check installation](checkinstallation.md) | `checkinstallation` | Checks that Girih can run, and compiles it. |
| [Empty the cache](emptycache.md) | `emptycache` | Deletes the segments and features of earlier runs. |"""
_LIBRARY = """\
These are all the public functions of `girih.core` and `girih.core.simulation`. [Using Girih from Python](index.md)
explains the array types that they take. The examples assume these imports:

```python
import numpy as np
from girih.core import *
from girih.core.simulation import *
```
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
    (kinds.RasterOutput, "GeoTIFF"),
    (kinds.Location, "file"),
)


def pages() -> dict[Path, str]:
    """Each page as it should be."""
    found = {DOCS / "algorithms" / "index.md": _index(), DOCS / "python" / "reference.md": _library()}
    for algorithm in listed_ids():
        page = DOCS / "algorithms" / f"{algorithm}.md"
        found[page] = _algorithm(algorithm, page.read_text(encoding="utf-8") if page.exists() else _NEW_PAGE)
    return found


def _index() -> str:
    blocks = ["# All algorithms", _NOTE.format("this page"), _INDEX]
    for group in Group:
        rows = [
            f"| [{listing.name}]({algorithm}.md) | `{algorithm}` | {_first_sentence(listing.paragraphs[0])} |"
            for algorithm in listed_ids()
            if (listing := listing_for(algorithm)).group is group
        ]
        rows += [_SET_UP] * (group is Group.SETUP)
        blocks += [f"## {group.value}", "\n".join(["| Algorithm | Id | Purpose |", "|---|---|---|", *rows])]
    return _page(*blocks, "## Shared parameters", _parameters(list(_SHARED)))


def _algorithm(algorithm: str, before: str) -> str:
    spec, listing = spec_for(algorithm), listing_for(algorithm)
    head, heading, own_part = before.partition("## Example\n")
    inputs = [one for one in spec.parameters if one not in _SHARED and one not in spec.outputs]
    shared = ", ".join(f"`{one.name}`" for one in spec.parameters if one in _SHARED)
    outputs = [(one.name, one.label, _kind(one) + ", made by default" * one.main, one.help) for one in spec.outputs]
    returned = [(result.name, result.label) for result in spec.results]
    return _page(
        f"# {listing.name}",
        _NOTE.format('this page, but for the caption and all from "Example" on,'),
        f"In the Toolbox: Girih > {listing.group.value}. Id: `girih:{algorithm}`.",
        *(_wrapped(_literal(paragraph)) for paragraph in listing.paragraphs),
        _wrapped(f"Source: {_literal(listing.paper)}.") * bool(listing.paper),
        *(_need(need) for need in spec.needs),
        f"![An example of {listing.name}](../images/algorithms/{algorithm}.jpg)",
        *re.findall(r"(?m)^\*[^*]+\*$", head),
        "## Parameters",
        _parameters(inputs),
        _wrapped(f"It also takes the [shared parameters](index.md#shared-parameters) {shared}.") * bool(shared),
        "## Outputs",
        _table(("Name", "Label", "Kind", "Meaning"), outputs),
        "It also returns these values, which a model or a script can use." * bool(returned),
        _table(("Name", "Meaning"), returned) * bool(returned),
        heading + own_part,
    )


def _need(need: kinds.Need) -> str:
    case = f" where `{need.choice}` is {' or '.join(f'`{key}`' for key in need.keys)}" if need.choice else ""
    return f"It needs the library [{need.library.title}](../guide/install.md#libraries){case}."


def _parameters(parameters: list[kinds.Parameter]) -> str:
    rows = [(one.name, one.label, _kind(one), _default(one), one.help) for one in parameters]
    return _table(("Name", "Label", "Value", "Default", "Meaning"), rows)


def _table(header: tuple[str, ...], rows: list[Any]) -> str:
    lines = [header, ["---"] * len(header), *((f"`{name}`", *map(_literal, cells)) for name, *cells in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _kind(parameter: kinds.Parameter) -> str:
    if isinstance(parameter, kinds.Choice):
        return "; ".join(f"{place} `{key}`: {label}" for place, (key, label) in enumerate(parameter.options))
    if isinstance(parameter, kinds.VectorOutput):
        return f"{parameter.geometry}s"
    if isinstance(parameter, kinds.Vector):
        return " or ".join(f"{geometry}s" for geometry in parameter.geometries)
    if isinstance(parameter, kinds.Number) and not isinstance(parameter, kinds.Band):
        noun = "whole number" if isinstance(parameter, kinds.Integer) else "number"
        low, high = (end if abs(end) < _NO_LIMIT else end * math.inf for end in (parameter.minimum, parameter.maximum))
        limits = replace(parameter, minimum=low, maximum=high).range_text
        return f"{'numbers' if isinstance(parameter, kinds.NumberList) else noun} {limits}".strip()
    return next(noun for kind, noun in _NOUNS if isinstance(parameter, kind))


def _default(parameter: kinds.Parameter) -> str:
    if parameter.default is None:
        return "unset" if parameter.optional else "required"
    if isinstance(parameter, kinds.Choice):
        return f"{parameter.keys.index(parameter.default)} `{parameter.default}`"
    return f"{parameter.default:.10g}" if isinstance(parameter.default, float) else str(parameter.default).lower()


def _library() -> str:
    public = {name: getattr(module, name) for module in (core, simulation) for name in module.__all__}
    functions = {name: value for name, value in public.items() if inspect.isfunction(value)}
    summaries = [
        f"| [`{name}`](#{name}) | {_first_sentence(inspect.getdoc(function) or '')} |"
        for name, function in functions.items()
    ]
    overview = "\n".join(["| Function | Purpose |", "|---|---|", *summaries])
    described = (block for name, function in functions.items() for block in _function(name, function))
    return _page("# Python reference", _NOTE.format("this page"), _LIBRARY, overview, *described)


def _function(name: str, function: Any) -> list[str]:
    """A numpydoc docstring as Markdown."""
    signature = inspect.signature(function)
    bare = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    call = f"{name}{signature.replace(parameters=bare, return_annotation=signature.empty)}"
    summary, *sections = re.split(r"\n(\w+)\n-+\n", inspect.getdoc(function) or "")
    blocks = [f"## {name}", f"```text\n{textwrap.fill(call, 88, subsequent_indent='    ')}\n```", summary]
    for title, body in zip(sections[::2], sections[1::2]):
        entries = re.findall(r"(?m)^(\S.*?)(?: : (.*))?$((?:\n +.*)*)", body)
        items = [
            f"- `{term}`{f' ({kind})' * bool(kind)}{':' * bool(text)} {' '.join(text.split())}"
            for term, kind, text in entries
        ]
        listed = "\n".join(_wrapped(item, "  ") for item in items)
        blocks += [f"**{title}**", f"```pycon\n{body.strip()}\n```" if title == "Examples" else listed]
    return blocks


def _first_sentence(text: str) -> str:
    return _literal(re.split(r"(?<!et al\.)(?<=\.)\s", text)[0])


def _literal(text: str) -> str:
    """A dialog's plain text, so that Markdown takes none of it for markup."""
    return re.sub(r"[|*\\]", r"\\\g<0>", text).replace("<", "&lt;")


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 120, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)


def _page(*blocks: str) -> str:
    return "\n\n".join(block.strip() for block in blocks if block) + "\n"


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")

"""A report, built from the top down. Every text passes through `escape`, so a user's names stay text."""

from __future__ import annotations

import base64
import math
import numbers
import os
import re
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ..base.arrays import Array

Colour = tuple[int, int, int]


class MapScale(NamedTuple):
    """What a picture's scale bar and north arrow show."""

    #: The width of one of the picture's pixels, in "m", "pixels" or "map units".
    pixel_width: float
    unit: str
    #: In degrees clockwise from the top; None where the picture has no place on the Earth.
    north: float | None

    def zoomed(self, zoom: float) -> MapScale:
        return self._replace(pixel_width=self.pixel_width / zoom)


_STYLE = """
body { font: 15px/1.45 sans-serif; color: #222; background: #fff; max-width: 62em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; margin: 1em 0 }
th, td { border-bottom: 1px solid #ccc; padding: .3em .8em; text-align: left; vertical-align: top }
td.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }
figure { margin: 1em 0 }
img { max-width: 100% }
img.pixels { image-rendering: pixelated }
.margin { display: flex; align-items: center; justify-content: space-between; max-width: 100%; margin: .3em 0 }
.scale { border-bottom: 4px solid #222; text-align: center; white-space: nowrap; flex: none }
.north { text-align: center; line-height: 1; font-weight: bold; margin: 0 .6em }
.key { display: inline-block; width: .9em; height: .9em; margin: 0 .3em 0 1em; border: 1px solid #888 }
"""


class Report:
    """Add parts in reading order, then take `html()`."""

    def __init__(self, title: str) -> None:
        self._title = escape(title)
        self._parts: list[str] = []

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """Numbers are rounded and set to the right; None and NaN read "undefined". The header may be empty."""
        lines = ["".join(f"<th>{escape(title)}</th>" for title in header)] if header else []
        lines += ["".join(map(_cell, row)) for row in rows]
        self._parts.append("<table>\n" + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table>")

    def picture(
        self, pixels: Array, caption: str, legend: Sequence[tuple[Colour, str]] = (), scale: MapScale | None = None
    ) -> None:
        """A uint8 image of (rows, columns) or (rows, columns, 3), with the meaning of its colours.

        A map has a `scale`, and then gets a scale bar and a north arrow.
        """
        from ..io.raster.png import encode_png  # A report with no picture needs neither NumPy nor GDAL.

        keys = "".join(
            f'<span class="key" style="background: #{bytes(colour).hex()}"></span>{escape(meaning)}'
            for colour, meaning in legend
        )
        width = pixels.shape[1] * max(640 // max(pixels.shape[:2]), 1)
        margin = "" if scale is None else _map_margin(scale, pixels.shape[1], width)
        self._figure("image/png", encode_png(pixels), caption, f'class="pixels" width="{width}"', keys, margin)

    def drawing(self, svg: str, caption: str) -> None:
        """An SVG document, such as a `line_chart`. It is shown as an image, where no script can run."""
        self._figure("image/svg+xml", svg.encode(errors="replace"), caption, "", "")

    def html(self) -> str:
        """The whole page. It is plain ASCII, so it can be written in any locale."""
        page = (
            f'<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n<title>{self._title}</title>\n'
            f"<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{self._title}</h1>\n"
            + "\n".join(self._parts)
            + "\n</body>\n</html>\n"
        )
        return page.encode("ascii", "xmlcharrefreplace").decode("ascii")

    def _figure(
        self, media_type: str, content: bytes, caption: str, attributes: str, keys: str, margin: str = ""
    ) -> None:
        source = f"data:{media_type};base64,{base64.b64encode(content).decode('ascii')}"
        self._parts.append(
            f'<figure><img src="{source}" alt="{escape(caption)}" {attributes}>\n{margin}'
            f"<figcaption>{escape(caption)}{keys and '<br>' + keys}</figcaption></figure>"
        )


def _map_margin(scale: MapScale, columns: int, width: int) -> str:
    """A bar of 1, 2 or 5 times a power of ten. Its length is a share of the picture's, so the two shrink together."""
    across = scale.pixel_width * columns
    power = 10.0 ** math.floor(math.log10(across / 3))
    length = max(step * power for step in (1, 2, 5) if step * power <= 1.001 * across / 3)
    label = f"{length / 1000:g} km" if scale.unit == "m" and length >= 1000 else f"{length:g} {scale.unit}"
    parts = [f'<div class="scale" title="Scale bar" style="width: {length / across:.2%}">{label}</div>']
    if scale.north is not None:
        turned = f"transform: rotate({round(scale.north)}deg)"
        parts.append(f'<div class="north" title="North arrow" style="{turned}">&#9650;<br>N</div>')
    return f'<div class="margin" style="width: {width}px">{"".join(parts)}</div>\n'


def without_folders(page: str, locations: Iterable[str]) -> str:
    """A page that names these files, and the files beside them, without the folders of the user's computer."""
    folders = set()
    for location in locations:
        path = location.partition("|")[0].rstrip("/\\")
        whole = os.path.abspath(os.path.expanduser(path))
        forms = (path, whole, os.path.realpath(whole), *re.findall(r'"([^"]+)"', path))
        folders |= {re.sub(r"[^/\\]*$", "", form) for form in forms}
    written = [escape(name).encode("ascii", "xmlcharrefreplace").decode() for name in folders if name.strip("/\\")]
    if not written:
        return page
    # A folder starts a word. Pictures are passed over, as their data may spell anything.
    names = "|".join(map(re.escape, sorted(written, key=len, reverse=True)))
    return re.sub(rf'(src="data:[^"]*")|(?<![\w.<])(?:{names})', lambda match: match[1] or "", page)


def number_text(value: float | None) -> str:
    """Whole numbers in full, and others to about four digits."""
    if value is None or math.isnan(value):
        return "undefined"
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _cell(value: Any) -> str:
    if value is None or isinstance(value, (float, numbers.Real)):
        return f'<td class="number">{number_text(None if value is None else float(value))}</td>'
    return f"<td>{escape(str(value))}</td>"

"""A report, built from the top down. Every text passes through `escape`, so a user's names stay text."""

from __future__ import annotations

import base64
import math
import numbers
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..base.arrays import Array

Colour = tuple[int, int, int]

_STYLE = """
body { font: 15px/1.45 sans-serif; color: #222; background: #fff; max-width: 62em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; margin: 1em 0 }
th, td { border-bottom: 1px solid #ccc; padding: .3em .8em; text-align: left; vertical-align: top }
td.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }
figure { margin: 1em 0 }
img { max-width: 100% }
img.pixels { image-rendering: pixelated }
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

    def picture(self, pixels: Array, caption: str, legend: Sequence[tuple[Colour, str]] = ()) -> None:
        """A uint8 image of (rows, columns) or (rows, columns, 3), with the meaning of its colours."""
        from ..io.raster.png import encode_png  # A report with no picture needs neither NumPy nor GDAL.

        keys = "".join(
            f'<span class="key" style="background: #{bytes(colour).hex()}"></span>{escape(meaning)}'
            for colour, meaning in legend
        )
        zoom = max(640 // max(pixels.shape[:2]), 1)
        self._figure("image/png", encode_png(pixels), caption, f'class="pixels" width="{pixels.shape[1] * zoom}"', keys)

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

    def _figure(self, media_type: str, content: bytes, caption: str, attributes: str, keys: str) -> None:
        source = f"data:{media_type};base64,{base64.b64encode(content).decode('ascii')}"
        self._parts.append(
            f'<figure><img src="{source}" alt="{escape(caption)}" {attributes}>\n'
            f"<figcaption>{escape(caption)}{keys and '<br>' + keys}</figcaption></figure>"
        )


def number_text(value: float | None) -> str:
    """Whole numbers in full, and others to about four digits."""
    if value is None or math.isnan(value):
        return "undefined"
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _cell(value: Any) -> str:
    if value is None or isinstance(value, (float, numbers.Real)):
        return f'<td class="number">{number_text(None if value is None else float(value))}</td>'
    return f"<td>{escape(str(value))}</td>"

"""The plain Markdown of the manual as HTML, for the Help button.

QGIS ships no Markdown library, and Qt's own converter drops code blocks and anchors. A test compares every page with
what Python-Markdown makes of it.
"""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Iterator
from html import escape, unescape

_ITEM = r"(?:[-*]|\d+\.) +"
_BLOCKS = re.compile(
    r"<!--.*?-->"
    r"|```\w*\n(?P<fenced>.*?)^```"
    r"|(?P<indented>(?: {4}[^\n]*\n+)+)"
    r"|(?P<level>#{1,6}) (?P<heading>[^\n]*)"
    r"|(?P<table>(?:\|[^\n]*\n)+)"
    rf"|(?P<items>(?:{_ITEM}[^\n]*\n+(?: +[^\n]*\n+)*)+)"
    r"|(?P<paragraph>\S[^\n]*\n(?:(?!```|#+ )[^\n]+\n)*)",
    re.DOTALL | re.MULTILINE,
)
_SPANS = re.compile(
    r"(?P<ticks>`+)(?P<code>.+?)(?P=ticks)"
    r"|\\(?P<escaped>[^\w\s]|_)"
    r"|(?P<image>!?)\[(?P<label>[^\[\]]*)\]\((?P<target>[^()\s]+)\)"
    r"|\*\*(?P<strong>\S.*?)\*\*"
    r"|\*(?P<emphasis>[^\s*][^*]*)(?<!\s)\*",
    re.DOTALL,
)


def to_html(text: str) -> str:
    """Links to other pages get the extension .html."""
    return "\n".join(_blocks(text.rstrip() + "\n"))


def _blocks(text: str) -> Iterator[str]:
    for block in _BLOCKS.finditer(text):
        if code := block["fenced"] or block["indented"]:
            yield f"<pre><code>{escape(textwrap.dedent(code).rstrip())}</code></pre>"
        elif block["heading"]:
            tag, title = f"h{len(block['level'])}", _spans(block["heading"])
            yield f'<{tag} id="{_anchor(title)}">{title}</{tag}>'
        elif block["table"]:
            header, _, *rows = block["table"].splitlines()
            yield "\n".join(["<table>", _row(header, "th"), *(_row(row, "td") for row in rows), "</table>"])
        elif block["items"]:
            tag = "ol" if block["items"][0].isdigit() else "ul"
            items = re.split(f"^{_ITEM}", block["items"], flags=re.MULTILINE)[1:]
            yield "\n".join([f"<{tag}>", *map(_item, items), f"</{tag}>"])
        elif block["paragraph"]:
            yield f"<p>{_spans(block['paragraph'].strip())}</p>"


def _item(text: str) -> str:
    unindented = re.sub(r"(?m)(?<=\n) {1,4}", "", text)
    # A list within the item may follow its text with no blank line.
    return "<li>" + to_html(re.sub(rf"\n(?={_ITEM})", "\n\n", unindented, count=1)) + "</li>"


def _row(line: str, tag: str) -> str:
    cells = re.findall(r"\|((?:`[^`]*`|\\.|[^|])*)(?=\|)", line)
    return "<tr>" + "".join(f"<{tag}>{_spans(cell.strip())}</{tag}>" for cell in cells) + "</tr>"


def _spans(text: str) -> str:
    parts, end = [], 0
    for span in _SPANS.finditer(text):
        parts += [escape(unescape(text[end : span.start()])), _span(span)]
        end = span.end()
    return "".join([*parts, escape(unescape(text[end:]))])


def _span(span: re.Match[str]) -> str:
    if span["code"]:
        return f"<code>{escape(span['code'].strip())}</code>"
    if span["image"]:
        return f'<img alt="{escape(span["label"])}" src="{escape(span["target"])}">'
    if span["target"]:
        target = span["target"] if "://" in span["target"] else re.sub(r"\.md(?=#|$)", ".html", span["target"])
        return f'<a href="{escape(target)}">{_spans(span["label"])}</a>'
    if span["strong"]:
        return f"<strong>{_spans(span['strong'])}</strong>"
    return f"<em>{_spans(span['emphasis'])}</em>" if span["emphasis"] else escape(span["escaped"])


def _anchor(title: str) -> str:
    words = unicodedata.normalize("NFKD", unescape(re.sub("<[^>]*>", "", title))).encode("ascii", "ignore").decode()
    return re.sub(r"[-\s]+", "-", re.sub(r"[^\w\s-]", "", words).strip().lower())

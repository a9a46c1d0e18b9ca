"""The manual as web pages on this computer, so that Help needs no network and no build step."""

from __future__ import annotations

import contextlib
import functools
import shutil
import zlib
from html import escape
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingUtils

from .markdown import to_html

DOCS = Path(__file__).parents[2] / "docs"

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{title} - Girih</title>
<style>
body {{ font: 16px/1.5 sans-serif; color: #222; background: #fff; max-width: 58em; margin: 1.5em auto; padding: 0 1em }}
nav {{ border-bottom: 1px solid #ccc; padding-bottom: .5em }} nav a {{ margin-right: 1.5em }}
img {{ max-width: 100% }} li p {{ margin: .3em 0 }}
table {{ border-collapse: collapse; font-size: 90%; margin: 1em 0 }}
th, td {{ border: 1px solid #ccc; padding: .3em .6em; text-align: left; vertical-align: top }}
th, pre {{ background: #f4f4f4 }} pre {{ padding: .7em; overflow-x: auto }} code {{ font-size: 90% }}
</style></head><body>
<nav><a href="{top}index.html">Girih's manual</a><a href="{top}algorithms/index.html">All algorithms</a></nav>
{body}
</body></html>
"""


def help_url(algorithm_id: str) -> str:
    """The address of an algorithm's page, or "" if no folder can hold the pages."""
    folder = _site()
    return "" if folder is None else (folder / "algorithms" / f"{algorithm_id}.html").as_uri()


@functools.cache
def _site() -> Path | None:
    homes: list[str] = [QgsApplication.qgisSettingsDirPath(), QgsProcessingUtils.tempFolder()]
    for home in filter(None, homes):
        with contextlib.suppress(OSError):
            return write_site(Path(home, "girih", "help").absolute())
    return None


def write_site(folder: Path) -> Path:
    """Convert the manual into the folder, unless that holds this state of it already."""
    files = sorted(file for file in DOCS.rglob("*") if file.is_file())
    states = [(str(file), file.stat().st_size, file.stat().st_mtime_ns) for file in (*files, Path(__file__))]
    stamp = folder / f"{zlib.crc32(ascii(states).encode()):08x}.stamp"
    if stamp.exists():
        return folder
    shutil.rmtree(folder, ignore_errors=True)
    for file in files:
        place = file.relative_to(DOCS)
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
        if file.suffix == ".md":
            text = file.read_text(encoding="utf-8")
            title = escape(text.partition("\n")[0].lstrip("# "))
            page = _PAGE.format(title=title, top="../" * (len(place.parts) - 1), body=to_html(text))
            (folder / place).with_suffix(".html").write_text(page, encoding="utf-8")
        else:
            shutil.copyfile(file, folder / place)
    stamp.touch()
    return folder

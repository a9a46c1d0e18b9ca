"""Bring the translations in i18n/ up to date with the code: scripts/python scripts/translate.py [NEW_LOCALE]

Adds new texts to each .ts file, drops those that are gone, compiles the .qm files, and lists what is untranslated.
`pylupdate` would miss most texts, since specs and listings declare theirs where there is no Qt.
"""

from __future__ import annotations

import ast
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from girih.algorithms.framework import Group, cache_emptier, checker, installer
from girih.algorithms.framework.listing import listed_ids, listing_for
from girih.algorithms.framework.translation import CONTEXT
from girih.core.specs import kinds, spec_for

ROOT = Path(__file__).resolve().parents[1]


def source_texts() -> list[str]:
    return list(dict.fromkeys([*_declared_texts(), *_literal_texts()]))


def read_catalogue(file: Path) -> dict[str, str]:
    messages = ElementTree.parse(file).iter("message") if file.exists() else ()
    return {message.findtext("source", ""): message.findtext("translation", "") for message in messages}


def write_catalogue(file: Path, translations: dict[str, str]) -> None:
    root = ElementTree.Element("TS", version="2.1", language=file.stem.partition("_")[2], sourcelanguage="en")
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = CONTEXT
    for text in source_texts():
        message = ElementTree.SubElement(context, "message")
        ElementTree.SubElement(message, "source").text = text
        state = {} if translations.get(text) else {"type": "unfinished"}
        ElementTree.SubElement(message, "translation", state).text = translations.get(text)
    ElementTree.indent(root)
    body = ElementTree.tostring(root, encoding="unicode")
    file.write_text(f'<?xml version="1.0" encoding="utf-8"?>\n<!DOCTYPE TS>\n{body}\n', encoding="utf-8")
    subprocess.run(["lrelease", "-silent", str(file)], check=True)


def _declared_texts() -> Iterator[str]:
    yield from (group.value for group in Group)
    for listing in (*map(listing_for, listed_ids()), installer.LISTING, checker.LISTING, cache_emptier.LISTING):
        yield from (listing.name, *listing.paragraphs, *listing.tags)
    for spec in map(spec_for, listed_ids()):
        for parameter in spec.parameters:
            yield from (parameter.label, parameter.help)
            if isinstance(parameter, kinds.Choice):
                yield from (label for _, label in parameter.options)
        yield from (result.label for result in spec.results)


def _literal_texts() -> Iterator[str]:
    for file in sorted([*(ROOT / "algorithms").rglob("*.py"), *(ROOT / "panel").glob("*.py")]):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "tr":
                yield from (str(text.value) for text in node.args if isinstance(text, ast.Constant))


def main() -> None:
    folder = ROOT / "i18n"
    for file in sorted({*folder.glob("girih_*.ts"), *(folder / f"girih_{locale}.ts" for locale in sys.argv[1:])}):
        write_catalogue(file, read_catalogue(file))
        gaps = [text for text, translation in read_catalogue(file).items() if not translation]
        print(f"{file.name}: {len(gaps)} untranslated", *gaps, sep="\n  ")


if __name__ == "__main__":
    main()

"""Texts in the user's language. All share one context, since most are declared where there is no Qt."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QCoreApplication, QTranslator

CONTEXT = "Girih"
_FOLDER = Path(__file__).parents[2] / "i18n"


def tr(text: str) -> str:
    # PyQt takes a str as ASCII only.
    return str(QCoreApplication.translate(CONTEXT, text.encode()))


def install_translator(locale: str) -> QTranslator | None:
    """The translator for a locale such as "fa_IR", if there is one. It works for as long as the caller keeps it."""
    translator = QTranslator()
    if not translator.load(f"girih_{locale}", str(_FOLDER)):
        return None
    QCoreApplication.installTranslator(translator)
    return translator

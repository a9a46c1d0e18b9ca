"""An algorithm's name, icon and help, from its `Listing`."""

from __future__ import annotations

from html import escape
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingAlgorithm
from qgis.PyQt.QtGui import QIcon

from .help_pages import help_url
from .listing import Listing
from .translation import tr


def icon_path(name: str) -> str:
    return str(Path(__file__).parents[2] / "icons" / f"{name}.svg")


def plain_tip(text: str) -> str:
    """A tool tip that wraps, and shows its text as it is."""
    return f"<p>{_html(text)}</p>"


class ListedAlgorithm(QgsProcessingAlgorithm):
    def __init__(self, algorithm_id: str, listing: Listing) -> None:
        super().__init__()
        self._id = algorithm_id
        self.listing = listing

    def name(self) -> str:
        return self._id

    def displayName(self) -> str:
        return tr(self.listing.name)

    def groupId(self) -> str:
        return self.listing.group.name.lower()

    def group(self) -> str:
        return tr(self.listing.group.value)

    def tags(self) -> list[str]:
        return list(dict.fromkeys([*map(tr, self.listing.tags), *self.listing.tags]))

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self.groupId())

    def helpUrl(self) -> str:
        return help_url(self._id)

    def shortDescription(self) -> str:
        return _html(tr(self.listing.paragraphs[0]))

    def shortHelpString(self) -> str:
        lines = [tr(paragraph) for paragraph in self.listing.paragraphs]
        if self.listing.paper:
            lines.append(tr("Source: {paper}").format(paper=self.listing.paper))
        if QgsApplication.platform() == "qgis_process":
            return "\n\n".join(lines[1:])  # It prints plain text, and adds the first paragraph and the parameters.
        parameters = [
            f"<b>{_html(definition.description())}</b>: {_html(definition.help())}"
            for definition in self.parameterDefinitions()
            if not definition.flags() & definition.Flag.FlagAdvanced
        ]
        return "\n".join([*map(_html, lines), *parameters])


def _html(text: str) -> str:
    return escape(text, quote=False)

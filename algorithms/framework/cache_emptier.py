"""The "Empty the cache" algorithm. It has no `Spec`, since it needs no library and no child."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingOutputNumber

from ...core.base.checked_files import checked_files
from ...core.base.folders import feature_cache
from .base import ListedAlgorithm
from .feedback import JobFeedback
from .listing import Group, Listing
from .translation import tr

LISTING = Listing(
    name="Empty the cache",
    group=Group.SETUP,
    help="""
        Deletes the segments and features that Girih has kept from earlier runs, to free their disk space.

        Your own files and the compiled code stay. The next run on an image takes as long as the first did.
        """,
    tags=("cache", "disk", "clear"),
)


class EmptyCache(ListedAlgorithm):
    def __init__(self) -> None:
        super().__init__("emptycache", LISTING)

    def createInstance(self) -> EmptyCache:
        return EmptyCache()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        self.addOutput(QgsProcessingOutputNumber("FREED_MB", tr("Freed space (MB)")))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        folder, messages = feature_cache(), JobFeedback(feedback)
        files = checked_files(folder)
        removed = [file.size for file in files if file.remove()]
        freed = round(sum(removed) / 2**20, 1)
        messages.log(tr("Deleted {size} MB from {folder}.").format(size=freed, folder=folder))
        if len(removed) < len(files):
            messages.warn(tr("Some files could not be deleted; run this again when no other job is running."))
        return {"FREED_MB": freed}

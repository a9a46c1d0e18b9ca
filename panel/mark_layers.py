"""The layers that hold an image's marks unless the user chooses others. Each is made when it is first needed."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProject,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..algorithms.framework.translation import tr
from ..core.base.errors import GirihError
from .files import existing_file, file_of, layer_of, open_layer, writable_stem
from .links import Links
from .mark_styles import draw_outlines
from .marks import CLASS_FIELD, History, Marks, text_field


class MarkKind(NamedTuple):
    #: The file is IMAGE_name.gpkg.
    name: str
    geometry: QgsWkbTypes.Type
    #: Marks that have no class are outlined in this colour.
    outline: str = ""

    @property
    def ending(self) -> str:
        return f"_{self.name}.gpkg"

    @property
    def field(self) -> str:
        return "" if self.outline else CLASS_FIELD


SAMPLES = MarkKind("samples", QgsWkbTypes.Type.Point)
CORRECTIONS = MarkKind("corrections", QgsWkbTypes.Type.MultiPolygon)
SHADOW_MARKS = MarkKind("shadow_marks", QgsWkbTypes.Type.Point)
PICKED = MarkKind("picked", QgsWkbTypes.Type.Polygon, "#2bff5a")
REJECTED = MarkKind("rejected", QgsWkbTypes.Type.Polygon, "#ff3b30")


class MarkLayer(QObject):
    """Holds the marks of one kind, and lets go of them when their layer is removed."""

    changed = pyqtSignal()

    def __init__(self, kind: MarkKind, history: History) -> None:
        super().__init__()
        self._kind, self._history = kind, history
        self.marks: Marks | None = None
        self._links = Links()

    @property
    def layer(self) -> QgsVectorLayer | None:
        return self.marks and self.marks.layer

    @property
    def layer_if_marked(self) -> QgsVectorLayer | None:
        """An algorithm refuses a layer that is empty."""
        return self.marks.layer if self.marks and self.marks.by_id else None

    @property
    def is_own(self) -> bool:
        return self.layer is not None and file_of(self.layer).name.endswith(self._kind.ending)

    def sent(self, crs: QgsCoordinateReferenceSystem) -> list[tuple[str, str]]:
        return self.marks.sent(crs) if self.marks else []

    def use(self, layer: QgsVectorLayer | None = None, field: str = "") -> None:
        if layer is self.layer and (self.marks is None or field == self.marks.field):
            return
        self.release()
        if layer is not None:
            self.marks = Marks(layer, field, self._history)
            self._links = Links((self.marks.changed, self.changed), (layer.willBeDeleted, self.use))
        self.changed.emit()

    def release(self) -> None:
        self._links.cut()
        marks, self.marks = self.marks, None
        if marks is not None:
            marks.release()

    def find(self, image: QgsRasterLayer | None) -> None:
        """Marks from an earlier day come back by themselves."""
        if self.marks is None and image is not None and existing_file(image, self._kind.ending):
            self.require(image)

    def require(self, image: QgsRasterLayer) -> Marks:
        if self.marks is None:
            self.use(_own_layer(image, self._kind), self._kind.field)
        if self.marks is None:  # A listener has let go of it again.
            raise GirihError(tr("{file} cannot be opened. Move it away, and try again.").format(file=self._kind.ending))
        return self.marks


def _own_layer(image: QgsRasterLayer, kind: MarkKind) -> QgsVectorLayer:
    path = existing_file(image, kind.ending) or _create(writable_stem(image) + kind.ending, kind, image)
    if (layer := layer_of(path)) is None:
        layer = open_layer(path, f"{image.name()} {_title(kind)}")
        if not image.crs().isValid():
            layer.setCrs(image.crs())
        if kind.outline:
            draw_outlines(layer, kind.outline)
    if layer.geometryType() != QgsWkbTypes.geometryType(kind.geometry):
        raise GirihError(tr("{file} holds another kind of feature. Move it away, and try again.").format(file=path))
    return layer


def _title(kind: MarkKind) -> str:
    return {
        SAMPLES: tr("samples"),
        CORRECTIONS: tr("corrections"),
        SHADOW_MARKS: tr("shadow marks"),
        PICKED: tr("picked objects"),
        REJECTED: tr("rejected objects"),
    }[kind]


def _create(path: str, kind: MarkKind, image: QgsRasterLayer) -> str:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.layerOptions = "GPKG", kind.name, ["SPATIAL_INDEX=NO"]
    context = QgsProject.instance().transformContext()
    writer = QgsVectorFileWriter.create(path, text_field(CLASS_FIELD), kind.geometry, image.crs(), context, options)
    if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
        raise GirihError(tr("{file} could not be written ({reason}).").format(file=path, reason=writer.errorMessage()))
    return path

"""A classifier's file."""

from __future__ import annotations

from pathlib import Path

from ..methods.classification.model import FORMAT_VERSION, Model
from .model_files import ModelFormat

_FORMAT = ModelFormat("girih classifier", "classify", FORMAT_VERSION)


def save_class_model(model: Model, path: Path) -> None:
    _FORMAT.save(path, model.header(), model.arrays())


def load_class_model(name: str) -> Model:
    return _FORMAT.load(name, Model.of)

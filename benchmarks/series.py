"""Stacks of dates: the gap filling of `composite`, and `classify` on the course of the season.

scripts/python benchmarks/series.py [filling|slovenia|mato_grosso]
"""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import datasets
import numpy as np
from classification_scenes import random_points, write_points
from harness import print_table, run_modes
from osgeo import gdal
from scipy import ndimage
from sklearn.ensemble import RandomForestClassifier

from girih import core
from girih.core.base.arrays import Array
from girih.core.base.time_series import find_time_series, interpolate_gaps, split_date

DRAWS, FOLDS = 3, 4
WORK = tempfile.TemporaryDirectory()
FOLDER = Path(WORK.name)


class Series(NamedTuple):
    #: (rows, columns, bands), with NaN under clouds.
    values: Array
    names: list[str]
    truth: Array
    like: Path

    def saved(self, bands: Sequence[int] | None = None) -> Path:
        bands, source = range(len(self.names)) if bands is None else bands, gdal.Open(str(self.like))
        path, (height, width) = FOLDER / "series.tif", self.truth.shape
        dataset = gdal.GetDriverByName("GTiff").Create(str(path), width, height, len(bands), gdal.GDT_Float32)
        dataset.SetGeoTransform(source.GetGeoTransform())
        dataset.SetProjection(source.GetProjection())
        for number, place in enumerate(bands, 1):
            dataset.GetRasterBand(number).WriteArray(self.values[..., place])
            dataset.GetRasterBand(number).SetDescription(self.names[place])
        return path

    def filled(self) -> Array:
        values = self.values.copy()
        for one in find_time_series(self.names):
            values[..., one.bands] = interpolate_gaps(values[..., one.bands], one.days)
        return values

    def clear_dates(self) -> list[list[int]]:
        """The bands of each date that has no gap."""
        dates = zip(*(one.bands for one in find_time_series(self.names)))
        return [list(bands) for bands in dates if not np.isnan(self.values[..., bands]).any()]


def _names(path: Path) -> list[str]:
    dataset = gdal.Open(str(path))
    return [dataset.GetRasterBand(number + 1).GetDescription() for number in range(dataset.RasterCount)]


def slovenia() -> Series:
    root = datasets.folder("series-slovenia")
    path, is_cloud = root / "images" / "slovenia_ndvi.tif", datasets.read_image(root / "clouds" / "slovenia.tif") > 0
    values = np.where(is_cloud, np.nan, datasets.read_image(path) / 1e4)
    return Series(values, _names(path), datasets.read_image(root / "truth" / "slovenia.png")[..., 0], path)


def mato_grosso(year: int, variables: Sequence[str] = ("blue", "red", "nir", "mir", "ndvi", "evi")) -> Series:
    root = datasets.folder("series-mato-grosso")
    paths = [root / "images" / f"mt{year}_{variable}.tif" for variable in variables]
    values = np.dstack([datasets.read_image(path) for path in paths])
    names = [f"{variable} {day}" for variable, path in zip(variables, paths) for day in _names(path)]
    truth = datasets.read_image(root / "truth" / f"mt{year}.png")[..., 0]
    return Series(np.where(values == -32768, np.nan, values / 1e4), names, truth, paths[0])


def filling() -> None:
    """Every fourth clear date is hidden in turn, and `composite` makes an image for each day that may have one."""

    def errors(series: Series) -> tuple[int, float, float]:
        days = np.array([day.toordinal() for _, day in map(split_date, series.names) if day is not None])
        clear, misses = np.ravel(series.clear_dates())[1:-1], []
        period = int(np.gcd.reduce(days - days[0]))
        for hidden in (clear[fold::FOLDS] for fold in range(FOLDS)):
            gapped = series._replace(values=series.values.copy())
            gapped.values[..., hidden] = np.nan
            core.run("composite", INPUTS=[gapped.saved()], PERIOD=period, OUTPUT_RASTER=FOLDER / "filled.tif")
            filled = datasets.read_image(FOLDER / "filled.tif")[..., (days[hidden] - days[0]) // period]
            misses.append(np.array([filled, gapped.filled()[..., hidden]]) - series.values[..., hidden])
        return len(clear), *np.sqrt(np.mean(np.concatenate(misses, axis=3) ** 2, axis=(1, 2, 3)))

    cases = {"Slovenia": slovenia(), "Mato Grosso 2012, held out": mato_grosso(2012, ["ndvi"])}
    rows = ((name, *errors(series)) for name, series in cases.items())
    print_table(["series", "dates hidden", "composite", "linear"], rows, "Root mean square error of NDVI")


def classified(series: Series, points: Array, bands: Sequence[int] | None = None) -> Array:
    samples = write_points(FOLDER / "points.shp", points, gdal.Open(str(series.like)).GetGeoTransform())
    core.run("classify", INPUT=series.saved(bands), SAMPLES=samples, OUTPUT_CLASSES=FOLDER / "classes.tif")
    return datasets.read_image(FOLDER / "classes.tif")[..., 0]


def forest(values: Array, points: Array, trees: int) -> Array:
    model = RandomForestClassifier(trees, random_state=0).fit(values[points[:, 0], points[:, 1]], points[:, 2])
    return np.asarray(model.predict(values.reshape(-1, values.shape[2])).reshape(values.shape[:2]))


def accuracies(series: Series, splits: Sequence[tuple[Array, Array]]) -> list[float]:
    """Over (points, tested pixels) splits. The best date is that of the forest, chosen knowing the answer."""

    def pooled(maps: Sequence[Array]) -> float:
        return float(np.concatenate([(one == series.truth)[tested] for one, (_, tested) in zip(maps, splits)]).mean())

    dates, filled = series.clear_dates(), series.filled()
    by_date = [pooled([forest(filled[..., bands], points, 15) for points, _ in splits]) for bands in dates]
    return [
        pooled([classified(series, points) for points, _ in splits]),
        pooled([forest(filled, points, 100) for points, _ in splits]),
        pooled([classified(series, points, dates[int(np.argmax(by_date))]) for points, _ in splits]),
        max(by_date),
    ]


def point_splits(truth: Array) -> list[tuple[Array, Array]]:
    return [(random_points(truth, seed), truth > 0) for seed in range(DRAWS)]


def field_splits(truth: Array) -> Iterator[tuple[Array, Array]]:
    """Each class's fields are dealt out to two halves. Each half is tested by the other."""
    halves = np.full(truth.shape, -1)
    for kind in np.unique(truth[truth > 0]):
        fields, count = ndimage.label(truth == kind, np.ones((3, 3)))
        halves[fields > 0] = fields[fields > 0] % 2 if count > 1 else 2
    for half in (0, 1):
        taught = (halves >= 0) & (halves != half)
        yield np.column_stack([np.argwhere(taught), truth[taught]]), halves == half


_HEADER = ["series", "classify", "forest on the pixels' series", "classify, best date", "forest, best date"]


def with_clouds() -> None:
    series = slovenia()
    print_table(_HEADER, [("Slovenia", *accuracies(series, point_splits(series.truth)))], "20 points a class")


def with_fields_held_out() -> None:
    years = {year: mato_grosso(year) for year in (2010, 2011, 2012)}
    rows = ((f"Mato Grosso {year}", *accuracies(one, list(field_splits(one.truth)))) for year, one in years.items())
    print_table(_HEADER, rows, "Whole fields held out")


if __name__ == "__main__":
    logging.getLogger("girih").setLevel(logging.ERROR)
    run_modes(filling=filling, slovenia=with_clouds, mato_grosso=with_fields_held_out)

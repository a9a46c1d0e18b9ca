"""Shadow masks from red, green and blue: on truth that people drew, with samples, and on open water.

scripts/python benchmarks/shadow_pictures.py [aisd|potsdam|water|speed]
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np
from scipy import ndimage
from shadow_points import points_by_image
from shadows import f_score

from girih.core import run, shadow_mask
from girih.core.base.arrays import Mask

#: A row, a column, and whether it is in shadow.
Mark = tuple[int, int, bool]
_A_CLASS, _DRAWS = 10, 5
_WATER = 4


def mask_with(path: Path, marks: Sequence[Mark]) -> Mask:
    with tempfile.TemporaryDirectory() as folder:
        samples, out = Path(folder, "samples.csv"), Path(folder, "mask.tif")
        samples.write_text("row,col,class\n" + "".join(f"{y},{x},{int(is_shadow)}\n" for y, x, is_shadow in marks))
        run("shadows", INPUT=path, SAMPLES=samples if marks else None, OUTPUT_MASK=out)
        return np.asarray(datasets.read_image(out)[..., 0] == 1)


def random_marks(truth: Mask, seed: int) -> list[Mark]:
    random = np.random.default_rng(seed)
    return [(y, x, kind) for kind in (True, False) for y, x in random.choice(np.argwhere(truth == kind), _A_CLASS)]


def corrected(path: Path, truth: Mask) -> Mask:
    """As a user would: each round, one click deep in the widest missed shadow, and one in the widest false one."""
    marks: list[Mark] = []
    for _ in range(_A_CLASS):
        mask = mask_with(path, marks)
        for kind in (True, False):
            depth = ndimage.distance_transform_edt(np.pad((truth == kind) & (mask != kind), 1))[1:-1, 1:-1]
            marks.append((*divmod(int(depth.argmax()), truth.shape[1]), kind))
    return mask_with(path, marks)


def aisd() -> None:
    def rows() -> Iterator[tuple[Any, ...]]:
        for path in sorted((datasets.folder("shadows-aisd") / "images").glob("*.png")):
            truth = datasets.read_image(path.parents[1] / "truth" / path.name)[..., 0] == 2
            plain = mask_with(path, [])
            drawn = np.mean([f_score(mask_with(path, random_marks(truth, seed)), truth) for seed in range(_DRAWS)])
            pieces = (ndimage.label(mask)[1] for mask in (plain, truth))
            yield path.stem, f_score(plain, truth), drawn, f_score(corrected(path, truth), truth), *pieces

    header = ("tile", "no samples", "10 random points a class", "10 clicks a class on errors", "pieces", "true pieces")
    harness.print_table(header, rows(), "F on every pixel of AISD")


def potsdam() -> None:
    """Some of the labelled points are the samples, and the others score."""
    path = datasets.folder("isprs") / "images" / "potsdam_crop.png"
    listed = [point for point in points_by_image()["isprs", path.name] if point["label"] != "unsure"]
    points = np.array([(int(point["row"]), int(point["column"]), point["label"] == "shadow") for point in listed])

    def score(count: int, seed: int) -> float:
        order = np.random.default_rng(seed).permutation(len(points))
        chosen = np.concatenate([order[points[order, 2] == kind][:count] for kind in (1, 0)])
        rows, columns, truth = np.delete(points, chosen, axis=0).T
        return f_score(mask_with(path, points[chosen].tolist())[rows, columns], truth == 1)

    rows = ((count, np.mean([score(count, seed) for seed in range(3 if count else 1)])) for count in (0, 3, 10))
    harness.print_table(("points a class", "F"), rows, "Potsdam, which is mostly shadow")


def water() -> None:
    """Tiles 1 and 3 trained the network. Of tile 5, the parts 2, 5, 7 and 9 were in view while tuning."""
    root, marked = datasets.folder("dubai-aerial"), []
    for part in (1, 3, 4, 6, 8):
        mask = shadow_mask(datasets.read_image(root / "images" / f"tile5_00{part}.jpg"))
        marked.append(mask[datasets.read_image(root / "truth" / f"tile5_00{part}.png")[..., 0] == _WATER])
    row = (np.concatenate(marked).mean(), max(part.mean() for part in marked))
    harness.print_table(("share marked", "in the worst image"), [row], "Open water in Dubai")


def speed() -> None:
    with tempfile.TemporaryDirectory() as folder:
        image, out = harness.write_speed_image(Path(folder, "in.tif")), Path(folder, "out.tif")
        commands = {
            "shadows": harness.qgis_command("girih:shadows", INPUT=image, OUTPUT_MASK=out),
            "removeshadows": harness.qgis_command("girih:removeshadows", INPUT=image, OUTPUT_RASTER=out),
        }
        rows = ((name, min(harness.run_command(line).seconds for _ in range(2))) for name, line in commands.items())
        harness.print_table(("command", "seconds"), rows, "2048 x 2048, RGB")


if __name__ == "__main__":
    harness.run_modes(aisd=aisd, potsdam=potsdam, water=water, speed=speed)

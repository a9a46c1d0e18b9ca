"""What a user waits for, beside release 0.2.0: a first run that compiles, a first run on a scene, and the next.

Times are of whole `qgis_process` commands on 2048 x 2048 pixels, less those of a command that does next to nothing.
"""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import classification
import harness
import released

from girih.core.specs.polsarsegments import RADIOMETRY

#: The least time counts, so the turn that compiles does not.
_TURNS = 5
_AMPLITUDE = RADIOMETRY.keys.index("amplitude")


def _seconds(script: Path, algorithm: str, values: dict[str, Any], before: Callable[[], None]) -> float:
    before()
    command = harness.qgis_command(algorithm, **values)
    return harness.run_command([script, *command[1:]]).seconds


def _rows(folder: Path, chosen: str) -> Iterator[list[Any]]:
    roots = Path(released.checked_out(released.RELEASE), "girih"), harness.ROOT
    scripts, cache = [root / "scripts" / "qgis_process" for root in roots], folder / "cache"
    (case, _, samples), (_, _, other_samples) = (classification.speed_case(2048, seed) for seed in (0, 1))
    image, output = case.path, folder / "output.gpkg"
    os.environ["GIRIH_CACHE"] = str(cache)
    os.environ.pop("GIRIH_CACHE_MB", None)

    def row(title: str, algorithm: str, forgotten: Path | None, turns: int = _TURNS, **values: Any) -> list[Any]:
        def prepare() -> None:
            output.unlink(missing_ok=True)
            if forgotten is not None:
                shutil.rmtree(forgotten, ignore_errors=True)

        idle = partial(_seconds, scripts[1], "native:rasterlayerproperties", {"INPUT": image}, lambda: None)
        values = {"INPUT": image, "OUTPUT": output, **values}
        runs = [idle, *(partial(_seconds, script, f"girih:{algorithm}", values, prepare) for script in scripts)]
        start, before, now = map(min, zip(*([run() for run in runs] for _ in range(turns))))
        return [title, start, before - start, now - start, (before - start) / (now - start)]

    if chosen == "cold":
        yield row("`classify`, with nothing compiled", "classify", cache, 4, SAMPLES=samples)
        yield row("`wholeobjects`, with nothing compiled", "wholeobjects", cache, 4)
    elif chosen == "segmenters":
        yield from (row(f"`{algorithm}`", algorithm, None) for algorithm in ("wholeobjects", "watershed"))
    elif chosen == "radar":
        radar = partial(row, "`polsarsegments`, 10000 x 10000", "polsarsegments", None, 1, RADIOMETRY=_AMPLITUDE)
        radar(INPUT=harness.write_speed_image(folder / "small.tif", 2100))  # Compiles.
        yield radar(INPUT=harness.write_speed_image(folder / "large.tif", 10000))
    else:
        features = ("standard", "deep").index(chosen)
        yield row(f"`classify`, {chosen}", "classify", cache / "features", SAMPLES=samples, FEATURES=features)
        yield row("again, with other samples", "classify", None, SAMPLES=other_samples, FEATURES=features)


def measure(chosen: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        header = ["work", "QGIS's start, s", "0.2.0 less that, s", "now less that, s", "times as fast"]
        harness.print_table(header, _rows(Path(folder), chosen))


if __name__ == "__main__":
    harness.run_modes(**{name: partial(measure, name) for name in ("cold", "standard", "deep", "segmenters", "radar")})

"""The public surface as plain data. At a release, record it:

scripts/python test/released/surface.py > test/released/VERSION.json
"""

import dataclasses
import enum
import inspect
import json
import sys
import tempfile
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np
from every_algorithm import ALGORITHMS, run_on
from osgeo import ogr
from qgis_support import algorithms
from support import write_raster

from girih import core
from girih.core import simulation
from girih.core.specs import kinds, spec_for


def toolbox():
    """What a QGIS model holds of each algorithm."""
    return {
        algorithm.name(): {
            "parameters": {
                one.name(): one.type()
                + (" required" if one.defaultValue() is None and not one.flags() & one.Flag.FlagOptional else "")
                for one in algorithm.parameterDefinitions()
            },
            "outputs": {one.name(): one.type() for one in algorithm.outputDefinitions()},
        }
        for algorithm in algorithms()
    }


def choices():
    return {
        f"{algorithm}.{parameter.name}": parameter.keys
        for algorithm in ALGORITHMS
        for parameter in spec_for(algorithm).parameters
        if isinstance(parameter, kinds.Choice)
    }


def fields(algorithm, folder):
    """The name and type of each field of each vector output."""
    names = [output.name for output in spec_for(algorithm).outputs if isinstance(output, kinds.VectorOutput)]
    if not names:
        return {}
    image = write_raster(Path(folder, "image.tif"), simulation.urban_scene((96, 128), 2).rgb.clip(1))
    results = run_on(algorithm, image, folder)
    files = {name: ogr.Open(results[name]) for name in names}
    return {
        f"{name}.{field.GetName()}": field.GetTypeName() for name, file in files.items() for field in file[0].schema
    }


def signatures():
    """Each parameter with its kind, and with a ? if it has a default."""
    public = {name: getattr(module, name) for module in (core, simulation) for name in module.__all__}
    return {
        name: [
            f"{one.name}{'' if one.default is one.empty else '?'} {one.kind.name}"
            for one in inspect.signature(value).parameters.values()
        ]
        for name, value in public.items()
        if inspect.isfunction(value)
    }


def returned():
    """The keys, attributes or array form of each function's result, and the constants."""
    scene = simulation.urban_scene(64, 1)
    labels, mask = core.slic(scene.rgb), scene.pan > np.median(scene.pan)
    calls = {
        "score_segments": (labels, labels),
        "score_mask": (mask, mask),
        "describe_segments": (scene.rgb, labels),
        "polsar_segments": (scene.pan,),
    }
    on_images = [name for name in RELEASED_ON_IMAGES if name not in calls]
    results = {name: getattr(core, name)(scene.rgb) for name in on_images}
    results |= {name: getattr(core, name)(*arguments) for name, arguments in calls.items()}
    results["score_segments"] |= core.score_segments(labels, image=scene.rgb)
    results |= {"urban_scene": scene, "field_scene": simulation.field_scene(64)}
    results |= {name: getattr(simulation, name) for name in ("BAND_NAMES", "PAN_WEIGHTS", "Cover")}
    return {name: _form(value) for name, value in results.items()}


RELEASED_ON_IMAGES = (
    *("eslic", "slic", "seeds", "dbscan", "entropy_rate", "felzenszwalb", "quickshift", "mean_shift"),
    *("multiresolution", "forest_edges", "texture_clusters", "target_regions", "shadow_mask"),
)


def _form(value):
    if isinstance(value, enum.EnumMeta):
        return [f"{member.name}={member.value}" for member in value]
    if isinstance(value, np.ndarray):
        return [f"{value.dtype} in {value.ndim} dimensions"]
    if dataclasses.is_dataclass(value) or hasattr(value, "_fields"):
        return [name for name in dir(value) if not name.startswith("_")]
    return list(map(str, value))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        tables = {algorithm: found for algorithm in ALGORITHMS if (found := fields(algorithm, scratch))}
    parts = {"toolbox": toolbox(), "choices": choices(), "fields": tables, "signatures": signatures()}
    parts["returned"] = returned()
    groups = [
        f"{json.dumps(part)}: {{\n" + ",\n".join(f" {json.dumps(key)}: {json.dumps(one)}" for key, one in items.items())
        for part, items in parts.items()
    ]
    print("{" + "\n},\n".join(groups) + "\n}}")

"""Compares Girih's forward passes of DINOv2 and Segment Anything with those of `transformers`, on a simulated town.

It ends with an error if they differ by more than rounding. PyTorch is large, so give it an environment of its own:

    python3 -m venv /tmp/reference
    /tmp/reference/bin/pip install torch transformers numba scipy
    (source scripts/environment.sh; PYTHONPATH="$LINKS" /tmp/reference/bin/python scripts/compare_networks.py)
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import torch
import transformers

from girih.core.base.arrays import Array
from girih.core.io.pretrained import cached_weights, fetch_weights, read_weights
from girih.core.learning.pretrained import dinov2, segment_anything
from girih.core.learning.pretrained.checkpoint import Checkpoint
from girih.core.learning.pretrained.transformer import Weights, standardised
from girih.core.simulation import urban_scene

#: Of the largest difference to the largest value.
_LIMIT = 1e-3
_PROMPTS: dict[str, dict[str, Any]] = {
    "one point": {"inside": [(120.5, 80.5)]},
    "inside and outside": {"inside": [(120.5, 80.5), (130, 90)], "outside": [(200, 150)]},
    "a box": {"box": (60, 40, 180, 130)},
    "a box and a point": {"inside": [(120.5, 80.5)], "box": (60, 40, 180, 130)},
}

Comparison = tuple[str, Array, Array]


def _both(checkpoint: Checkpoint, reference: Any) -> tuple[Weights, Any]:
    path = cached_weights(checkpoint) or fetch_weights(checkpoint, lambda _: None)
    return read_weights(path), reference.from_pretrained(checkpoint.repository, revision=checkpoint.revision).eval()


def _batch(image: Array) -> Any:
    return torch.from_numpy(image).permute(2, 0, 1)[None]


def _dinov2(rgb: Array) -> Iterator[Comparison]:
    weights, model = _both(dinov2.CHECKPOINT, transformers.Dinov2Model)
    states = model(_batch(standardised(rgb)), output_hidden_states=True).hidden_states
    tokens = dinov2.patch_tokens(weights, rgb, (6, 12)).reshape(-1, 2, dinov2.WIDTH)
    for at, layer in enumerate((6, 12)):
        yield f"DINOv2, layer {layer}", tokens[:, at], model.layernorm(states[layer])[0, 1:].numpy()


def _segment_anything(rgb: Array) -> Iterator[Comparison]:
    weights, model = _both(segment_anything.CHECKPOINT, transformers.Sam2Model)
    side = segment_anything.INPUT_SIDE
    resized = torch.nn.functional.interpolate(_batch(standardised(rgb)), (side, side), mode="bilinear")
    embeddings, encoding = model.get_image_embeddings(resized), segment_anything.encode(weights, rgb)

    def placed(points: Any) -> Any:
        """The reference counts from the centre of the first pixel."""
        return torch.tensor(np.reshape(points, (-1, 2)) * side / encoding.shape[::-1] - 0.5, dtype=torch.float32)

    for name, prompt in _PROMPTS.items():
        inside, outside, given = prompt.get("inside", []), prompt.get("outside", []), {}
        if inside:
            given["input_points"] = placed(inside + outside)[None, None]
            given["input_labels"] = torch.tensor([[[1] * len(inside) + [0] * len(outside)]])
        if "box" in prompt:
            given["input_boxes"] = placed(prompt["box"]).reshape(1, 1, 4)
        expected = model(image_embeddings=embeddings, multimask_output=True, **given)
        masks = segment_anything.decode(weights, encoding, **prompt)
        yield f"Segment Anything, {name}: logits", masks.logits, expected.pred_masks[0, 0].numpy()
        yield f"Segment Anything, {name}: scores", masks.scores, expected.iou_scores[0, 0].numpy()


def main() -> None:
    rgb, worst = urban_scene((280, 336), seed=0).rgb / np.float32(255), 0.0
    with torch.no_grad():
        for name, own, expected in (*_dinov2(rgb), *_segment_anything(rgb)):
            difference = float(np.abs(own - expected).max() / np.abs(expected).max())
            print(f"{name:50} {difference:.1e}   reference: {np.ravel(expected)[:3]}")
            worst = max(worst, difference)
    if worst > _LIMIT:
        raise SystemExit(f"A difference of {worst:.1e} is more than rounding explains.")


if __name__ == "__main__":
    main()

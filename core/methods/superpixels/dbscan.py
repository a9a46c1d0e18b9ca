"""DBSCAN superpixels (Shen and others 2016): grow clusters of similar colour, then merge the small ones."""

from __future__ import annotations

import math

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask
from ...base.kernels import kernel
from ...base.segments.graph import RegionGraph
from ...base.segments.moments import position_sums
from .quota import segment_quota

#: The paper's weights for a pixel's distance to the seed, and to the pixel that it was reached from.
_SEED_WEIGHT, _NEIGHBOUR_WEIGHT = 0.6, 0.4
#: The share of the clusters, smallest first, that joins a neighbour in one round.
_ROUND_SHARE = 0.4


def dbscan_segments(features: Image, valid: Mask, step: float, threshold: float, compactness: float) -> Labels:
    """DBSCAN superpixels on ready features."""
    clusters = grow_clusters(features, valid, max(math.floor(step**2), 1), float(threshold))
    graph = RegionGraph.from_labels(clusters, features)
    graph.sums = np.hstack([graph.sums, position_sums(clusters, len(graph.size), 0, 0)[:, 1:]])
    quota = segment_quota(valid, step)
    while graph.count > quota and len(graph.first):
        links = graph.cheapest_links(_merge_costs(graph.first, graph.second, graph.means(), compactness / step))
        linked = np.flatnonzero(links >= 0)
        sizes = graph.size[linked]
        moving = min(graph.count - quota, math.ceil(_ROUND_SHARE * len(linked)))
        limit = np.partition(sizes, moving - 1)[moving - 1]
        # All of one size move together, so that no part of the image is ahead, unless that would pass the quota.
        chosen = linked[sizes <= limit]
        if len(chosen) > graph.count - quota:
            chosen = linked[np.lexsort((linked * 0.6180339887498949 % 1, sizes))[:moving]]
        graph.join(links[chosen])
    return graph.relabel(clusters)


@kernel
def grow_clusters(features: Image, valid: Mask, most_pixels: int, threshold: float) -> Labels:
    """From each first free pixel in raster order, grow a cluster breadth first until it is full or hemmed in."""
    height, width, bands = features.shape
    clusters = np.zeros((height, width), np.uint32)
    queue = np.empty((min(most_pixels, height * width), 2), np.int32)
    count = 0
    for seed_y in range(height):
        for seed_x in range(width):
            if clusters[seed_y, seed_x] or not valid[seed_y, seed_x]:
                continue
            count += 1
            clusters[seed_y, seed_x] = count
            queue[0, 0], queue[0, 1] = seed_y, seed_x
            done, members = 0, 1
            while done < members < len(queue):
                from_y, from_x = queue[done, 0], queue[done, 1]
                done += 1
                for dy, dx in ((0, -1), (-1, 0), (0, 1), (1, 0)):
                    y, x = from_y + dy, from_x + dx
                    if members == len(queue) or not (0 <= y < height and 0 <= x < width):
                        continue
                    if clusters[y, x] or not valid[y, x]:
                        continue
                    to_seed = to_neighbour = np.float32(0)
                    for band in range(bands):
                        to_seed += (features[y, x, band] - features[seed_y, seed_x, band]) ** 2
                        to_neighbour += (features[y, x, band] - features[from_y, from_x, band]) ** 2
                    if _SEED_WEIGHT * np.sqrt(to_seed) + _NEIGHBOUR_WEIGHT * np.sqrt(to_neighbour) < threshold:
                        clusters[y, x] = count
                        queue[members, 0], queue[members, 1] = y, x
                        members += 1
    return clusters


@kernel
def _merge_costs(first: Array, second: Array, means: Array, position_weight: float) -> Array:
    """The distance in colour plus the weighted distance in position, which the last two means hold."""
    costs = np.empty(len(first))
    bands = means.shape[1] - 2
    for link in range(len(first)):
        one, other = first[link], second[link]
        colour = 0.0
        for band in range(bands):
            colour += (means[one, band] - means[other, band]) ** 2
        position = (means[one, bands] - means[other, bands]) ** 2 + (means[one, -1] - means[other, -1]) ** 2
        costs[link] = np.sqrt(colour) + position_weight * np.sqrt(position)
    return costs

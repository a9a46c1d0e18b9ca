"""What is measured of each candidate region and its surroundings."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Mask
from ...base.kernels import kernel
from ...base.parallel import over_rows
from .footprints import EDGE, RING_START, bounds, distances, draw, filled, ring_width
from .mser import Regions


class Measures(NamedTuple):
    """One value for each region. All are 0 for a region that is too long."""

    #: Pixels in the footprint.
    area: Array
    #: Length over width.
    elongation: Array
    #: The mean of each map over the footprint.
    aws: Array
    wmap: Array
    #: The distance in colour between the region and the ring around it.
    contrast: Array
    #: The region's brightness less the ring's.
    brightness: Array
    #: The gradient along the outline, and in the ring. As geometric means, they fall where part of an outline
    #: crosses plain ground, and rise little for a neighbour in the ring.
    edge: Array
    clutter: Array
    #: The share of the outline that lies on the frame or on no data.
    unseen: Array
    #: The contrast, with what the footprint varies more than the ring: a ship's deck may average to the sea's tone.
    distinctness: Array
    #: The length of the region's own outline, holes included, over that of its footprint.
    raggedness: Array
    #: The mean of each map over the ring.
    ring_aws: Array
    ring_wmap: Array
    #: The deviation of the ring's colours.
    ring_spread: Array
    #: The length of the footprint's outline.
    perimeter: Array


def measure_regions(
    regions: Regions, planes: Array, valid: Mask, evidence: tuple[Array, Array, Array], fill: bool, longest: int
) -> Measures:
    """`evidence` is the AWS map, the WMAP map and `log_gradient`. Without `fill`, a region is its own footprint."""
    table = np.zeros((len(regions.start), len(Measures._fields)))
    _measure(regions.pixels, regions.stride, regions.start, regions.end, planes, valid, *evidence, fill, longest, table)
    return Measures(*table.T)


def log_gradient(planes: Array, valid: Mask, noise: float) -> Array:
    """The gradient over all planes, on a logarithmic scale that levels out at the noise."""
    gradient = np.empty(valid.shape, np.float32)
    over_rows(_gradient, len(valid), planes, valid, gradient)
    gradient += np.float32(noise / 2)
    return np.asarray(np.log(gradient, out=gradient))


@kernel
def _gradient(planes: Array, valid: Mask, gradient: Array, top: int, end: int) -> None:
    """Central differences. A neighbour with no data is replaced by the pixel itself."""
    height, width = valid.shape
    for y in range(top, end):
        for x in range(width):
            up, down = y - (y > 0 and valid[y - 1, x]), y + (y + 1 < height and valid[y + 1, x])
            left, right = x - (x > 0 and valid[y, x - 1]), x + (x + 1 < width and valid[y, x + 1])
            total = np.float32(0)
            for plane in range(len(planes)):
                along = planes[plane, down, x] - planes[plane, up, x]
                across = planes[plane, y, right] - planes[plane, y, left]
                total += along * along + across * across
            gradient[y, x] = np.sqrt(total) / 2


@kernel
def _measure(
    pixels: Array,
    stride: int,
    start: Array,
    end: Array,
    planes: Array,
    valid: Mask,
    aws: Array,
    wmap: Array,
    gradient: Array,
    fill: bool,
    longest: int,
    table: Array,
) -> None:
    for index in range(len(start)):
        region, row = pixels[start[index] : end[index]], table[index]
        top, left, height, width = bounds(region, stride)
        if max(height, width) > longest:
            continue
        reach = ring_width(len(region))
        top, left = top - reach, left - reach
        shape = draw(region, stride, top, left, height + 2 * reach, width + 2 * reach)
        footprint = filled(shape, reach) if fill else shape
        distance = distances(footprint)
        area = outline = own_outline = edge = ring = 0
        aws_sum = wmap_sum = edge_sum = ring_sum = ring_aws = ring_wmap = 0.0
        for down in range(distance.shape[0]):
            for across in range(distance.shape[1]):
                y, x, away = top + down, left + across, distance[down, across]
                outline += away == EDGE
                if away > reach or not (0 <= y < valid.shape[0] and 0 <= x < valid.shape[1] and valid[y, x]):
                    distance[down, across] = EDGE  # Neither footprint nor ring.
                elif away == 0:
                    area, aws_sum, wmap_sum = area + 1, aws_sum + aws[y, x], wmap_sum + wmap[y, x]
                    inner = shape[down - 1, across] & shape[down + 1, across]
                    inner &= shape[down, across - 1] & shape[down, across + 1]
                    own_outline += shape[down, across] > inner
                elif away == EDGE:
                    edge, edge_sum = edge + 1, edge_sum + gradient[y, x]
                elif away > RING_START:
                    ring, ring_sum = ring + 1, ring_sum + gradient[y, x]
                    ring_aws, ring_wmap = ring_aws + aws[y, x], ring_wmap + wmap[y, x]
        if edge and ring:
            row[0], row[1], row[2], row[3] = area, _elongation(footprint), aws_sum / area, wmap_sum / area
            counts = len(region), area, ring
            row[4], row[5], row[9], row[13] = _contrast(planes, shape, distance, top, left, counts)
            row[6], row[7], row[8] = np.exp(edge_sum / edge), np.exp(ring_sum / ring), 1 - edge / outline
            row[10], row[11], row[12], row[14] = own_outline / outline, ring_aws / ring, ring_wmap / ring, outline


@kernel
def _contrast(
    planes: Array, shape: Mask, distance: Array, top: int, left: int, counts: tuple[int, int, int]
) -> tuple[float, float, float, float]:
    """Contrast, brightness, distinctness and ring spread. `counts` are the pixels of region, footprint and ring."""
    squares = step = variance = ring_variance = 0.0
    first, end = max(-left, 0), min(shape.shape[1], planes.shape[2] - left)
    for plane in range(len(planes) - 1, -1, -1):  # Brightness comes last.
        own = inner = inner_squares = ring = ring_squares = 0.0
        for down in range(max(-top, 0), min(len(shape), planes.shape[1] - top)):
            values, away = planes[plane, top + down, left + first : left + end], distance[down, first:end]
            for x in range(len(values)):
                value = 1.0 * values[x]  # Squared in double precision.
                if away[x] > RING_START:
                    ring, ring_squares = ring + value, ring_squares + value * value
                elif away[x] == 0:
                    inner, inner_squares = inner + value, inner_squares + value * value
                    own += value * shape[down, first + x]
        step = own / counts[0] - ring / counts[2]
        squares += step * step
        variance += inner_squares / counts[1] - (inner / counts[1]) ** 2
        ring_variance += ring_squares / counts[2] - (ring / counts[2]) ** 2
    return (
        np.sqrt(squares),
        step,
        np.sqrt(squares + max(variance - ring_variance, 0.0)),
        np.sqrt(max(ring_variance, 0.0)),
    )


@kernel
def _elongation(shape: Mask) -> float:
    height, width = shape.shape
    count = sum_y = sum_x = sum_yy = sum_xx = sum_xy = 0
    for y in range(height):
        for x in range(width):
            if shape[y, x]:
                count, sum_y, sum_x = count + 1, sum_y + y, sum_x + x
                sum_yy, sum_xx, sum_xy = sum_yy + y * y, sum_xx + x * x, sum_xy + x * y
    mid_y, mid_x = sum_y / count, sum_x / count
    yy, xx, xy = sum_yy / count - mid_y**2, sum_xx / count - mid_x**2, sum_xy / count - mid_x * mid_y
    mean, spread = (xx + yy) / 2 + 1 / 12, np.hypot((xx - yy) / 2, xy)
    return np.sqrt((mean + spread) / (mean - spread))

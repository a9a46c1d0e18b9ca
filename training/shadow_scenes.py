"""Training scenes for the shadow networks: simulated ground, repainted and photographed in many ways.

The simulator has one climate and one camera. Real scenes have black roofs, harbours, haze, tone curves and no
shadow at all, so each of these is drawn at random here.
"""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from girih.core.base.arrays import Array, Mask
from girih.core.methods.pansharpening.ihs import pansharpen
from girih.core.simulation import field_scene, urban_scene
from girih.core.simulation.materials import Cover

SIDE = 256
FIRST_SEED = 1000  # Lower seeds are left for tests and benchmarks.

COUNTS = 2600
HAZE = np.array([0.018, 0.011, 0.007, 0.004])


@dataclass(frozen=True)
class Ground:
    reflectance: Array
    objects: Array
    cover: Array
    shadow: Mask
    #: The objects, with each slope of a roof apart.
    faces: Array


def simulate_ground(number: int) -> Ground:
    random = np.random.default_rng(number)
    simulate, pixel_sizes = (field_scene, (0.4, 2.0)) if number % 6 == 0 else (urban_scene, (0.14, 1.1))
    pixel_size = float(np.exp(random.uniform(*np.log(pixel_sizes))))
    lit, shaded = (simulate(SIDE, FIRST_SEED + number, shadows=on, pixel_size=pixel_size) for on in (False, True))
    reflectance = np.maximum(lit.bands / COUNTS - HAZE, 0.004).astype(np.float32)
    return Ground(reflectance, lit.objects, lit.cover, shaded.shadow, lit.labels)


def blurred(image: Array, sigma: float) -> Array:
    image = np.ascontiguousarray(image, np.float32)
    return np.asarray(cv2.GaussianBlur(image, (0, 0), sigma)).reshape(image.shape) if sigma > 0.1 else image


class Augmentation:
    """Makes one picture of a ground."""

    def __init__(self, ground: Ground, seed: int) -> None:
        self.random, self.objects = np.random.default_rng([seed, 7]), ground.objects
        self.reflectance, self.cover, self.shadow = ground.reflectance.copy(), ground.cover.copy(), ground.shadow.copy()
        #: A drawing in flat colours, as of bare modern ground at a fine resolution.
        self.is_plain = self.chance(0.12)

    def picture(self) -> tuple[Array, Mask]:
        """Blue, green, red and NIR, and where shadow lies."""
        self._repaint()
        self._vary_shadows()
        if self.chance(0.3):
            self._flood()
        radiance = self._light()
        if not self.is_plain and self.chance(0.4):
            bands = self._sharpened(radiance)
        else:
            bands = self._sensed(radiance, 0 if self.chance(0.5) else self.random.uniform(0, 1))
        if not self.is_plain and self.chance(0.45):  # Products are often sharpened, which rings beside bright things.
            bands = np.maximum(bands + self.around(0.2, 1.2) * (bands - blurred(bands, self.around(0.7, 1.6))), 0)
        return self._developed(bands).astype(np.float32), self.shadow

    def chance(self, probability: float) -> bool:
        return bool(self.random.random() < probability)

    def around(self, low: float, high: float) -> float:
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def _noise(self, grain: float) -> Array:
        step = max(int(grain), 1)
        noise = blurred(self.random.standard_normal((SIDE // step,) * 2, np.float32), grain / step)
        noise = cv2.resize(noise, (SIDE, SIDE), interpolation=cv2.INTER_CUBIC)
        return np.asarray((noise - noise.mean()) / noise.std(), np.float32)

    def _repaint(self) -> None:
        random, ids = self.random, self.objects.ravel()
        sizes = np.maximum(np.bincount(ids), 1)
        means = np.column_stack(
            [np.bincount(ids, band.ravel()) / sizes for band in self.reflectance.transpose(2, 0, 1)]
        )
        cover = np.zeros(len(sizes), int)
        cover[ids] = self.cover.ravel()
        gains = np.exp(random.normal(0, 0.22, (10, 1)) + random.normal(0, 0.06, (10, 4)))[cover]
        gains *= np.exp(random.uniform(0, 1) * (random.normal(0, 0.25, (len(sizes), 1))))
        gains *= np.exp(random.normal(0, 0.04, gains.shape))
        built = np.isin(cover, (Cover.BUILDING, Cover.PAVING, Cover.ROAD))
        black = built & (random.random(len(sizes)) < random.uniform(-0.25, 0.5))
        tar = random.uniform(0.035, 0.075, (len(sizes), 1)) * np.exp(
            random.normal(0.08, 0.08, (len(sizes), 1)) * range(4)
        )
        gains[black] = tar[black] / means[black]
        green = np.isin(cover, (Cover.GRASS, Cover.CROP, Cover.SOIL))
        if self.chance(0.2):  # An arid land.
            sand = np.array([0.15, 0.2, 0.26, 0.33]) * self.around(0.7, 1.6)
            gains[green] = sand / means[green] * np.exp(random.normal(0, 0.08, (int(green.sum()), 1)))
        if self.chance(0.25):  # Artificial turf and painted courts: dark, and not bright in NIR.
            turf = (green | built) & (sizes > 400) & (random.random(len(sizes)) < 0.25)
            gains[turf] = np.array([0.03, 0.05, 0.035, 0.09]) * np.exp(random.normal(0, 0.2, 4)) / means[turf]
        if self.is_plain:
            colours = np.maximum(means * gains, 0.005)
            if self.chance(0.6):
                bare = ~np.isin(cover, (Cover.BUILDING, Cover.TREE, Cover.WATER))
                colours[bare] = colours[np.argmax(sizes * bare * random.random(len(sizes)))]
            self.reflectance = colours[self.objects].astype(np.float32)
        else:
            self.reflectance *= 1 / blurred((1 / gains).astype(np.float32).take(self.objects, axis=0), 0.7)

    def _vary_shadows(self) -> None:
        if self.chance(0.15):
            self.shadow[:] = False
            return
        if self.chance(0.25):  # A high sun leaves slivers.
            self.shadow &= np.roll(self.shadow, self.random.integers(-6, 7, 2), (0, 1))
        elif self.chance(0.2):  # A low one reaches far.
            down, across = self.random.uniform(-1, 1, 2)
            cast, is_open = self.shadow.copy(), ~np.isin(self.cover, (Cover.BUILDING, Cover.TREE))
            cast &= blurred(cast, 2) > 0.7
            for step in range(1, self.random.integers(4, 20)):
                self.shadow |= np.roll(cast, (round(down * step), round(across * step)), (0, 1)) & is_open
        if self.chance(0.2):  # Open ground with few tall things.
            self.shadow &= self._noise(24) > self.random.uniform(0, 1.3)
        elif not self.is_plain and self.chance(0.5):  # Deep gaps between crowns.
            gaps = self._noise(self.random.uniform(1.2, 3.5)) > self.random.uniform(0.7, 1.8)
            self.shadow |= gaps & (self.cover == Cover.TREE)

    def _flood(self) -> None:
        """A sea or a harbour, with the shadows of its ships and of what stands on its shore."""
        rows, columns = np.mgrid[:SIDE, :SIDE]
        bearing = self.random.uniform(0, 2 * np.pi)
        height = rows * np.sin(bearing) + columns * np.cos(bearing) + self._noise(16) * self.random.uniform(0, 25)
        depth = np.quantile(height, self.random.uniform(0.1, 0.95)) - height + 400 * self.chance(0.08)
        colour = np.array([0.04, 0.05, 0.03, 0.008]) * np.exp(self.random.normal(0, (0.2, 0.2, 0.25, 0.6)))
        waves = (
            1 + self._noise(self.around(0.5, 2)) * self.around(0.005, 0.25) + self._noise(20) * self.around(0.01, 0.08)
        )
        sea, hulls = depth > 0, self._hulls()
        self.reflectance[hulls & sea] *= self.around(1, 2.5)
        sea &= ~hulls
        self.reflectance[sea] = colour * self.around(0.6, 2.2) * np.maximum(waves[sea, None], 0.3)
        self.cover[sea] = Cover.WATER
        cast, (down, across) = depth < 14 * self._noise(8), self.random.uniform(-1, 1, 2)
        heights = hulls * self.around(4, 24) * np.exp(0.4 * self._noise(4))
        for step in range(1, 40):
            cast |= np.roll(heights >= step, (round(down * step), round(across * step)), (0, 1))
        self.shadow[sea] = self.shadow.any() & cast[sea]

    def _hulls(self) -> Mask:
        """Ships and piers, whose decks keep the clutter of the ground that they replace."""
        hulls = np.zeros((SIDE, SIDE), np.uint8)
        for _ in range(self.random.integers(4)):
            length, centre = self.around(30, 180), self.random.uniform(0, SIDE, 2).tolist()
            box = cv2.boxPoints((centre, (length, length / self.around(3, 7)), self.random.uniform(0, 180)))
            cv2.fillConvexPoly(hulls, box.astype(np.int32), 1)
        return hulls > 0

    def _light(self) -> Array:
        """Only the sky lights a shadow. Its light is blue; leaves pass NIR on, and water scatters light sideways."""
        sky = self.around(0.08, 0.48) * np.exp(-self.random.uniform(0.15, 1.3) * np.array([0, 0.3, 0.6, 1]))
        sky = sky.astype(np.float32)
        if self.is_plain:
            sky = np.tile(np.float32(self.around(1, 1.4)) * sky, (SIDE, SIDE, 1))
        else:
            sky = sky * np.exp(self._noise(8) * self.random.uniform(0, 0.25))[..., None]
        sky[np.isin(self.cover, (Cover.TREE, Cover.GRASS)), 3] *= self.around(1, 2.2)
        water = self.cover == Cover.WATER
        sky[water] = np.maximum(sky[water], self.random.uniform(0.2, 0.5))
        shade = blurred(self.shadow, 0 if self.is_plain else self.around(0.4, 1))
        haze = self.around(0.004, 0.13) * np.exp(-self.random.uniform(0.6, 2.2) * np.array([0, 0.3, 0.6, 1]))
        radiance = self.reflectance * (1 - (1 - np.minimum(sky, 0.65)) * shade[..., None])
        return np.asarray(radiance + haze * self.chance(0.8), np.float32)

    def _sensed(self, radiance: Array, blur: float) -> Array:
        radiance = blurred(radiance, blur)
        noise = self.random.standard_normal(radiance.shape, np.float32) * self.around(0.001, 0.012)
        return np.asarray(radiance + noise * np.sqrt(radiance + (0.3 if self.is_plain else 0.03)))

    def _sharpened(self, radiance: Array) -> Array:
        ratio = int(self.random.choice([2, 4, 4]))
        weights = self.random.dirichlet([2, 5, 5, 4]).astype(np.float32)
        pan = self._sensed((radiance @ weights)[..., None], self.random.uniform(0, 0.7))
        shifted = np.roll(radiance, self.random.integers(-1, 2, 2) * self.chance(0.3), (0, 1))
        coarse = cv2.resize(blurred(shifted, 0.35 * ratio), (SIDE // ratio,) * 2, interpolation=cv2.INTER_AREA)
        if self.chance(0.4):  # Restoring a sensor's sharpness drives dark pixels beside bright ones to zero.
            coarse = np.maximum(coarse + self.around(0.5, 3) * (coarse - blurred(coarse, 0.8)), 0.001)
        return pansharpen(self._sensed(coarse, 0).clip(0), pan[..., 0])

    def _developed(self, bands: Array) -> Array:
        """As counts, or as a picture: stretched, curved and clipped to 8 bits."""
        sample = bands[::4, ::4]
        has_shadow = self.shadow.mean() > 0.01
        if self.chance(0.3 if has_shadow else 0.1):  # Haze removed, by a guess at the darkest ground.
            darkest = np.quantile(sample, self.around(0.0005, 0.02), axis=(0, 1))
            bands = np.maximum(bands - darkest * self.random.uniform(0.6 if has_shadow else 0.3, 1), 0)
        if self.chance(0.55):
            return np.maximum(np.round(bands * self.around(500, 5000) * np.exp(self.random.normal(0, 0.15, 4))), 1)
        top = np.quantile(bands[::4, ::4], self.random.uniform(0.96, 1), axis=(0, 1)) * self.around(1, 1.5)
        if self.chance(0.5):
            top[:3] = top[:3].max()
        curved = np.clip(bands / top, 0, 1) ** self.random.uniform(0.42, 1)
        curved += self.random.uniform(0, 1) * self.chance(0.4) * (curved**2 * (3 - 2 * curved) - curved)
        return np.maximum(np.round(255 * curved), 1)

"""Training pictures for the network of red, green and blue, which has the most to guess.

Aerial and drone cameras deepen colours, bend tones and compress. They also come close enough for one shadow to fill
most of a picture, and satellites stay so far off that most shadows are a pixel wide.
"""

from __future__ import annotations

import cv2
import numpy as np
from shadow_scenes import COUNTS, SIDE, Augmentation, Ground, blurred

from girih.core.base.arrays import Array
from girih.core.simulation import Scene
from girih.core.simulation.materials import Cover

#: Reflectances in blue, green and red: rust, red paint, tiles, blue paint, green paint, zinc and slate.
_ROOFS = np.array(
    [(4, 7, 16), (8, 7, 28), (9, 17, 42), (32, 17, 6), (9, 15, 8), (42, 41, 39), (8, 7, 6)], np.float32
) / np.float32(100)
_RED_SOIL = np.array([0.09, 0.16, 0.31])
_FROM_BLUE = np.array([0, 0.5, 1], np.float32)


class ColourAugmentation(Augmentation):
    """Each kind of picture gives blue, green and red, and each pixel's share in shadow."""

    reflectance: Array

    def __init__(self, ground: Ground, seed: int) -> None:
        super().__init__(ground, seed)
        self.faces = ground.faces
        self.has_low_sun = False

    def product(self) -> tuple[Array, Array]:
        """What the other networks see."""
        bands, shadow = self.picture()
        return bands[..., :3], shadow.astype(np.float32)

    def from_afar(self) -> tuple[Array, Array]:
        """A satellite's coarse bands, in counts."""
        self.is_plain = False
        self._repaint()
        self._vary_shadows()
        if self.chance(0.25):
            self._flood()
        ratio = self.random.uniform(2, 3.5)
        radiance, shares = (_shrunk(part, ratio) for part in (self._light(), self.shadow))
        bands = self._sensed(radiance, self.random.uniform(0, 0.6))
        if self.chance(0.5):
            bands = np.maximum(bands + self.around(0.3, 2) * (bands - blurred(bands, 0.8)), 0.001)
        return self._developed(bands)[..., :3].astype(np.float32), shares

    def unretouched(self) -> tuple[Array, Array]:
        """The ground in its own colours, under a clear sky."""
        if self.chance(0.15):
            self.shadow[:] = False
        sky = (self.around(0.2, 0.4) * np.exp(-self.random.uniform(0.45, 0.75) * _FROM_BLUE)).astype(np.float32)
        light = 1 - (1 - sky) * blurred(self.shadow, 0.5)[..., None]
        haze = self.around(0.006, 0.035) * np.exp(-0.9 * _FROM_BLUE)
        radiance = self.reflectance[..., :3] * light * self.around(0.8, 1.2) + haze
        counts = np.clip(self._sensed(radiance, self.random.uniform(0, 0.6)) * COUNTS, 1, 2047).astype(np.uint16)
        if self.chance(0.7):
            counts = Scene(counts, counts, self.faces, self.objects, self.cover, self.shadow, 1, 1).rgb[..., ::-1]
        return counts.astype(np.float32), self.shadow.astype(np.float32)

    def photo(self) -> tuple[Array, Array]:
        """From an aircraft or a drone, in 8 bits."""
        self.is_plain = False
        self._repaint()
        self._vary_shadows()
        if self.chance(0.12):
            self._flood()
        self.reflectance = np.ascontiguousarray(self.reflectance[..., :3])
        self._paint_brightly()
        self._weather()
        if self.shadow.any():
            self._lower_the_sun()
        radiance, shares = self._daylight(), self.shadow.astype(np.float32)
        if self.chance(0.3):
            side = int(SIDE / self.around(1.3, 2.5))
            radiance, shares = (cv2.resize(part[:side, :side], (SIDE, SIDE)) for part in (radiance, shares))
        elif self.chance(0.4):
            ratio = self.around(1.2, 2)
            radiance, shares = _shrunk(radiance, ratio), _shrunk(shares, ratio)
        return self._printed(self._sensed(radiance, self.random.uniform(0, 0.8))), shares

    def _repaint(self) -> None:
        """Also white roofs, black asphalt and woods, which leave most of a sunlit scene far below its bright parts."""
        super()._repaint()
        if self.is_plain:
            return
        random, (means, cover) = self.random, self._means(self.objects)
        colours = means.copy()
        if self.chance(0.5):
            white = (cover == Cover.BUILDING) & (random.random(len(cover)) < random.uniform(0.1, 0.7))
            colours[white] = random.uniform(0.3, 0.75, (white.sum(), 1)) * np.array([0.9, 0.97, 1, 1])
        if self.chance(0.3):
            colours[cover == Cover.ROAD] *= self.around(0.04, 0.08) / means[cover == Cover.ROAD, 1:2]
        self.reflectance *= 1 / blurred((means / colours).astype(np.float32).take(self.objects, axis=0), 0.6)
        if self.chance(0.35):
            woods, grain = self._noise(32) > random.uniform(-0.5, 0.8), self.around(1.5, 5)
            crowns = self._noise(grain)
            leaves = np.array([0.025, 0.048, 0.028, 0.35]) * np.exp(random.normal(0, 0.2) + random.normal(0, 0.1, 4))
            relief = np.exp(self.around(0.1, 0.3) * (crowns + 0.7 * self._noise(1)))
            self.reflectance[woods], self.cover[woods] = leaves * relief[woods, None], Cover.TREE
            self.shadow[woods] = (crowns < -random.uniform(0.9, 2))[woods]

    def _means(self, ids: Array) -> tuple[Array, Array]:
        """The mean reflectance and the cover of each id."""
        sizes = np.maximum(np.bincount(ids.ravel()), 1)
        sums = [np.bincount(ids.ravel(), band.ravel()) for band in self.reflectance.transpose(2, 0, 1)]
        cover = np.zeros(len(sizes), int)
        cover[ids] = self.cover
        return np.maximum(np.column_stack(sums) / sizes[:, None], 1e-3), cover

    def _paint_brightly(self) -> None:
        random, (means, cover) = self.random, self._means(self.objects)
        colours = means.copy()
        roofs = (cover == Cover.BUILDING) & (random.random(len(cover)) < random.uniform(-0.2, 1))
        colours[roofs] = _ROOFS[random.choice(len(_ROOFS), roofs.sum(), p=random.dirichlet([0.6] * len(_ROOFS)))]
        if self.chance(0.3):
            bare = np.isin(cover, (Cover.SOIL, Cover.ROAD, Cover.PAVING)) | (
                (cover == Cover.GRASS) & (random.random(len(cover)) < 0.5)
            )
            colours[bare] = _RED_SOIL * np.exp(random.normal(0, 0.15, 3)) * self.around(0.6, 1.3)
        elif self.chance(0.35):  # Yards of concrete in place of lawns.
            colours[(cover == Cover.GRASS) & (random.random(len(cover)) < 0.7)] = self.around(0.12, 0.3)
        colours[np.isin(cover, (Cover.TREE, Cover.GRASS)), 0] *= self.around(0.55, 1.1)
        colours *= np.exp(random.normal(0, 0.15, (len(cover), 1)) + random.normal(0, 0.05, colours.shape))
        self.reflectance *= 1 / blurred((means / colours).astype(np.float32).take(self.objects, axis=0), 0.6)

    def _weather(self) -> None:
        """Stains and grain, which the simulator's surfaces have too little of."""
        stains = self._noise(self.around(0.6, 1.5)) * self.around(0.02, 0.2)
        stains += self._noise(self.around(2, 8)) * self.around(0.02, 0.2)
        tint = self._noise(self.around(2, 10))[..., None] * (self.around(0.02, 0.2) * (_FROM_BLUE - 0.5))
        self.reflectance *= np.exp((stains[..., None] + tint) * (self.cover != Cover.WATER)[..., None])

    def _lower_the_sun(self) -> None:
        """Roofs shade their far slopes, and tall things, some outside the picture, shade whole streets."""
        random = self.random
        if self.chance(0.4):
            means, cover = self._means(self.faces)
            whole = self._means(self.objects)[0].sum(axis=1)[self.objects]
            is_far = (cover == Cover.BUILDING)[self.faces] & (means.sum(axis=1)[self.faces] < 0.88 * whole)
            self.shadow |= is_far
        self.has_low_sun = self.chance(0.35)
        if self.has_low_sun:
            cast, bearing = np.zeros((SIDE, SIDE), np.uint8), random.uniform(0, 180)
            for _ in range(random.integers(2, 9)):
                sides = (self.around(50, 300), self.around(20, 150))
                box = cv2.boxPoints((random.uniform(0, SIDE, 2).tolist(), sides, bearing + random.normal(0, 10)))
                cv2.fillConvexPoly(cast, box.astype(np.int32), 1)
            if self.chance(0.3):  # The sun reaches only these, and the roofs.
                cast = 1 - cv2.erode(cast, np.ones((25, 25), np.uint8))
            is_tall = random.random(self.objects.max() + 1) < random.uniform(0.2, 1)
            self.shadow |= (cast > 0) & ~(is_tall[self.objects] & (self.cover == Cover.BUILDING) & ~self.shadow)

    def _daylight(self) -> Array:
        """Shade is lit by the sky, less of it in nooks, and by the sunlit ground around, whose hue it takes."""
        shade = blurred(self.shadow, self.around(0.4, 1.5))[..., None]
        sky = self.around(0.08, 0.45) * np.exp(-self.random.uniform(0, 0.8) * _FROM_BLUE)
        if self.has_low_sun:  # It is weak and yellow.
            sky = self.around(0.25, 0.55) * np.exp(-self.random.uniform(0.3, 0.8) * _FROM_BLUE)
        elif self.chance(0.3):  # White clouds fill shadows with light of no colour.
            sky = np.full(3, self.around(0.15, 0.4))
        nooks = blurred(np.isin(self.cover, (Cover.BUILDING, Cover.TREE)), 4)
        openness = np.exp(self._noise(8) * self.random.uniform(0, 0.3) - nooks * self.random.uniform(0, 0.8))
        around = cv2.resize(blurred(_shrunk(self.reflectance * (1 - shade), 8), 1.5), (SIDE, SIDE))
        ambient = np.minimum(sky.astype(np.float32) * openness[..., None] + around * self.random.uniform(0, 0.6), 0.6)
        haze = self.around(0.001, 0.04) * np.exp(-self.random.uniform(0, 1.2) * _FROM_BLUE)
        return np.asarray(self.reflectance * (1 - (1 - ambient) * shade) + haze, np.float32)

    def _printed(self, radiance: Array) -> Array:
        """White balance, exposure, a tone curve, saturation, sharpening and JPEG."""
        random, sample = self.random, radiance[::4, ::4]
        cast = sample.mean(axis=(0, 1)) / sample.mean()
        gains = cast ** -random.uniform(0, 0.6) * np.exp(random.normal(0, 0.04, 3))
        white = np.quantile(sample, random.uniform(0.95, 1)) * self.around(0.9, 1.6)
        gains /= np.sqrt(white * sample.mean() * self.around(2.5, 6))
        tones = np.clip(radiance * gains.astype(np.float32), 0, 1) ** np.float32(random.uniform(0.4, 0.75))
        tones += random.uniform(-0.2, 1) * (tones**2 * (3 - 2 * tones) - tones)
        if self.shadow.mean() > 0.01 and self.chance(0.4):
            black = np.quantile(tones[::4, ::4], self.around(0.002, 0.04)) * random.uniform(0.6, 1)
            tones = (tones - black) / (1 - black)
        grey = (tones @ np.full(3, 1 / 3, np.float32))[..., None]
        tones = grey + self.around(0.75, 1.6) * (tones - grey)
        if self.chance(0.4):
            tones += self.around(0.2, 1) * (tones - blurred(tones, self.around(0.7, 1.6)))
        if self.chance(0.35):  # Orthophotos often have no black, and flatten their darkest tones.
            toe = self.around(0.1, 0.25) * np.exp(-random.uniform(-0.05, 0.5) * _FROM_BLUE)
            tones = np.hypot(np.maximum(tones, 0), toe.astype(np.float32))
        picture = np.clip(255 * tones + 0.5, 1, 255).astype(np.uint8)
        if self.chance(0.6):
            quality = (cv2.IMWRITE_JPEG_QUALITY, int(random.integers(70, 96)))
            picture = cv2.imdecode(cv2.imencode(".jpg", picture, quality)[1], cv2.IMREAD_COLOR)
        is_resampled = self.chance(0.08)
        return np.maximum(picture, 1) + is_resampled * random.random(picture.shape, np.float32)


def _shrunk(image: Array, ratio: float) -> Array:
    side = round(SIDE / ratio)
    return np.asarray(cv2.resize(image.astype(np.float32), (side, side), interpolation=cv2.INTER_AREA))

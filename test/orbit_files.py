"""A small Sentinel-1 product with an orbit, over any terrain. It shares no geometry code with the package."""

from dataclasses import dataclass, replace

import numpy as np
from product_files import write_text
from support import write_raster

LIGHT, RADIUS, INTERVAL, SPACING, DIVISOR = 299792458.0, 7.075e6, 1.47e-3, 10.0, 4000.0
START = np.datetime64("2022-03-01T23:59:59.900000")


def xyz(longitude, latitude, height):
    east, north = np.radians(longitude), np.radians(latitude)
    radius = 6378137 / np.sqrt(1 - 0.00669437999014 * np.sin(north) ** 2)
    across = (radius + height) * np.cos(north)
    up = (radius * (1 - 0.00669437999014) + height) * np.sin(north)
    return np.stack([across * np.cos(east), across * np.sin(east), up], axis=-1)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def tags(**values):
    listed = {name: " ".join(map(str, np.atleast_1d(value))) for name, value in values.items()}
    return "".join(f"<{name}>{text}</{name}>" for name, text in listed.items())


@dataclass(frozen=True)
class Pass:
    """A circular orbit whose image has `place` at sea level in its middle. Ground is given in metres from there."""

    place: tuple = (10.2, 46.3)
    heading: float = 193
    shape: tuple = (240, 300)
    #: Degrees at the Earth's centre between the track and the place. 4.4 gives an incidence of about 39 degrees.
    offset: float = 4.4

    def degrees(self, east, north):
        return self.place[0] + east / 111200 / np.cos(np.radians(self.place[1])), self.place[1] + north / 111200

    def metres(self, longitude, latitude):
        east = (longitude - self.place[0] + 180) % 360 - 180
        return east * 111200 * np.cos(np.radians(self.place[1])), (latitude - self.place[1]) * 111200

    def _axes(self):
        up = unit(xyz(*self.place, 0))
        east = unit(np.cross([0, 0, 1], up))
        forward = np.cos(np.radians(self.heading)) * np.cross(up, east) + np.sin(np.radians(self.heading)) * east
        return np.cos(np.radians(self.offset)) * up - np.sin(np.radians(self.offset)) * np.cross(forward, up), forward

    def satellite(self, seconds):
        angle, (up, forward) = (np.asarray(seconds)[..., None] - self.shape[0] / 2 * INTERVAL) / 940, self._axes()
        return RADIUS * (np.cos(angle) * up + np.sin(angle) * forward)

    def conversion(self, seconds):
        """The first slant range, and the polynomial from there. As over real hills, it drifts with time."""
        middle = np.linalg.norm(self.satellite(self.shape[0] / 2 * INTERVAL) - xyz(*self.place, 0))
        return middle - self.shape[1] / 2 * SPACING / 1.6, [40 * seconds, 1.6, -1.5e-6]

    def locate(self, points):
        """The line, the pixel and the unit vector to the satellite."""
        up, forward = self._axes()
        seconds = 940 * np.arctan2(points @ forward, points @ up) + self.shape[0] / 2 * INTERVAL
        sight = self.satellite(seconds) - points
        origin, (shift, slope, bend) = self.conversion(seconds)
        beyond = np.linalg.norm(sight, axis=-1) - origin
        line = (seconds - (beyond - self.shape[1] / 2 * SPACING / 1.6) / LIGHT) / INTERVAL
        return line, (shift + slope * beyond + bend * beyond**2) / SPACING, unit(sight)

    def brightness(self, terrain, gamma=lambda east, north: 0.1, step=4.0):
        """Beta-nought, summed from small facets. It knows slopes that face away, but no cast shadow."""
        half = 0.75 * SPACING * max(self.shape)
        east, north = np.meshgrid(*[np.arange(-half, half, step)] * 2)
        points = xyz(*self.degrees(east, north), terrain(east, north))
        line, pixel, sight = self.locate(points)
        lit = np.maximum((np.cross(*np.gradient(points, axis=(1, 0))) * sight).sum(axis=-1), 0) * gamma(east, north)
        along = INTERVAL / 940 * np.linalg.norm(xyz(*self.place, 0)) * np.cos(np.radians(self.offset))
        return spread(self.shape, line, pixel, lit) / (along * SPACING / 1.6)

    def write_dem(self, path, terrain, cell=20.0, half=1000.0, **options):
        centres = np.arange(-half + cell / 2, half, cell)
        (west, top), (x, y) = self.degrees(-half, half), self.degrees(cell - half, half - cell)
        heights = terrain(*np.meshgrid(centres, -centres)).astype("f4")
        return write_raster(path, heights, (west, x - west, 0, top, 0, y - top), **{"epsg": 4326, **options})

    def write(self, parent, brightness, noise="", version="003.40", facts="", dn=400.0):
        """`brightness` has beta-nought by channel, of which sigma-nought is 0.64."""
        folder = parent / f"S1A_IW_GRDH_1SDV_20220301T235959_{self.heading:.0f}.SAFE"
        (folder / "measurement").mkdir(parents=True)
        links, (height, width) = "", self.shape
        table = tags(pixel=[0, width], sigmaNought=[DIVISOR / 0.8] * 2, betaNought=[DIVISOR] * 2, dn=[dn] * 2)
        vectors = "".join(f"<calibrationVector>{tags(line=row)}{table}</calibrationVector>" for row in (0, height))
        for channel, values in brightness.items():
            stem = f"s1a-iw-grd-{channel.lower()}-001"
            numbers = np.clip(np.rint(DIVISOR * np.sqrt(values)), 1, 65535).astype("u2")
            write_raster(folder / f"measurement/{stem}.tiff", numbers, None)
            write_text(folder / f"annotation/{stem}.xml", f"<product>{self._annotation()}{facts}</product>")
            tables = folder / "annotation/calibration"
            write_text(tables / f"calibration-{stem}.xml", f"<calibrationVectorList>{vectors}</calibrationVectorList>")
            if noise:
                write_text(tables / f"noise-{stem}.xml", f"<noise>{noise}</noise>")
            links += f'<fileLocation href="./measurement/{stem}.tiff"/>'
        direction = "DESCENDING" if 90 < self.heading < 270 else "ASCENDING"
        orbit = tags(startTime=START, relativeOrbitNumber=22, **{"pass": direction})
        write_text(
            folder / "manifest.safe",
            f"""<XFDU><familyName>SENTINEL-1</familyName><software name="Sentinel-1 IPF" version="{version}"/>
            {tags(mode="IW", productType="GRD")}{orbit}{links}</XFDU>""",
        )
        return folder

    def _annotation(self):
        def time(seconds):
            return START + np.timedelta64(seconds, "s")

        orbit = "".join(
            f"<orbit>{tags(time=time(at))}<position>{tags(**dict(zip('xyz', self.satellite(at))))}</position></orbit>"
            for at in range(-70, 80, 10)
        )
        records = "".join(
            f"<coordinateConversion>{tags(azimuthTime=time(at), sr0=origin, srgrCoefficients=terms)}"
            "</coordinateConversion>"
            for at in range(-2, 6)
            for origin, terms in [self.conversion(at)]
        )
        places = self.degrees(*(np.indices((4, 4)).reshape(2, -1) - 1.5) * SPACING * max(self.shape) / 3)
        points = "".join(
            f"<geolocationGridPoint>{tags(line=line, pixel=pixel, longitude=x, latitude=y, height=0)}"
            "</geolocationGridPoint>"
            for x, y, line, pixel in zip((places[0] + 180) % 360 - 180, places[1], *self.locate(xyz(*places, 0))[:2])
        )
        image = tags(productFirstLineUtcTime=START, azimuthTimeInterval=INTERVAL, rangePixelSpacing=SPACING)
        image += tags(numberOfLines=self.shape[0], numberOfSamples=self.shape[1])
        return tags(orbitList=orbit, imageInformation=image, coordinateConversionList=records) + points


def spread(shape, lines, pixels, amounts):
    """An image in which each amount is shared among the four pixels around its position."""
    image = np.zeros(shape[0] * shape[1])
    for rows in (np.floor(lines), np.floor(lines) + 1):
        for columns in (np.floor(pixels), np.floor(pixels) + 1):
            inside = (rows >= 0) & (rows < shape[0]) & (columns >= 0) & (columns < shape[1])
            shares = amounts * (1 - abs(rows - lines)) * (1 - abs(columns - pixels))
            image += np.bincount((rows * shape[1] + columns)[inside].astype(int), shares[inside], len(image))
    return image.reshape(shape)


def with_nearest_conversion(geometry):
    """The package's geometry, with steps from one range conversion to the next."""
    middles = (geometry.conversion_times[1:] + geometry.conversion_times[:-1]) / 2
    origins, conversions = (np.repeat(v, 2, axis=0)[1:-1] for v in (geometry.conversion_origins, geometry.conversions))
    times = np.repeat(middles, 2)
    return replace(geometry, conversion_times=times, conversion_origins=origins, conversions=conversions)

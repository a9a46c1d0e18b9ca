"""Small Sentinel-1, Sentinel-2 and Landsat products, laid out as their makers' specifications describe them."""

import json
import tarfile
import zipfile

import numpy as np
from osgeo import gdal
from support import wkt, write_raster

S2_BANDS = ("B01", "B02", "B03", "B04", "B05", "B06", "B07", "B08", "B8A", "B09", "B10", "B11", "B12")
S2_METRES = dict(zip(S2_BANDS, (60, 10, 10, 10, 20, 20, 20, 10, 20, 60, 60, 20, 20)))
S2_SIDE, WEST, NORTH = 48, 600000, 4000020
LANDSAT_SHAPE, LANDSAT_TRANSFORM = (24, 30), (WEST, 30, 0, NORTH, 0, -30)
LANDSAT_BANDS = {"OLI_TIRS": (1, 2, 3, 4, 5, 6, 7), "ETM": (1, 2, 3, 4, 5, 7), "TM": (1, 2, 3, 4, 5, 7)}
S1_SHAPE = (40, 60)
CLEAR = 0b0101010101000000


def numbers(shape, seed, low=1200, high=5000):
    return np.random.default_rng(seed).integers(low, high, shape).astype("u2" if high > 256 else "u1")


def write_text(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def write_jp2(path, values, **place):
    path.parent.mkdir(parents=True, exist_ok=True)
    place = place or {"transform": None}
    write_raster(path, values, driver="JP2OpenJPEG", options=["QUALITY=100", "REVERSIBLE=YES", "YCC=NO"], **place)


def packed(folder, archive, top=None):
    """A folder as a zip or a tar, by the archive's name, under the folder `top`."""
    top = folder.name if top is None else top
    if ".tar" in archive.name or archive.suffix == ".tgz":
        with tarfile.open(archive, "w:gz" if archive.name.endswith("gz") else "w") as file:
            file.add(folder, top or ".")
    else:
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
            for path in sorted(folder.rglob("*")):
                file.write(path, f"{top}/{path.relative_to(folder).as_posix()}".lstrip("/"))
    return archive


def sentinel2_numbers(band):
    """The first 60 m are fill."""
    values = numbers((S2_SIDE * 10 // S2_METRES[band],) * 2, S2_BANDS.index(band))
    values[:, : 60 // S2_METRES[band]] = 0
    return values


def write_sentinel2(parent, level="L2A", baseline="05.09", classes=None, values=sentinel2_numbers, side=S2_SIDE):
    """Each band's offset is 1000 and its `band_id`. L1C has a cloud in the last 60 m of the first 60 m of rows."""
    folder = parent / f"S2B_MSI{level}_20230821T221941_N{baseline.replace('.', '')}_R029_T39SWA_20230822T021825.SAFE"
    granule, files = f"GRANULE/{level}_T39SWA_A042640_20230821T221944", {}
    for band in S2_BANDS:
        if level == "L1C":
            files[f"{granule}/IMG_DATA/T39SWA_20230821T221941_{band}"] = values(band)
        elif band != "B10":
            files[f"{granule}/IMG_DATA/R{S2_METRES[band]}m/T39SWA_20230821T221941_{band}_{S2_METRES[band]}m"] = values(
                band
            )
    if level == "L2A":
        files[f"{granule}/IMG_DATA/R20m/T39SWA_20230821T221941_B04_20m"] = values("B04")[::2, ::2]
        vegetation = np.full((side // 2,) * 2, 4, "u1")
        files[f"{granule}/IMG_DATA/R20m/T39SWA_20230821T221941_SCL_20m"] = vegetation if classes is None else classes
    for name, image in files.items():
        write_jp2(folder / f"{name}.jp2", image)
    kind, offset = ("BOA_", "BOA_ADD_OFFSET") if level == "L2A" else ("", "RADIO_ADD_OFFSET")
    offsets = [f'<{offset} band_id="{at}">{-1000 - at}</{offset}>' for at in range(13) if baseline >= "04.00"]
    root = f"n1:Level-{level[1:]}_User_Product"
    write_text(
        folder / f"MTD_MSI{level}.xml",
        f"""<?xml version="1.0" encoding="UTF-8"?>
        <{root} xmlns:n1="https://psd-14.sentinel2.eo.esa.int/PSD/User_Product_Level-{level[1:]}.xsd">
        <n1:General_Info><Product_Info><PRODUCT_TYPE>S2MSI{level[1:]}</PRODUCT_TYPE>
        <PROCESSING_BASELINE>{baseline}</PROCESSING_BASELINE>
        <Query_Options><PRODUCT_FORMAT>SAFE_COMPACT</PRODUCT_FORMAT></Query_Options>
        <Product_Organisation><Granule_List><Granule granuleIdentifier="tile" imageFormat="JPEG2000">
        {"".join(f"<IMAGE_FILE>{name}</IMAGE_FILE>" for name in files)}</Granule></Granule_List></Product_Organisation>
        </Product_Info><Product_Image_Characteristics>
        <Special_Values><SPECIAL_VALUE_TEXT>NODATA</SPECIAL_VALUE_TEXT><SPECIAL_VALUE_INDEX>0</SPECIAL_VALUE_INDEX>
        </Special_Values><Special_Values><SPECIAL_VALUE_TEXT>SATURATED</SPECIAL_VALUE_TEXT>
        <SPECIAL_VALUE_INDEX>65535</SPECIAL_VALUE_INDEX></Special_Values>
        <{kind}QUANTIFICATION_VALUE>10000</{kind}QUANTIFICATION_VALUE>{"".join(offsets)}
        </Product_Image_Characteristics></n1:General_Info></{root}>""",
    )
    sizes = "".join(
        f"""<Size resolution="{step}"><NROWS>{side * 10 // step}</NROWS><NCOLS>{side * 10 // step}</NCOLS></Size>
        <Geoposition resolution="{step}"><ULX>{WEST}</ULX><ULY>{NORTH}</ULY><XDIM>{step}</XDIM><YDIM>-{step}</YDIM>
        </Geoposition>"""
        for step in (10, 20, 60)
    )
    write_text(
        folder / granule / "MTD_TL.xml",
        f"""<Level-{level[1:]}_Tile_ID><Geometric_Info><Tile_Geocoding>
        <HORIZONTAL_CS_CODE>EPSG:32639</HORIZONTAL_CS_CODE>{sizes}
        </Tile_Geocoding></Geometric_Info></Level-{level[1:]}_Tile_ID>""",
    )
    write_text(folder / "manifest.safe", "<XFDU><familyName>SENTINEL</familyName><number>2B</number></XFDU>")
    if level == "L1C":
        _write_cloud_mask(folder / granule / "QI_DATA", baseline, side)
    return folder


def _write_cloud_mask(folder, baseline, side):
    if baseline >= "04.00":
        mask = np.zeros((side // 6, side // 6, 3), "u1")
        mask[0, -1, 1] = mask[3, 3, 2] = 1  # Cirrus, and snow.
        write_jp2(folder / "MSK_CLASSI_B00.jp2", mask)
        return
    east = WEST + 10 * side
    ring = f"{east - 60} {NORTH} {east} {NORTH} {east} {NORTH - 60} {east - 60} {NORTH - 60} {east - 60} {NORTH}"
    write_text(
        folder / "MSK_CLOUDS_B00.gml",
        f"""<eop:Mask xmlns:eop="http://www.opengis.net/eop/2.0" xmlns:gml="http://www.opengis.net/gml/3.2">
        <eop:maskMembers><eop:MaskFeature><eop:maskType>OPAQUE</eop:maskType><eop:extentOf><gml:Polygon><gml:exterior>
        <gml:LinearRing><gml:posList srsDimension="2">{ring}</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>
        </eop:extentOf></eop:MaskFeature></eop:maskMembers></eop:Mask>""",
    )


def landsat_numbers(band, sensor="OLI_TIRS", level="L2SP"):
    """The first two columns are fill."""
    is_byte = level != "L2SP" and sensor != "OLI_TIRS"
    values = numbers(LANDSAT_SHAPE, band, *((1, 255) if is_byte else (8000, 20000)))
    values[:, :2] = 0
    return values


def write_landsat(parent, craft=8, sensor="OLI_TIRS", level="L2SP", forms=("txt", "xml", "json"), quality=None):
    """At level 1, band N's factor is N / 100000, its offset -0.1, and the sun stands at 30 degrees."""
    stem = f"L{sensor[0].replace('O', 'C')}0{craft}_{level}_164035_20200601_20200825_02_T1"
    (folder := parent / stem).mkdir(parents=True)
    bands = LANDSAT_BANDS.get(sensor) or ((1, 2, 3, 4) if craft > 3 else (4, 5, 6, 7))
    if level != "L2SP":
        bands += {"OLI_TIRS": (8, 9, 10), "ETM": (8,), "TM": (6,)}.get(sensor, ())
    files = {f"FILE_NAME_BAND_{band}": f"{stem}_{'SR_' * (level == 'L2SP')}B{band}.TIF" for band in bands}
    for band, name in zip(bands, files.values()):
        values, transform = landsat_numbers(band, sensor, level), LANDSAT_TRANSFORM
        if band == 8:
            values, transform = values.repeat(2, 0).repeat(2, 1)[1:, 1:], (WEST + 7.5, 15, 0, NORTH - 7.5, 0, -15)
        write_raster(folder / name, values, transform)
    files["FILE_NAME_QUALITY_L1_PIXEL"] = f"{stem}_QA_PIXEL.TIF"
    quality = np.full(LANDSAT_SHAPE, CLEAR, "u2") if quality is None else quality
    write_raster(folder / f"{stem}_QA_PIXEL.TIF", quality, LANDSAT_TRANSFORM)

    def factors(scale, offset):
        return {
            f"REFLECTANCE_{kind}_BAND_{band}": value
            for band in bands
            for kind, value in (("MULT", scale or f"{band}.0E-05"), ("ADD", offset))
        }

    groups = {
        "PRODUCT_CONTENTS": {"LANDSAT_PRODUCT_ID": stem, "PROCESSING_LEVEL": level, **files},
        "IMAGE_ATTRIBUTES": {"SPACECRAFT_ID": f"LANDSAT_{craft}", "SENSOR_ID": sensor, "SUN_ELEVATION": "30.0"},
        **({"LEVEL2_SURFACE_REFLECTANCE_PARAMETERS": factors("2.75e-05", "-0.2")} if level == "L2SP" else {}),
        "LEVEL1_PROCESSING_RECORD": {"PROCESSING_LEVEL": "L1TP", "FILE_NAME_BAND_1": "another_B1.TIF"},
        "LEVEL1_RADIOMETRIC_RESCALING": factors(None, "-0.1"),
    }

    def written(group, item):
        inner = (group.format(name, "".join(item.format(*p) for p in pairs.items())) for name, pairs in groups.items())
        return group.format("LANDSAT_METADATA_FILE", "".join(inner))

    texts = {
        "txt": written("GROUP = {0}\r\n{1}END_GROUP = {0}\r\n", '  {0} = "{1}"\r\n') + "END\r\n",
        "xml": written("<{0}>{1}</{0}>", "<{0}>{1}</{0}>"),
        "json": json.dumps({"LANDSAT_METADATA_FILE": groups}),
    }
    for form in forms:
        (folder / f"{stem}_MTL.{form}").write_bytes(texts[form].encode())
    return folder


def sentinel1_numbers(channel, shape=S1_SHAPE):
    """The first three columns are fill."""
    values = numbers(shape, sum(channel.encode()), 20, 400)
    values[:, :3] = 0
    return values


def sentinel1_divisors(channel, rows, columns):
    return 500 + 50 * (channel[0] != channel[1]) + 0.5 * rows + 2 * columns


def sentinel1_place(rows, columns):
    return 51 + columns * 1e-4 + rows * 2e-5, 36 - rows * 1e-4


def write_sentinel1(parent, channels=("VV", "VH"), mode="IW", kind="GRD", values=sentinel1_numbers):
    folder = parent / f"S1A_{mode}_{kind}H_1SDV_20210401T052623_20210401T052648_026269_032297_ECC8.SAFE"
    (folder / "measurement").mkdir(parents=True)
    links = ""
    for number, channel in enumerate(channels, 1):
        stem = f"s1a-{mode}-{kind}-{channel}-20210401t052623-20210401t052648-026269-032297-00{number}".lower()
        image = values(channel)
        rows, columns = (np.linspace(0, side - 1, 4).astype(int) for side in image.shape)
        points = [(row, column, *sentinel1_place(row, column)) for row in rows.tolist() for column in columns.tolist()]
        control = [gdal.GCP(x, y, 0, column, row) for row, column, x, y in points]
        path = folder / f"measurement/{stem}.tiff"
        write_raster(path, image, None, edit=lambda data, control=control: data.SetGCPs(control, wkt(4326)))
        grid = "".join(
            f"""<geolocationGridPoint><line>{row}</line><pixel>{column}</pixel><latitude>{y}</latitude>
            <longitude>{x}</longitude><height>0</height></geolocationGridPoint>"""
            for row, column, x, y in points
        )
        write_text(
            folder / f"annotation/{stem}.xml",
            f"""<product><imageAnnotation><imageInformation><numberOfSamples>{image.shape[1]}</numberOfSamples>
            <numberOfLines>{image.shape[0]}</numberOfLines></imageInformation></imageAnnotation>{grid}</product>""",
        )
        vectors = "".join(
            f"""<calibrationVector><line>{row}</line><pixel>{" ".join(map(str, columns))}</pixel>
            <sigmaNought>{" ".join(map(str, sentinel1_divisors(channel, row, columns)))}</sigmaNought>
            <betaNought>1 1 1 1</betaNought></calibrationVector>"""
            for row in rows
        )
        write_text(
            folder / f"annotation/calibration/calibration-{stem}.xml",
            f"<calibration><calibrationVectorList>{vectors}</calibrationVectorList></calibration>",
        )
        links += f'<fileLocation href="./measurement/{stem}.tiff"/><fileLocation href="./annotation/{stem}.xml"/>'
    write_text(
        folder / "manifest.safe",
        f"""<xfdu:XFDU xmlns:xfdu="urn:x" xmlns:safe="urn:s" xmlns:l1="urn:l">
        <safe:familyName>SENTINEL-1</safe:familyName>
        <l1:mode>{mode}</l1:mode><l1:productType>{kind}</l1:productType>{links}</xfdu:XFDU>""",
    )
    return folder

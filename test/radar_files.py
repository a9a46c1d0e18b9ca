"""Radar products, written as their makers' documentation describes them."""

import struct

import numpy as np
from osgeo import gdal

from girih.core.base.radar.matrices import element_names, to_stack

SHAPE = (22, 31)
MAP_INFO = "map info = {UTM, 1, 1, 500000, 4000000, 10, 10, 39, North, WGS-84}"
TRANSFORM = (500000, 10, 0, 4000000, 0, -10)
_ENVI_TYPES = {"i2": 2, "f4": 4, "c8": 6, "u2": 12}


def scattering(shape=SHAPE, seed=0):
    """Complex HH, HV, VH and VV."""
    noise = np.random.default_rng(seed).normal(size=(4, *shape, 2)).astype("f4").view("c8")[..., 0]
    return noise[0] * 0.3, noise[1] * 0.1, noise[1] * 0.1 + noise[2] * 0.01, noise[0] * 0.2 + noise[3] * 0.2


def products(*vector):
    k = np.stack(vector, axis=-1)
    return to_stack(k[..., :, None] * k[..., None, :].conj()).astype("f4")


def coherency(hh, hv, vh, vv):
    return products(hh + vv, hh - vv, hv + vh) / 2


def covariance(hh, hv, vh, vv):
    return products(hh, (hv + vh) / np.sqrt(2), vv)


def named(stack, letter):
    return dict(zip(element_names(letter, int(stack.shape[2] ** 0.5)), np.moveaxis(stack, 2, 0)))


def write_envi(data, header, values, order="<", extra=""):
    values.astype(values.dtype.newbyteorder(order)).tofile(data)
    if header:
        header.write_text(
            f"ENVI\ndescription = {{\nA test = 1}}\nsamples = {values.shape[1]}\nlines   = {values.shape[0]}\n"
            f"bands = 1\nheader offset = 0\ndata type = {_ENVI_TYPES[values.dtype.str[1:]]}\ninterleave = bsq\n"
            f"byte order = {int(order == '>')}\n{extra}\n"
        )


def write_folder(folder, planes, order="<", headers=".bin.hdr", config=True, extra=MAP_INFO):
    folder.mkdir(parents=True)
    for name, values in planes.items():
        write_envi(folder / f"{name}.bin", headers and folder / f"{name}{headers}", values, order, extra)
    if config:
        rows, columns = values.shape
        (folder / "config.txt").write_text(f"Nrow\n{rows}\n---------\nNcol\n{columns}\n---------\nPolarType\nfull\n")
    return folder


def dimap(planes, units=None, extra="", stem="x"):
    rows, columns = next(iter(planes.values())).shape
    files, bands = (
        "",
        "<Spectral_Band_Info><BAND_NAME>v</BAND_NAME><VIRTUAL_BAND>true</VIRTUAL_BAND></Spectral_Band_Info>",
    )
    for index, (name, values) in enumerate(planes.items(), 1):
        files += (
            f'<Data_File><DATA_FILE_PATH href="{stem}.data/{name}.hdr"/><BAND_INDEX>{index}</BAND_INDEX></Data_File>'
        )
        bands += f"""<Spectral_Band_Info><BAND_INDEX>{index}</BAND_INDEX><BAND_NAME>{name}</BAND_NAME>
            <DATA_TYPE>{values.dtype.name}</DATA_TYPE><PHYSICAL_UNIT>{(units or {}).get(name, "")}</PHYSICAL_UNIT>
            <SCALING_FACTOR>1.0</SCALING_FACTOR><NO_DATA_VALUE_USED>true</NO_DATA_VALUE_USED>
            <NO_DATA_VALUE>0.0</NO_DATA_VALUE></Spectral_Band_Info>"""
    return f"""<?xml version="1.0" encoding="ISO-8859-1"?>\n<Dimap_Document name="Sáo.dim">{extra}
        <Raster_Dimensions><NCOLS>{columns}</NCOLS><NROWS>{rows}</NROWS></Raster_Dimensions>
        <Data_Access>{files}</Data_Access><Image_Interpretation>{bands}</Image_Interpretation></Dimap_Document>"""


def write_dim(folder, planes, units=None, extra="", map_info=MAP_INFO):
    (folder / "x.data").mkdir(parents=True)
    for name, values in planes.items():
        write_envi(folder / f"x.data/{name}.img", folder / f"x.data/{name}.hdr", values, ">", map_info)
    (folder / "x.dim").write_text(dimap(planes, units, extra), "latin-1")
    return folder / "x.dim"


def add_snap_tag(path, xml):
    """Append a copy of a classic TIFF's directory, with tag 65000 added, and point the file at it."""
    data = bytearray(path.read_bytes())
    order = "<" if data[:2] == b"II" else ">"
    (start,) = struct.unpack_from(f"{order}I", data, 4)
    (count,) = struct.unpack_from(f"{order}H", data, start)
    text = xml.encode("latin-1") + b"\0"
    entries = data[start + 2 : start + 2 + 12 * count] + struct.pack(f"{order}HHII", 65000, 2, len(text), len(data))
    data += text + bytes((len(data) + len(text)) % 2)
    struct.pack_into(f"{order}I", data, 4, len(data))
    path.write_bytes(data + struct.pack(f"{order}H", count + 1) + entries + bytes(4))
    return path


def cross_terms(hh, hv, vh, vv):
    channels = {"HH": hh, "HV": (hv + vh) / 2, "VV": vv}
    terms = {a + b: channels[a] * channels[b].conj() for a in channels for b in channels if a <= b}
    return {
        name: values.real.astype("f4") if name[:2] == name[2:] else values.astype("c8")
        for name, values in terms.items()
    }


def write_uavsar(folder, terms, kind="grd"):
    folder.mkdir(parents=True)
    lines = ["; a comment = 1", "val_endi (&) = LITTLE ENDIAN"]
    for term, values in terms.items():
        values.tofile(folder / f"site_L090{term}_CX_01.{kind}")
        lines += [f"{each}{term}   = site_L090{term}_CX_01.{each} ; File Size 1 bytes" for each in ("grd", "mlc")]
    grid = {"set_rows (pixels)": len(values), "set_cols (pixels)": values.shape[1], "row_addr (deg)": 38.5}
    grid |= {"col_addr (deg)": -121.5, "row_mult (deg/pixel)": -0.5e-4, "col_mult (deg/pixel)": 0.5e-4}
    lines += [f"{kind}_pwr.{key}    = {value} ; what it is" for key, value in grid.items()]
    (folder / "site_L090_CX_01.ann").write_text("\n".join(lines))
    return folder / "site_L090_CX_01.ann"


def write_gcov(path, layers):
    """NetCDF-4 is HDF5, and GDAL writes complex numbers in it as NISAR does: a compound of r and i."""
    dataset = gdal.GetDriverByName("netCDF").CreateMultiDimensional(str(path))
    group = dataset.GetRootGroup()
    for name in ("science", "LSAR", "GCOV", "grids", "frequencyA"):
        group = group.CreateGroup(name)
    rows, columns = next(iter(layers.values())).shape
    axes = [group.CreateDimension(name, None, None, size) for name, size in (("y", rows), ("x", columns))]
    kinds = {"f4": gdal.GDT_Float32, "c8": gdal.GDT_CFloat32, "f8": gdal.GDT_Float64, "u1": gdal.GDT_Byte}

    def add(name, dimensions, values):
        array = group.CreateMDArray(name, dimensions, gdal.ExtendedDataType.Create(kinds[values.dtype.str[1:]]))
        array.Write(values.tobytes())
        return array

    for name, values in layers.items():
        add(name, axes, values)
    add("yCoordinates", axes[:1], 3999995 - 10.0 * np.arange(rows))
    add("xCoordinates", axes[1:], 500005 + 10.0 * np.arange(columns))
    projection = add("projection", [], np.zeros((), "u1"))
    projection.CreateAttribute("epsg_code", [], gdal.ExtendedDataType.Create(gdal.GDT_Int32)).Write(32639)
    return path

"""For scripts/wine, where there are no bindings of GDAL: a test that touches them is skipped, and the others run."""

import pytest


class _Absent:
    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        if name.isupper() or name.startswith(("GDT_", "GCI_", "GRIORA_", "GRA_", "wkb", "OFT")):
            return name  # Modules put constants in tables as they load.
        pytest.skip("GDAL is absent", allow_module_level=True)


gdal = gdal_array = ogr = osr = _Absent()

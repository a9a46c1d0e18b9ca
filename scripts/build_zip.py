"""Build the plugin's zip, dist/girih-VERSION.zip, or the file named. Needs only Python: python3 scripts/build_zip.py"""

from __future__ import annotations

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHIPPED = (
    "LICENSE",
    "README.md",
    "metadata.txt",
    "__init__.py",
    "plugin.py",
    "algorithms/**/*.py",
    "panel/*.py",
    "core/**/*",
    "docs/**/*",
    "i18n/*.qm",
    "i18n/*.ts",
    "icons/*.svg",
    "models/*.model3",
)
PUBLISHERS_KEYS = ("author", "email", "homepage", "repository", "tracker")


def shipped_files() -> list[Path]:
    files = {file.relative_to(ROOT) for pattern in SHIPPED for file in ROOT.glob(pattern) if file.is_file()}
    return sorted(file for file in files if not any(part.startswith((".", "__pycache__")) for part in file.parts))


def main() -> None:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    general = metadata["general"]
    target = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "dist" / f"girih-{general['version']}.zip"
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for file in shipped_files():
            # A fixed date and mode: the same source gives the same zip, and no file is executable.
            entry = zipfile.ZipInfo(f"girih/{file.as_posix()}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, (ROOT / file).read_bytes(), zipfile.ZIP_DEFLATED)
    print(f"{target} ({target.stat().st_size / 1e6:.1f} MB)")
    if unset := [key for key in PUBLISHERS_KEYS if not general.get(key)]:
        print(f"Before uploading it to the plugin repository, fill in metadata.txt: {', '.join(unset)}.")


if __name__ == "__main__":
    main()

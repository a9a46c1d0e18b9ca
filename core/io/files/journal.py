"""A job's last renames, noted before they are made, so that a later job can undo them. Standard library only.

Each of the job's scratch folders gets a copy. The first is the one that counts: removing it commits the renames.
"""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path

_NAME = "journal"


def write_journal(scratches: Sequence[Path], renames: Sequence[tuple[Path, Path]]) -> None:
    """Each (source, destination) leads into or out of one of the scratch folders."""
    signatures = [_signature(source) for source, _ in renames]
    for scratch in reversed(scratches):
        entries = [[_relative(path, scratch) for path in rename] for rename in renames]
        content = {"first": _relative(scratches[0], scratch), "renames": entries, "signatures": signatures}
        with (scratch / _NAME).open("w", encoding="ascii") as file:
            json.dump(content, file)
            file.flush()
            os.fsync(file.fileno())


def remove_journal(scratches: Sequence[Path]) -> None:
    for scratch in scratches:
        (scratch / _NAME).unlink(missing_ok=True)


def roll_back(scratch: Path) -> None:
    """Undo what a killed job had renamed, in all its folders. Files that have changed since then stay."""
    try:
        content = json.loads((scratch / _NAME).read_text("ascii"))
        first = _absolute(content["first"], scratch)
        renames = [
            (_absolute(source, scratch), _absolute(destination, scratch), signature)
            for (source, destination), signature in zip(content["renames"], content["signatures"])
        ]
    except (FileNotFoundError, ValueError, LookupError, TypeError):  # The job had not begun to rename, or was done.
        return
    prefix = scratch.name.rpartition("-")[0]
    if not first.name.startswith(prefix) or not (first / _NAME).exists():
        return
    for source, destination, signature in reversed(renames):
        is_made = signature and not os.path.lexists(source) and _signature(destination) == signature
        if is_made and (_is_staged_for(source, destination, prefix) or _is_staged_for(destination, source, prefix)):
            os.replace(destination, source)
    remove_journal([first])


def _is_staged_for(staged: Path, place: Path, prefix: str) -> bool:
    """A journal may lie in a folder that others write to, so it moves only what a job would have moved."""
    scratch = staged.parent.resolve().parent
    return scratch.name.startswith(prefix) and scratch.parent == place.parent.resolve()


def _signature(path: Path) -> list[int]:
    if not os.path.lexists(path):
        return []
    status = path.lstat()
    return [status.st_size, status.st_mtime_ns]


def _relative(path: Path, scratch: Path) -> str:
    """So that the folder may be renamed, or be mounted elsewhere."""
    try:
        return os.path.relpath(path, scratch)
    except ValueError:  # It is on another drive.
        return str(path)


def _absolute(name: str, scratch: Path) -> Path:
    return Path(os.path.abspath(scratch / name))

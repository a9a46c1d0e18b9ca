"""The commands that a page of the manual gives as examples, for the tests and the pictures."""

from __future__ import annotations

import re
import shlex
from pathlib import Path
from typing import Any, NamedTuple


class Command(NamedTuple):
    algorithm: str
    #: A name that is repeated has a list of values.
    parameters: dict[str, Any]
    #: What follows `qgis_process`.
    arguments: list[str]


def commands_in(page: Path) -> list[Command]:
    """The runs of Girih's algorithms in the page's `sh` blocks. What cannot run on simulated files is in others."""
    blocks = re.findall(r"```sh\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    lines = "".join(blocks).replace("\\\n", " ").splitlines()
    return [_parsed(line) for line in lines if line.strip().startswith("qgis_process run girih:")]


def _parsed(line: str) -> Command:
    arguments = shlex.split(line, comments=True)[1:]
    _, algorithm, separator, *settings = arguments
    if separator != "--":
        raise ValueError(f"The parameters must follow -- in: {line}")
    values: dict[str, list[str]] = {}
    for name, _, value in (setting.partition("=") for setting in settings):
        values.setdefault(name, []).append(value)
    parameters = {name: given[0] if len(given) == 1 else given for name, given in values.items()}
    return Command(algorithm.removeprefix("girih:"), parameters, arguments)

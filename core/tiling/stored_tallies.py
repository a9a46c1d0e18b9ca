"""Tables with rows by segment, kept on disk: written by tile, and read back in groups of whole segments."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import TypeVar

from ..methods.metrics.overlap import Pairs
from ..methods.metrics.spread import OutlineTally, Spread
from .plan import Tile
from .store import Store

Tally = TypeVar("Tally", Pairs, OutlineTally, Spread)


def save_tally(store: Store, tile: Tile, tally: Pairs | OutlineTally | Spread) -> int:
    """Returns its size in bytes."""
    columns = [getattr(tally, column.name) for column in fields(tally)]
    store.save(f"{type(tally).__name__}-{tile.number}", *columns)
    return sum(column.nbytes for column in columns)


@dataclass(frozen=True)
class StoredTallies:
    store: Store
    #: The numbers of the tiles that saved theirs.
    tiles: Sequence[int]
    group_count: int
    poll: Callable[[], None]

    def groups(self, kind: type[Tally]) -> Iterator[Tally]:
        for group in range(self.group_count):
            yield kind.total(self._part(kind, tile, group) for tile in self.tiles)

    def _part(self, kind: type[Tally], tile: int, group: int) -> Tally:
        self.poll()
        columns = self.store.load(f"{kind.__name__}-{tile}", len(fields(kind))) or []
        # Scrambling spreads ids evenly even where they are all multiples of something.
        chosen = (columns[0].astype("uint64") * 2654435761 >> 16) % self.group_count == group
        return kind(*(column[chosen] for column in columns))

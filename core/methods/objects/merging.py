"""Merges leaves into one binary tree, the likeliest neighbours first. Grown regions are judged afresh."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.kernels import kernel
from ...base.parallel import parallel_map
from . import sums as at
from .features import AHEAD, REGION_FEATURES, add_regions, describe_regions, fetch_row, link_features
from .sums import Sums

#: From the features of some links, and their pairs of nodes, to the log odds that each pair belongs together.
Judge = Callable[[Array, Array], Array]

#: The least odds that merge, round by round. They are fixed, so that far parts of a window have no say in the order.
_BARS = np.r_[np.linspace(4.5, 2, 10, endpoint=False), np.linspace(2, -2, 28, endpoint=False), np.linspace(-2, -6, 12)]
#: In one round a region takes in one neighbour, or several that add up to this share of it.
_GUEST_SHARE = 0.15
#: A link is judged again once the product of its regions' sizes and its length has grown by this factor.
_STALE_GROWTH = 1.1
_BATCH = 1024
#: The rows that `_gather` works in. By new node, its latest link; by link, the one before it and its other node; and
#: by node, its link with the new node in hand.
_LATEST, _EARLIER, _FAR_END, _LINK_TO = range(4)


@dataclass(frozen=True)
class Merges:
    """Nodes 1..leaves are the leaves, and merge m makes node leaves + 1 + m."""

    leaves: int
    #: By node: its sums, and its features.
    regions: Array
    described: Array
    #: By merge: the two nodes, their row in `borders`, their odds, and the likeliest two leaves along their border.
    children: Array
    links: Array
    logits: Array
    contacts: Array
    borders: Array

    @property
    def size(self) -> Array:
        return self.regions[:, at.SIZE]

    def parents(self) -> Array:
        """Each node's parent, or 0."""
        parent = np.zeros(len(self.regions), np.int32)
        parent[self.children] = np.arange(self.leaves + 1, len(parent))[:, None]
        return parent

    def summed(self, values: Array) -> Array:
        """By node: the sum of the values, or of the rows of values, of all nodes within it, itself among them."""
        sums = np.array(values, np.float64, order="C")
        _sum_up(sums.reshape(len(sums), -1), self.children)
        return sums

    def features(self, merges: Array) -> Array:
        return link_features(self.regions, self.described, self.children[merges], self.borders, self.links[merges])


def merge_leaves(sums: Sums, judge: Judge) -> Merges:
    """Uses up the sums. No merge joins the two sides of a wall."""
    regions, contacts, borders = sums
    leaves, pairs = len(regions) // 2, contacts.copy()
    described = np.zeros((len(regions), REGION_FEATURES), np.float32)
    logits, judged_at = np.zeros(len(pairs), np.float32), np.zeros(len(pairs))
    sizes, has_walls = np.empty(len(regions)), borders[:, at.WALLS].any()

    def judge_links(links: Array) -> None:
        ends = pairs.take(links, axis=0)
        logits[links] = judge(link_features(regions, described, ends, borders, links), ends)

    def judge_news(first_node: int, end: int, links: Array) -> None:
        describe_regions(regions[first_node:end], described[first_node:end])
        sizes[first_node:end] = regions[first_node:end, at.SIZE]
        one, other = sizes.take(pairs.take(links, axis=0)).T
        extent = one * other * borders[:, at.LENGTH][links]
        is_stale = extent > _STALE_GROWTH * judged_at[links]
        stale, judged_at[links[is_stale]] = links[is_stale], extent[is_stale]
        parallel_map(judge_links, [stale[start : start + _BATCH] for start in range(0, len(stale), _BATCH)])
        logits[stale] = np.clip(np.nan_to_num(logits[stale]), -20, 20)
        if has_walls:
            logits[links[borders[links, at.WALLS] > 0]] = -np.inf

    live, nodes = np.arange(len(pairs), dtype=np.int32), leaves + 1
    judge_news(1, nodes, live)
    contact_odds, now = logits.copy(), np.arange(len(regions), dtype=np.int32)
    made_by, is_used, bars = np.zeros(len(regions), np.int32), np.zeros(len(pairs), bool), iter(_BARS.tolist())
    work = np.empty((4, max(len(pairs), len(regions))), np.int32)
    while len(live):
        bar = next(bars, -100.0)
        ready = live[logits[live] >= bar]
        if not len(ready) and bar == -100:
            break
        before = nodes
        nodes = _merge(ready[np.argsort(-logits[ready], kind="stable")], pairs, borders, regions, now, made_by, nodes)
        is_used[made_by[before:nodes]] = True
        work[_LATEST, : nodes - before] = work[_LINK_TO, :nodes] = -1
        unmoved, count = _gather(
            live, pairs, borders, regions, now, is_used, contacts, contact_odds, before, nodes, work
        )
        live = live[:count]
        judge_news(before, nodes, live[unmoved:])
    links = made_by[leaves + 1 : nodes]
    return Merges(
        leaves, regions[:nodes], described[:nodes], pairs[links], links, logits[links], contacts[links], borders
    )


@kernel
def _merge(ready: Array, pairs: Array, borders: Array, regions: Array, now: Array, made_by: Array, nodes: int) -> int:
    """Merge along the links in turn. `now` leads from a node of the last round to the one that holds it."""
    for turn in range(len(ready)):
        link, coming = ready[turn], ready[min(turn + AHEAD, len(ready) - 1)]
        fetch_row(regions, pairs[coming, 0])
        fetch_row(regions, pairs[coming, 1])
        fetch_row(borders, coming)
        guest, host = pairs[link, 0], pairs[link, 1]
        if regions[guest, at.SIZE] > regions[host, at.SIZE]:
            guest, host = host, guest
        grown = now[host]
        if now[guest] != guest:
            continue
        if grown != host:
            # Two guests may have a wall between them, which their links with the host do not show.
            total = regions[grown, at.SIZE] + regions[guest, at.SIZE]
            if total > (1 + _GUEST_SHARE) * regions[host, at.SIZE] or regions[guest, at.RIM + at.WALLS] > 0:
                continue
        add_regions(regions[guest], regions[grown], borders[link], regions[nodes])
        pairs[link, 0], pairs[link, 1], made_by[nodes] = guest, grown, link
        now[guest] = now[host] = now[grown] = nodes
        nodes += 1
    return nodes


@kernel
def _gather(
    live: Array,
    pairs: Array,
    borders: Array,
    regions: Array,
    now: Array,
    is_used: Array,
    contacts: Array,
    contact_odds: Array,
    first_new: int,
    nodes: int,
    work: Array,
) -> tuple[int, int]:
    """Move links to the new nodes, and add up those that now join one pair.

    Those that remain go to the front of `live`, the moved ones last. Returns where those start and end.
    """
    for node in range(nodes - 1, first_new - 1, -1):
        now[node] = now[now[node]]
    latest, earlier, far_end, link_to, count = work[_LATEST], work[_EARLIER], work[_FAR_END], work[_LINK_TO], 0
    for turn in range(len(live)):
        link = live[turn]
        one, other = now[now[pairs[link, 0]]], now[now[pairs[link, 1]]]
        if max(one, other) < first_new:
            live[count] = link
            count += 1
        elif one != other:
            slot = max(one, other) - first_new
            far_end[link], earlier[link], latest[slot] = min(one, other), latest[slot], link
        elif not is_used[link]:  # It lay between two guests.
            for column in range(at.RIM_COLUMNS):
                regions[one, at.RIM + column] -= 2 * borders[link, column]
    unmoved = count
    for node in range(first_new, nodes):
        link = latest[node - first_new]
        while link >= 0:
            other = far_end[link]
            same = link_to[other]
            if same >= 0 and pairs[same, 1] == node:
                for column in range(at.BORDER_COLUMNS):
                    borders[same, column] += borders[link, column]
                if contact_odds[link] > contact_odds[same]:
                    contact_odds[same] = contact_odds[link]
                    contacts[same, 0], contacts[same, 1] = contacts[link, 0], contacts[link, 1]
            else:
                pairs[link, 0], pairs[link, 1], link_to[other], live[count] = other, node, link, link
                count += 1
            link = earlier[link]
    return unmoved, count


@kernel
def _sum_up(values: Array, children: Array) -> None:
    first = len(values) - len(children)
    for merge in range(len(children)):
        for column in range(values.shape[1]):
            values[first + merge, column] += values[children[merge, 0], column] + values[children[merge, 1], column]

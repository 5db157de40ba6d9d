"""The neighbour lists that a shard sends to the tiles."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from motif_lib.engines.messages.graph import Shard, read_shard
from motif_lib.engines.messages.layout import Grid, Layout, range_of
from motif_lib.engines.messages.packing import Inbox, Message, route
from motif_lib.kernels.tiles import Groups, Senders, advance, fill_groups
from motif_lib.methods.exact.passes import Passes
from motif_lib.methods.exact.rounds.topics import Topic


def send_lists(inbox: Inbox, layout: Layout, wanted: Passes) -> Iterator[Message]:
    shard = read_shard(inbox, layout)
    edges = shard.upward()
    yield from closing_edges(edges, layout.grid)
    # Triangles need only the higher neighbours; the two-hop histograms need all.
    yield from lists(inbox.number, shard if wanted.cycles else edges, layout.grid)


def most_tile_bytes(layout: Layout) -> int:
    """Two hubs can share any number of neighbours. Other tiles are bounded by their blocks."""
    grid, degrees = layout.grid, layout.degrees
    has_hub_pairs = grid.blocks - grid.first_hub > 1
    return 24 * (degrees.largest if has_hub_pairs else min(grid.most_arcs, degrees.arcs))


def closing_edges(edges: Shard, grid: Grid, *weights: np.ndarray) -> Iterator[Message]:
    """Each edge goes to the one tile whose wedges it can close."""
    # Lower ends rise, and those that are in no block come first.
    skipped = edges.indptr[np.clip(grid.bounds[0] - edges.first, 0, len(edges.split))]
    low, high, *rest = (column[skipped:] for column in (edges.tails, edges.heads, *weights))
    tiles = grid.tile(range_of(grid.bounds, high), range_of(grid.bounds, low))
    return route(tiles, Topic.CLOSING_EDGES, [low, high, *rest])


def lists(number: int, shard: Shard, grid: Grid, spread: int = 1) -> Iterator[Message]:
    """One message for each tile that this shard's vertices have paths for.

    The lists may hold ``spread`` times each neighbour, plus a mark below that.
    """
    first = max(int(range_of(grid.bounds, shard.first)), 0)
    grid = replace(grid, bounds=grid.bounds * spread)
    out = Groups(*(np.empty(len(shard.indices) + 1, np.uint32) for _ in Groups._fields))
    vertices, start, end = shard.vertices, shard.indptr[:-1], shard.indptr[1:]
    several = end - start > 1
    first_receiver = shard.split
    for row in range(first, grid.blocks):
        receivers = grid.block(row)
        stop_receiver = advance(shard.indices, first_receiver, end, receivers.stop)
        sending = np.flatnonzero((stop_receiver > first_receiver) & several)
        columns = vertices, first_receiver, stop_receiver, start, shard.stop
        upcoming = np.zeros(len(sending), np.uint32)
        senders = Senders._make([*(each[sending] for each in columns), upcoming])
        first_receiver = stop_receiver
        for column in range(row + 1) if len(sending) else ():
            listed = grid.block(column)
            groups, *sizes = fill_groups(
                shard.indices, senders, receivers.start, listed.start, listed.stop, out
            )
            if groups == 0:
                continue
            tile = grid.tile(row, column)
            if column >= grid.first_hub:
                yield Message(tile, Topic.PATH_COUNT, [np.array([groups])])
            ranks, *rest = (each[:size] for each, size in zip(out, [groups] * 3 + sizes))
            # The steps between senders take fewer bytes than their ranks.
            header = np.array([number, ranks[0]])
            yield Message(tile, Topic.LISTS, [header, np.diff(ranks, prepend=ranks[0]), *rest])

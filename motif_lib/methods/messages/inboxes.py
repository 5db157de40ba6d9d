"""The step after a gather of lists: an inbox is a small graph, and the usual kernels count in it.

What they find leaves as rows of ``src``, ``dst`` and counts: for an edge ``src < dst``, for a
vertex ``src == dst``, and for the inbox's totals ``src > dst``.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from motif_lib.engines.ranking import SERIAL_BITS
from motif_lib.graph.ids import integers, number_ids, view
from motif_lib.kernels.csr import Csr, csr_from_higher
from motif_lib.kernels.cycles import Hops
from motif_lib.methods import passes
from motif_lib.methods.equations import Request


class Arcs(NamedTuple):
    tails: np.ndarray
    heads: np.ndarray
    values: np.ndarray


class Inbox(NamedTuple):
    """Vertices are numbered in the order of their ``keys``, which is that of the whole graph."""

    keys: np.ndarray
    first: Arcs  # from a receiver to a sender
    second: Arcs  # from a sender to each id of its list


Credit = tuple[np.ndarray, np.ndarray, Mapping[str, np.ndarray]]


class Counting(NamedTuple):
    columns: tuple[str, ...]
    stride: int  # 2 if a value follows each id in the lists
    find: Callable[[Inbox, Request], Iterable[Credit]]

    @property
    def schema(self) -> pa.Schema:
        return pa.schema([(name, pa.int64()) for name in ("src", "dst", *self.columns)])


def apply(
    counting: Counting, request: Request, batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.Table]:
    for batch in batches:
        for messages in batch[0]:
            for src, dst, counts in counting.find(
                _unpack(messages.values, counting.stride), request
            ):
                wanted = {name: values for name, values in counts.items() if len(values)}
                if wanted:
                    rows = np.flatnonzero(sum(values != 0 for values in wanted.values()))
                    zeros = np.zeros(len(src), np.int64)
                    columns = [src, dst, *(wanted.get(name, zeros) for name in counting.columns)]
                    yield pa.table([integers(c[rows]) for c in columns], counting.schema.names)


def _unpack(messages: pa.StructArray, stride: int) -> Inbox:
    senders, receivers, lists = messages.flatten()
    entries = [view(each.flatten()).reshape(-1, stride) for each in (receivers, lists)]
    columns = [[senders], *([integers(each[:, 0])] for each in entries)]
    keys, (sender, receiver, listed) = number_ids(columns)
    first, second = (
        np.repeat(sender, each.value_lengths().to_numpy() // stride) for each in (receivers, lists)
    )
    return Inbox(
        view(keys),
        Arcs(receiver, first, entries[0][:, -1]),
        Arcs(second, listed, entries[1][:, -1]),
    )


def _sorted(arcs: Arcs) -> Arcs:
    """In order of tail and head, each once."""
    _, first = np.unique(arcs.tails.astype(np.int64) << 32 | arcs.heads, return_index=True)
    return Arcs(*(column[first] for column in arcs))


def _starts(arcs: Arcs, n: int) -> np.ndarray:
    return np.searchsorted(arcs.tails, np.arange(n + 1))


def _totals(**counts: np.ndarray) -> Credit:
    return np.array([1]), np.array([0]), counts


def _upward_graph(inbox: Inbox) -> tuple[Csr, Arcs]:
    """The edges that can be in a receiver's triangle, in the ``Csr``'s edge order."""
    is_sender = np.zeros(len(inbox.keys), np.bool_)
    is_sender[inbox.first.heads] = True
    useful = is_sender[inbox.second.heads]
    both = (np.concatenate([a, b[useful]]) for a, b in zip(inbox.first, inbox.second))
    edges = _sorted(Arcs(*both))
    return csr_from_higher(_starts(edges, len(inbox.keys)), edges.heads), edges


def _roots(inbox: Inbox) -> np.ndarray:
    return np.flatnonzero(np.bincount(inbox.first.tails))


def _count_triangles(inbox: Inbox, request: Request) -> Iterator[Credit]:
    keys, (csr, edges) = inbox.keys, _upward_graph(inbox)
    found = passes.triangles(csr, _roots(inbox), request)
    yield _totals(triangle=found.totals[:1], clique4=found.totals[1:])
    yield keys, keys, {"clique4": found.cliques_per_vertex}
    per_edge = {"triangle": found.triangles_per_edge, "clique4": found.cliques_per_edge}
    yield keys[edges.tails], keys[edges.heads], per_edge


def _count_rims(inbox: Inbox, request: Request) -> Iterator[Credit]:
    keys, (csr, edges) = inbox.keys, _upward_graph(inbox)
    triangles = edges.values.astype(np.int32)
    found = passes.rims(csr, _roots(inbox), triangles, keys >> SERIAL_BITS, request)
    yield keys, keys, {"diamond_rim": found.diamonds_per_vertex}
    per_edge = {"diamond_rim": found.diamonds_per_edge, "paw_rim": found.paws_per_edge}
    yield keys[edges.tails], keys[edges.heads], per_edge


def _count_cycles(inbox: Inbox, request: Request) -> Iterator[Credit]:
    keys, both = inbox.keys, [_sorted(inbox.first), _sorted(inbox.second)]
    bounds = [_starts(arcs, len(keys)) for arcs in both]
    first, second = (Hops(at[:-1], at[1:], arcs.heads) for at, arcs in zip(bounds, both))
    found = passes.cycles(first, second, _roots(inbox), request)
    yield _totals(cycle4=found.total)
    yield keys, keys, {"cycle4": found.per_vertex}
    if request.per_edge:
        for (tails, heads, _), counts in zip(both, [found.per_first_hop, found.per_second_hop]):
            yield keys[np.minimum(tails, heads)], keys[np.maximum(tails, heads)], {"cycle4": counts}


triangles = Counting(("triangle", "clique4"), 1, _count_triangles)
rims = Counting(("diamond_rim", "paw_rim"), 2, _count_rims)
cycles = Counting(("cycle4",), 1, _count_cycles)

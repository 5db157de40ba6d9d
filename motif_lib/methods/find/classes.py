"""Split a count by the labels of the copies' vertices and edges."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from motif_lib.errors import Warnings
from motif_lib.graph.ids import TEXT, integers
from motif_lib.kernels.find.layers import Layers, find_slots
from motif_lib.methods.find.answers import Wishes, check_distinct, vertex_name
from motif_lib.methods.find.index import ALL, Index
from motif_lib.methods.find.rows import firsts_of_pairs, lists_of
from motif_lib.patterns.pattern import Pattern
from motif_lib.patterns.query import Query
from motif_lib.patterns.symmetry import Group
from motif_lib.spelling import option

# A label's code is its place among the sorted values. These two come after them.
NULL, MIXED = 0, 1
_MIXED_NAME = "(mixed)"


class Tally(NamedTuple):
    codes: np.ndarray  # a row for each combination, and a column for each labelled point
    counts: np.ndarray

    @staticmethod
    def of(codes: np.ndarray, counts: np.ndarray | None = None) -> "Tally":
        """With each combination once, in order."""
        keys = np.zeros(len(codes), np.int64)
        for column in codes.T:
            radix = int(column.max(initial=0)) + 1
            if int(keys.max(initial=0)) >= 2**62 // radix:
                keys = np.unique(keys, return_inverse=True)[1]
            keys = keys * radix + column
        _, first, which, times = np.unique(keys, True, True, True)
        if counts is not None:
            np.add.at(times := np.zeros(len(first), np.int64), which, counts)
        return Tally(codes[first], times)

    @staticmethod
    def joined(parts: Iterable["Tally"]) -> "Tally":
        return Tally.of(*map(np.concatenate, zip(*parts)))


def encoded(values: pa.Array) -> tuple[pa.Array, np.ndarray]:
    import pyarrow.compute as pc

    distinct = values.unique().drop_null().sort()
    return distinct, np.array(
        pc.index_in(values, distinct).fill_null(len(distinct) + NULL), np.int64
    )


def labelled_points(pattern: Pattern, on_vertices: bool, on_edges: bool) -> list[int]:
    """The pairs are points here too, after the rows."""
    edges = range(pattern.size, pattern.size + len(pattern.edges))
    return [*(range(pattern.size) if on_vertices else ()), *(edges if on_edges else ())]


class Labels:
    """Those of a graph in memory."""

    def __init__(self, index: Index, pattern: Pattern, column: str) -> None:
        vertices, rows, self._pattern = index.values.vertices, index.values.rows, pattern
        on_edges = rows is not None and column in rows.columns
        self.points = labelled_points(pattern, column in vertices, on_edges)
        self.values: dict[bool, pa.Array] = {}  # of the vertices, and of the edges
        self._of_pairs: dict[bool, tuple[Layers, np.ndarray]] = {}
        if column in vertices:
            self.values[True], self._of_vertices = encoded(vertices[column])
        if rows is None or not on_edges:
            return
        self.values[False], self._of_rows = encoded(rows.columns[column])
        for is_arrow in {edge.is_arrow for edge in pattern.pairs}:
            lists = lists_of(rows, ALL, is_arrow, len(index.order), ALL)
            is_first = firsts_of_pairs(lists)
            codes, firsts = self._of_rows[lists.rows], np.flatnonzero(is_first)
            differs = np.flatnonzero((codes != np.roll(codes, 1)) & ~is_first)
            codes[firsts[np.searchsorted(firsts, differs) - 1]] = len(self.values[False]) + MIXED
            self._of_pairs[is_arrow] = Layers(lists.starts[None, :], lists.ends), codes

    def tally(self, matches: np.ndarray) -> Tally:
        return Tally.of(np.column_stack([self._codes(matches, point) for point in self.points]))

    def _codes(self, matches: np.ndarray, point: int) -> np.ndarray:
        pattern = self._pattern
        if point < len(pattern.points):
            return (self._of_vertices if point < pattern.size else self._of_rows)[matches[:, point]]
        edge = pattern.pairs[point - len(pattern.points)]
        layers, codes = self._of_pairs[edge.is_arrow]
        return codes[find_slots(layers, 0, matches, edge.tail, edge.head)]


def class_table(
    query: Query,
    wishes: Wishes,
    points: Sequence[int],
    values: dict[bool, pa.Array],
    tally: Tally,
    warnings: Warnings,
) -> pa.Table:
    """The commonest class comes first."""
    pattern, column = query.pattern, wishes.names.get(str(wishes.count_by), wishes.count_by)
    group = query.written(with_pairs=True).group(points)
    codes, counts = Tally.of(_least(group, points, tally.codes), tally.counts)
    order = np.argsort(-counts, kind="stable")
    owners = [vertex_name(pattern, vertex) for vertex in range(pattern.size)]
    owners += [
        edge.name or f"{owners[edge.tail]}_{owners[edge.head]}"
        for edge in (*pattern.rows, *pattern.pairs)
    ]
    names = [*(f"{owners[point]}_{column}" for point in points), "count"]
    check_distinct("classes", names)
    shown = {
        labelled: pa.concat_arrays([own, pa.nulls(1, own.type)]) for labelled, own in values.items()
    }
    of_edges = codes[:, np.array(points) >= pattern.size]
    if of_edges.size and (is_mixed := of_edges.max(axis=1) == len(values[False]) + MIXED).any():
        shown[False] = pa.concat_arrays([shown[False].cast(TEXT), pa.array([_MIXED_NAME], TEXT)])
        warnings.add(
            f"{counts[is_mixed].sum():,} copies have a pair of vertices whose rows differ in "
            f"{column!r}, which {option('count_by')} shows as {_MIXED_NAME}. To count each row by "
            "itself, name the edges, as in (a)-[e]->(b)"
        )
    labels = [shown[p < pattern.size].take(integers(own)) for p, own in zip(points, codes[order].T)]
    return pa.table([*labels, integers(counts[order])], names)


def _least(group: Group, points: Sequence[int], codes: np.ndarray) -> np.ndarray:
    """Each row's least image. Labels repeat, so all images that tie so far are carried on."""
    images = np.column_stack([np.arange(len(codes)), codes])
    place = {point: i for i, point in enumerate(points, 1)}
    for point, moves in (link for link in group.chain if link[0] in place and len(codes)):
        columns = [[0, *(place[move[each]] for each in points)] for move in moves.values()]
        images = np.concatenate([images[:, each] for each in columns])
        images = _keep_least(Tally.of(images).codes, place[point])
    return images[np.unique(images[:, 0], return_index=True)[1], 1:]


def _keep_least(images: np.ndarray, last: int) -> np.ndarray:
    """Of sorted rows, those that equal their owner's first up to the ``last`` column."""
    firsts = images[np.searchsorted(images[:, 0], images[:, 0])]
    return images[(images[:, : last + 1] == firsts[:, : last + 1]).all(axis=1)]

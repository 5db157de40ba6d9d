"""A linear sketch of an edge stream, for the non-induced copies of one pattern.

From "Counting Arbitrary Subgraphs in Data Streams" (Kane, Mehlhorn, Sauerwald, Sun), as Vohra's
"Subgraph Frequencies and Network Classification" presents it, with the scale corrected.

Saved sketches depend on the hashes and the fixed point here: a change needs a new format version.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import factorial, lcm
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from motif_lib import catalog
from motif_lib.engines.local import Threads
from motif_lib.errors import MotifError
from motif_lib.graph.ids import TEXT, hash_ids, number_ids
from motif_lib.graph.memory import EdgeList
from motif_lib.kernels.sketch import PRIME, Shape, sketch_edges

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

MAX_PATTERN_VERTICES, MAX_ESTIMATORS = 8, 1_000_000
# Leaves room in 64 bits for 2^34 edges.
_ONE = 2**28
_ESTIMATORS_PER_BLOCK, _EDGES_PER_BATCH = 64, 2**16
SUMS = pa.schema([(name, pa.int64()) for name in ("estimator", "edge", "real", "imaginary")])


def parse_pattern(pattern: str | Sequence[tuple[Any, Any]]) -> catalog.Motif:
    """A motif's name, edges as ``0-1,1-2`` or ``01 12``, or a list of pairs."""
    if isinstance(pattern, str) and pattern in catalog.MOTIFS:
        motif = catalog.MOTIFS[pattern]
    else:
        pairs = _split_pairs(pattern) if isinstance(pattern, str) else list(map(tuple, pattern))
        if not pairs or any(len(pair) != 2 or pair[0] == pair[1] or "" in pair for pair in pairs):
            raise MotifError(
                f"--pattern takes a motif's name, such as triangle or cycle4, or edges between "
                f"different vertices, such as 0-1,1-2,2-0; not {pattern!r}"
            )
        ends = sorted({str(end) for pair in pairs for end in pair})
        if len(ends) > MAX_PATTERN_VERTICES:
            raise MotifError(
                f"a pattern has at most {MAX_PATTERN_VERTICES} vertices, not {len(ends)}"
            )
        numbered = [[ends.index(str(end)) for end in pair] for pair in pairs]
        edges = tuple(sorted({(min(pair), max(pair)) for pair in numbered}))
        unnamed = catalog.Motif(",".join(f"{a}-{b}" for a, b in edges), len(ends), edges)
        motif = catalog.motif_by_mask(len(ends)).get(catalog.pair_mask(edges), unnamed)
    if not motif.connected:
        raise MotifError(f"the pattern {motif.name} is not connected, and a sketch's must be")
    return motif


def _split_pairs(text: str) -> list[tuple[str, ...]]:
    words = re.findall(r"[^\s,;]+", re.sub(r"\s*-\s*", "-", text))
    if all(re.fullmatch(r"\d\d", word) for word in words):
        return [tuple(word) for word in words]
    return [tuple(word.split("-")) for word in words]


@dataclass(frozen=True)
class Design:
    """Sketches merge exactly when their designs are equal."""

    pattern: catalog.Motif
    estimators: int
    seed: int

    def zeros(self) -> np.ndarray:
        return np.zeros((self.estimators, len(self.pattern.edges), 2), np.int64)

    def shape(self) -> Shape:
        _, t, edges = self.pattern
        degrees = [catalog.degree(edges, c) for c in range(t)]
        turn = (2**t - 1) * lcm(*degrees)
        angles = 2 * np.pi * np.arange(turn) / turn
        roots = np.rint(_ONE * np.column_stack([np.cos(angles), np.sin(angles)])).astype(np.int64)
        return Shape(np.array(edges), np.array(degrees), np.tile(roots, (2, 1)))

    def coefficients(self, first: int) -> np.ndarray:
        """Of 4k-wise independent hashes, for a block of estimators.

        From SHAKE-256, since NumPy does not promise the same stream in its next release.
        """
        count = min(_ESTIMATORS_PER_BLOCK, self.estimators - first)
        shape = (count, self.pattern.size + 2, 4 * len(self.pattern.edges))
        stream = hashlib.shake_256(f"{self.seed} {first}".encode()).digest(8 * int(np.prod(shape)))
        return (np.frombuffer(stream, "<u8") % np.uint64(PRIME)).reshape(shape)


def _batches(chunks: Iterable[EdgeList]) -> Iterator[tuple[np.ndarray, ...]]:
    """Hashed ids and the edges among them, a bounded number at a time and without self-loops."""
    for chunk in chunks:
        for src, dst in zip(chunk.src, chunk.dst, strict=True):
            for start in range(0, len(src), _EDGES_PER_BATCH):
                ids, (a, b) = number_ids(
                    [[end.slice(start, _EDGES_PER_BATCH)] for end in (src, dst)]
                )
                # By its text, so that an id is the same vertex on a day when the others are names.
                keys = hash_ids(ids.cast(TEXT)).view(np.uint64) % np.uint64(PRIME)
                yield keys, a[a != b], b[a != b]


def sketch_chunks(
    design: Design, chunks: Iterable[EdgeList], threads: Threads
) -> tuple[np.ndarray, int]:
    """The sums, and the number of edges in them."""
    shape, sums, edges = design.shape(), design.zeros(), 0

    def block(keys: np.ndarray, src: np.ndarray, dst: np.ndarray, first: int) -> np.ndarray:
        return sketch_edges(shape, design.coefficients(first), keys, src, dst)

    blocks = range(0, design.estimators, _ESTIMATORS_PER_BLOCK)
    for batch in _batches(chunks):
        sums += np.concatenate(list(threads.map("sketch a batch", block, batch, blocks)))
        edges += len(batch[1])
    return sums, edges


def sketch_frame(design: Design, edges: DataFrame) -> np.ndarray:
    """As a Spark aggregation: a sketch of each partition, then their sum."""
    from pyspark.sql import functions as F

    from motif_lib.graph.frames import edge_list_of
    from motif_lib.spark.arrow import Batches, collect, map_partitions, rebatch
    from motif_lib.spark.session import step

    def partial_sums(batches: Batches) -> Iterator[pa.Table]:
        chunks = map(edge_list_of, rebatch(batches))
        yield to_table(sketch_chunks(design, chunks, Threads(1))[0])

    rows = map_partitions(edges, partial_sums, SUMS).groupBy("estimator", "edge")
    with step(edges.sparkSession, "sketch"):
        table = collect(rows.agg(*(F.sum(part).alias(part) for part in ("real", "imaginary"))))
    return from_table(design, table)


def to_table(sums: np.ndarray) -> pa.Table:
    places = np.indices(sums.shape[:2]).reshape(2, -1)
    return pa.table([*places, *sums.reshape(-1, 2).T], SUMS)


def from_table(design: Design, table: pa.Table) -> np.ndarray:
    sums = design.zeros()
    estimator, edge, real, imaginary = (table[name].to_numpy() for name in SUMS.names)
    sums[estimator, edge] = np.column_stack([real, imaginary])
    return sums


def estimates(design: Design, sums: np.ndarray) -> np.ndarray:
    """One unbiased estimate from each estimator."""
    _, t, edges = design.pattern
    products = ((sums[..., 0] + 1j * sums[..., 1]) / _ONE).prod(axis=1)
    return products.real * (t**t / (factorial(t) * catalog.automorphisms(t, edges)))

"""Bring each group's rows together in one inbox, and set apart those too large for a task."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from motif_lib.engines.messages.cleaning import bucket_of, mail_of, rows_per_task
from motif_lib.engines.messages.layout import LEAST_ARCS
from motif_lib.engines.messages.packing import Inbox, Message, route
from motif_lib.engines.messages.receipts import Share
from motif_lib.engines.messages.rounds import Inboxes, Rounds
from motif_lib.engines.messages.topics import Topic
from motif_lib.errors import verify
from motif_lib.graph.checksum import checksum_of, checksum_on_spark, hash_rows, hashable
from motif_lib.graph.columns import Columns, combined, hash_values, name_of
from motif_lib.graph.frames import EdgeFrame, columns_of
from motif_lib.graph.groups import Groups
from motif_lib.graph.ids import as_ids
from motif_lib.spark.arrow import Batches, arrow_schema, collect, plain_rows
from motif_lib.spark.session import step

_STEP = "bring each group's rows together"
# A sample has this many rows for each taskful, which gives a large group's size within a tenth.
_SAMPLED_PER_TASK = 1000
# A group with this share of a taskful gets an inbox of its own, so that no inbox gets several.
_OWN_INBOX = 1 / 8


@dataclass(frozen=True)
class SpreadGroups:
    frame: EdgeFrame  # whose edges and vertices all have their group's fields
    rounds: Rounds

    @property
    def key_fields(self) -> list[pa.Field]:
        return [f.with_name(name_of(f.name)) for f in arrow_schema(self.frame.edges)][2:]

    def gather(self, may_set_apart: bool) -> tuple[Inboxes, list[tuple[Columns, EdgeFrame]]]:
        """Inboxes for ``read_groups``, and each group that is in none of them, with its key."""
        frame, rounds = self.frame, self.rounds
        most = rows_per_task(frame, rounds)
        total = frame.rows + frame.declared_rows
        shared = max(-(-2 * total // most), min(rounds.cores, total // LEAST_ARCS), 1)
        sizes = self._large_groups(most) if total > most else None
        own, apart = np.zeros((2, 0), np.int64), []
        if sizes is not None and len(sizes):
            is_apart = (sizes["rows"].to_numpy() > most) & may_set_apart
            inboxes = np.where(is_apart, -1, shared + np.cumsum(~is_apart) - 1)
            own = np.array([_hash_keys(columns_of(sizes)), inboxes])
            apart = self._set_apart(sizes.filter(pa.array(is_apart)))
        spread = partial(_spread, shared, own[:, np.argsort(own[0])], 4 * rounds.arcs_per_task)
        return rounds.gather(
            _STEP, shared + int((own[1] >= 0).sum()), *mail_of(frame, spread)
        ), apart

    def _large_groups(self, most: int) -> pa.Table:
        """Their fields, Spark's hash of those, and about how many ``rows`` they have."""
        frame, share = self.frame, min(_SAMPLED_PER_TASK / most, 1.0)
        rows = frame.edges.select(frame.fields)
        rows = rows if frame.declared is None else rows.union(frame.declared.select(frame.fields))
        sizes = (
            rows.sample(share, 1).groupBy(frame.fields).agg((F.count("*") / share).alias("rows"))
        )
        large = sizes.where(F.col("rows") > most * _OWN_INBOX)
        with step(frame.spark, "find the large groups"):
            return collect(large.withColumn("hash", F.xxhash64(*frame.fields))).sort_by("hash")

    def _set_apart(self, groups: pa.Table) -> list[tuple[Columns, EdgeFrame]]:
        """One pass measures them all, and verifies the whole."""
        if not len(groups):
            return []
        frame, hashes = self.frame, groups["hash"].to_pylist()
        key = F.xxhash64(*frame.fields)

        def measured(rows: DataFrame, checksum: int) -> dict[int, tuple[int, int, int]]:
            """Each group's rows, their checksum without the fields, and its self-loops."""
            ids = rows.columns[: -len(frame.fields)]
            sums = checksum_on_spark(ids), F.count_if(F.col(ids[0]) == F.col(ids[-1]))
            parts = rows.groupBy(F.when(key.isin(hashes), key))
            with step(frame.spark, _STEP):
                found = parts.agg(F.count("*"), *sums, checksum_on_spark(hashable(rows))).collect()
            verify(_STEP, checksum, sum(row[-1] for row in found))
            return dict.fromkeys(hashes, (0, 0, 0)) | {row[0]: row[1:-1] for row in found}

        def alone(own: int) -> EdgeFrame:
            rows, checksum, loops = of_edges[own]
            edges = frame.edges.where(key == own).select("src", "dst")
            found = EdgeFrame(edges, None, rows, checksum, 0, 0, frame.id_bytes, loops)
            if declared is not None:
                rows, checksum, _ = of_vertices[own]
                ids = declared.where(key == own).select("id")
                found = replace(found, declared=ids, declared_rows=rows, declared_checksum=checksum)
            return replace(found, directed=frame.directed)

        of_edges, declared = measured(frame.edges, frame.checksum), frame.declared
        of_vertices = {} if declared is None else measured(declared, frame.declared_checksum)
        return [(columns_of(groups[i : i + 1]), alone(own)) for i, own in enumerate(hashes)]


def _hash_keys(keys: Columns) -> np.ndarray:
    return hash_rows(map(hash_values, keys.values()))


def _spread(
    shared: int, own: np.ndarray, most_bytes: int, batches: Batches
) -> Iterator[Message | Share]:
    """``own`` has the sorted hashes of the large groups, and below them their inboxes or -1."""
    for table in plain_rows(batches, most_bytes):
        yield Share(checksum_of(table))
        keys = columns_of(table)
        ids = [
            as_ids(table[name].combine_chunks(), name) for name in table.column_names[: -len(keys)]
        ]
        hashes = _hash_keys(keys)
        inboxes, rows = bucket_of(hashes, shared), [ids[0], ids[-1], *keys.values()]
        if own.size:
            hash_, inbox = own[:, np.minimum(np.searchsorted(own[0], hashes), own.shape[1] - 1)]
            inboxes = np.where(hash_ == hashes, inbox, inboxes)
            rows, inboxes = (
                [each.filter(pa.array(inboxes >= 0)) for each in rows],
                inboxes[inboxes >= 0],
            )
        yield from route(inboxes, Topic.ROWS, rows)


def read_groups(inbox: Inbox, names: list[str]) -> Groups:
    """``names`` are those of the ``key_fields``. The rows come in any order."""
    src, dst, *keys = (combined(chunks, "") for chunks in zip(*inbox.read(Topic.ROWS)))
    return Groups.of(dict(zip(names, keys)), src, dst)

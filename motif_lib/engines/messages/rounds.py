"""Rounds of messages: tasks send, Spark delivers to numbered inboxes, and tasks read them."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TypeVar

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from motif_lib.engines.messages.aggregate import aggregate_messages, check_graphframes
from motif_lib.engines.messages.packing import (
    FRAGMENTS,
    Message,
    from_fragments,
    open_inboxes,
    to_fragments,
)
from motif_lib.errors import MotifError
from motif_lib.spark.arrow import Batches, collect, map_partitions
from motif_lib.spark.cluster import total_cores
from motif_lib.spark.hashing import unhash
from motif_lib.spark.memory import TaskMemory, task_memory
from motif_lib.spark.session import setting, step
from motif_lib.spark.stores import Store
from motif_lib.spark.workers import WORKERS_TOO_SMALL

log = logging.getLogger(__name__)

Output = TypeVar("Output")
Mail = DataFrame  # messages on their way, as packing.FRAGMENTS
_INBOXES_PER_TASK = 4


def arcs_per_task(memory: TaskMemory) -> int:
    """How much of the graph a task may hold. An arc is an edge as one of its ends lists it.

    A task takes up to 64 bytes an arc. Where nothing limits Python, it gets a quarter of the heap's
    size, since that is our only guide to the machine.
    """
    room = memory.heap // 4 if memory.python is None else memory.python
    return min(max(room // 64, 2**19), 2**24)


class Rounds:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.spark = store.scope.spark
        self.cores = total_cores(self.spark)
        memory = task_memory(self.spark)
        if memory.python == 0:
            raise MotifError(WORKERS_TOO_SMALL)
        self.arcs_per_task = arcs_per_task(memory)
        # The JVM holds several copies of a row, or of a batch of rows for Python, at once.
        self._row_bytes = min(memory.heap // 128, 16 << 20)
        batch_rows = int(
            setting(self.spark, "spark.sql.execution.arrow.maxRecordsPerBatch", "10000")
        )
        self._fragment_bytes = min(max(2 * self._row_bytes // max(batch_rows, 10_000), 64), 4096)
        self._done = self._expected = 0

    @cached_property
    def _why_not_graphframes(self) -> str | None:
        try:
            check_graphframes(self.spark)
        except MotifError as error:
            log.info("gathering messages with plain DataFrames, because %s", error)
            return str(error)
        return None

    def fallback(self) -> dict[str, str] | None:
        """For the summary, if plain DataFrames stand in for GraphFrames: why, and what they use."""
        if self._why_not_graphframes is None:
            return None
        reason = self._why_not_graphframes.split(". ")[0]
        return {"by": "DataFrame", "reason": reason, "storage": self.store.name}

    def expect(self, rounds: int) -> None:
        """At least this many rounds are still to come."""
        self._expected = max(self._expected, self._done + rounds)

    def send(self, frame: DataFrame, write: Callable[[Batches], Iterable[Message]]) -> Mail:
        size = self._fragment_bytes
        return map_partitions(frame, lambda batches: to_fragments(write(batches), size), FRAGMENTS)

    def send_from_each(self, count: int, write: Callable[[int], Iterable[Message]]) -> Mail:
        """The messages of ``write(number)``, for the numbers below ``count``."""

        def write_all(batches: Batches) -> Iterator[Message]:
            for batch in batches:
                for number in batch[0].to_pylist():
                    yield from write(number)

        return self.send(self.spark.range(0, count, 1, self._tasks(count)), write_all)

    def gather(self, description: str, inboxes: int, *mail: Mail) -> "Inboxes":
        """Deliver by a plain shuffle. An inbox may be of any size, since it is read as a stream."""
        tasks = self._tasks(inboxes)

        def shuffle(fragments: DataFrame) -> DataFrame:
            return _in_order(fragments.repartition(tasks, F.expr(unhash("inbox"))))

        with self._round(description, self.store.is_eager):
            return Inboxes(self, self.store.shuffled(_numbered(mail), shuffle))

    def aggregate(self, description: str, inboxes: int, most_bytes: int, *mail: Mail) -> "Inboxes":
        """Deliver by ``aggregateMessages`` where it can run. No inbox exceeds ``most_bytes``."""
        if self._why_not_graphframes:
            return self.gather(description, inboxes, *mail)
        parts = most_bytes // self._row_bytes + 1
        with self._round(description):
            fragments, cached = aggregate_messages(
                self.store.scope, _numbered(mail), inboxes, parts, self._tasks(inboxes)
            )
        return Inboxes(self, _in_order(fragments), cached)

    def collect(self, description: str, mail: Mail) -> list[Message]:
        """Deliver a few small messages to the driver, in order of inbox."""
        with self._round(description):
            fragments = collect(_numbered([mail])).sort_by("position")
        return sorted(from_fragments(fragments.to_batches()), key=lambda message: message.inbox)

    def add_rows(self, description: str, rows: DataFrame, count: int) -> DataFrame:
        """Add up the columns of ``count`` rows by ``id``."""
        tasks = self._tasks(16 * count // self.arcs_per_task + 1)
        sums = [F.sum(F.col(name).cast("decimal(38,0)")).alias(name) for name in rows.columns[1:]]
        with self._round(description, self.store.is_eager):
            return self.store.shuffled(
                rows, lambda frame: frame.repartition(tasks, "id").groupBy("id").agg(*sums)
            )

    def _tasks(self, inboxes: int) -> int:
        """More than the cores when the graph is large, so that a cluster that can grow does."""
        return max(min(inboxes, max(4 * self.cores, -(-inboxes // _INBOXES_PER_TASK))), 1)

    @contextmanager
    def _round(self, description: str, runs_now: bool = True) -> Iterator[None]:
        self.expect(1)
        self._done += 1
        rounds = f"round {self._done}" if self.store.is_eager else f"rounds 1 to {self._done}"
        title = f"{rounds} of {self._expected}: {description}"
        if runs_now:
            log.info("%s", title)
        with step(self.spark, title):
            yield


@dataclass(frozen=True)
class Inboxes:
    """Delivered messages. An inbox that got none is never opened."""

    rounds: Rounds
    fragments: DataFrame
    cached: DataFrame | None = None

    def send(self, answer: Callable[..., Iterable[Message]], *arguments: object) -> Mail:
        """The messages of ``answer(inbox, *arguments)``, for each inbox."""
        return self.rounds.send(self.fragments, _for_each_inbox(answer, arguments))

    def rows(
        self, schema: pa.Schema, make: Callable[..., Iterable[pa.Table]], *arguments: object
    ) -> DataFrame:
        return map_partitions(self.fragments, _for_each_inbox(make, arguments), schema)

    def release(self) -> None:
        if self.cached is not None:
            self.rounds.store.scope.release(self.cached)


def _for_each_inbox(
    function: Callable[..., Iterable[Output]], arguments: Sequence[object]
) -> Callable[[Batches], Iterator[Output]]:
    def run(batches: Batches) -> Iterator[Output]:
        for inbox in open_inboxes(batches):
            yield from function(inbox, *arguments)

    return run


def _numbered(mail: Sequence[Mail]) -> DataFrame:
    """Numbered so that sorting brings the fragments of a message together again."""
    position = "monotonically_increasing_id() as position"
    numbered = [each.selectExpr("*", f"{i} as mail", position) for i, each in enumerate(mail)]
    return reduce(lambda first, second: first.union(second), numbered)


def _in_order(fragments: DataFrame) -> DataFrame:
    ordered = fragments.sortWithinPartitions("inbox", "topic", "mail", "position")
    return ordered.select(*FRAGMENTS.names)

"""The Spark engines. Which of the two counts a graph is decided when the graph is placed."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property
from typing import Any

import pyarrow as pa
from pyspark.sql import SparkSession

from motif_lib.engines import placement
from motif_lib.engines.broadcast import SparkTasks
from motif_lib.engines.engine import Engine, Output, Unplaced
from motif_lib.engines.messages import cleaning
from motif_lib.engines.messages.aggregate import check_graphframes
from motif_lib.engines.messages.graph import ShardedGraph
from motif_lib.engines.messages.groups import SpreadGroups
from motif_lib.engines.messages.rounds import Rounds
from motif_lib.engines.placed import InEachTask, InShards, PlacedGraph
from motif_lib.engines.runner import Runner, Workload
from motif_lib.engines.threads import Threads
from motif_lib.errors import Warnings
from motif_lib.graph.frames import EdgeFrame, collect_edges, collect_graph
from motif_lib.graph.groups import Groups
from motif_lib.graph.memory import EdgeList, Graph, GraphStats, check_fits
from motif_lib.paths import is_remote, spark_location
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.reader import needs_spark, stream_edges
from motif_lib.reading.spark.groups import collection_frame, group_frame
from motif_lib.reading.spark.reader import as_frame, open_edges, open_rows, open_source
from motif_lib.reading.spark.remote import find_remote
from motif_lib.spark.arrow import map_batches
from motif_lib.spark.failures import explain
from motif_lib.spark.scope import Scope
from motif_lib.spark.session import get_session, has_jars, is_connect
from motif_lib.spark.stores import choose_store
from motif_lib.spelling import option
from motif_lib.table import Table


class SparkEngine(Engine):
    """``spark`` is the session of a DataFrame among the inputs. Otherwise one is found or begun."""

    def __init__(
        self,
        reading: ReadOptions,
        warnings: Warnings,
        requested: str,
        spark: SparkSession | None,
        jars: str | Sequence[str] | None,
        scratch: str | os.PathLike[str] | None,
    ) -> None:
        super().__init__(reading, warnings)
        self.name = "broadcast" if requested == "auto" else requested
        self._requested, self._given_session = requested, spark
        self._jars, self._scratch = jars, scratch
        self._started = time.time()

    def __exit__(self, error_class: Any, error: BaseException | None, traceback: Any) -> None:
        explained = None
        if error is not None and "scope" in vars(self):
            explained = explain(error, self.scope.spark, self._started)
        super().__exit__(error_class, error, traceback)
        if explained is not None:
            raise explained from error

    def connect(self) -> None:
        _ = self.scope

    @cached_property
    def scope(self) -> Scope:
        scope = Scope(self._given_session or get_session(self._jars))
        self.callback(scope.close)
        if self._requested == "graphframes" and not is_connect(scope.spark):
            check_graphframes(scope.spark)
        return scope

    @cached_property
    def rounds(self) -> Rounds:
        scratch = None if self._scratch is None else spark_location(os.fspath(self._scratch))
        store = choose_store(self.scope, scratch)
        self.push(lambda _class, error, _traceback: store.close(failed=error is not None))
        return Rounds(store)

    @cached_property
    def runner(self) -> Runner:
        runner = SparkTasks(self.scope.spark, self.warnings)
        self.callback(runner.close)
        return runner

    def list_files(self, path: str) -> list[str]:
        if not is_remote(path):
            return super().list_files(path)
        return find_remote(self.scope.spark, path, tempfile.gettempdir())[0]

    def read(self, source: Any) -> Unplaced:
        return open_source(source, self.reading, self.scope)

    def rows(self, source: Any) -> EdgeList | EdgeFrame:
        return open_edges(source, self.reading, self.scope)

    def rows_here(self, source: Any) -> EdgeList:
        if not any(needs_spark(each, self.reading) for each in (source, self.reading.vertices)):
            return super().rows_here(source)
        rows = open_edges(source, self.reading, self.scope)
        if isinstance(rows, EdgeList):
            return rows
        check_fits(rows.rows, rows.declared_rows)
        return collect_edges(rows)

    def rows_of_all(self, sources: Sequence[Any], names: pa.Array) -> EdgeList | EdgeFrame:
        if not any(needs_spark(source, self.reading) for source in sources):
            return super().rows_of_all(sources, names)
        options, spark = replace(self.reading, wanted={}), self.scope.spark
        frames = [
            as_frame(open_edges(each, options, self.scope), spark, options) for each in sources
        ]
        return collection_frame(frames, names)

    def by_group(
        self,
        rows: EdgeList | EdgeFrame,
        *,
        in_memory: Callable[[Groups], Output],
        on_spark: Callable[[SpreadGroups], Output],
    ) -> Output:
        frame = group_frame(rows, self.reading, self.scope.spark)
        return on_spark(SpreadGroups(frame, self.rounds))

    def place_apart(self, rows: Unplaced, workload: Workload) -> PlacedGraph:
        engine = "graphframes" if self._requested == "auto" else self._requested
        return self._place(rows, "broadcast" if workload.instead else engine, workload)

    def scan(
        self,
        source: Any,
        *,
        in_chunks: Callable[[Iterator[EdgeList]], Output],
        on_spark: Callable[[EdgeFrame], Output],
    ) -> Output:
        return on_spark(self._frame(source))

    def _frame(self, source: Any) -> EdgeFrame:
        return as_frame(open_rows(source, self.reading, self.scope), self.scope.spark, self.reading)

    def clean(self, rows: Unplaced) -> tuple[Unplaced, GraphStats]:
        if isinstance(rows, Graph):
            return rows, rows.stats
        clean = cleaning.clean(rows, self.rounds)
        return clean.frame(), clean.stats

    def collect(self, rows: Unplaced) -> Graph:
        if isinstance(rows, Graph):
            return rows
        check_fits(rows.rows, rows.declared_rows)
        return collect_graph(rows)

    def place(self, rows: Unplaced, workload: Workload) -> PlacedGraph:
        return self._place(rows, self._requested, workload)

    def _place(self, rows: Unplaced, requested: str, workload: Workload) -> PlacedGraph:
        graph = self._move(rows, requested, workload)
        if isinstance(graph, Graph):
            self.name = "broadcast"
            self.runner.output_bytes = workload.output_bytes(
                graph.stats.edges, graph.stats.vertices
            )
            return InEachTask(graph, self.runner)
        self.name = "graphframes"
        if not self.rounds.store.is_eager:
            self.warnings.add(
                "this session cannot cache, so early rounds are run again for later ones. "
                f"Give {option('scratch')} a folder that Spark can write to"
            )
        return InShards(graph)

    def can_hold(self, rows: Unplaced, workload: Workload) -> bool:
        return (
            self._requested != "graphframes"
            and placement.check(rows, workload, self.scope.spark).fits
        )

    def hold(self, rows: Any, workload: Workload, keeps_rows: bool) -> Unplaced:
        if isinstance(rows, EdgeList) and self._requested != "graphframes":
            rows = super().hold(rows, workload, keeps_rows)
        if self._requested != "graphframes":
            check = placement.check(rows, workload, self.scope.spark)
            if placement.accepts(check, self._requested, workload):
                rows = rows if isinstance(rows, Graph) else collect_edges(rows)
                return super().hold(rows, workload, keeps_rows)
        self.name = "graphframes"
        rows = rows.row_list() if isinstance(rows, Graph) else rows
        return as_frame(rows, self.scope.spark, self.reading)

    def load_whole(self, source: Any, workload: Workload) -> Graph:
        graph = self._move(self.read(source), "broadcast", workload)
        assert isinstance(graph, Graph)
        return graph

    def _move(self, rows: Unplaced, requested: str, workload: Workload) -> Graph | ShardedGraph:
        return placement.place(rows, requested, workload, self.scope.spark, lambda: self.rounds)

    def compute(
        self, *, here: Callable[[], Output], on_spark: Callable[[SparkSession], Output]
    ) -> Output:
        return on_spark(self.scope.spark)

    def add_tables(
        self,
        tables: Sequence[Table],
        rows: int,
        finish: Callable[[pa.Table], pa.Table],
        schema: pa.Schema,
    ) -> Table:
        frames = [table.to_spark(self.scope.spark) for table in tables]
        sums = self.rounds.add_tables("add up the repeats", frames, rows)
        return self.rounds.table(map_batches(sums, finish, schema), rows)

    def temporaries(self) -> AbstractContextManager[None]:
        return self.scope.nested()

    def expect(self, rows: Unplaced, placements: int, rounds: int) -> None:
        if self._requested == "graphframes":
            cleanings = placements + (not isinstance(rows, Graph))
            self.rounds.expect(cleanings * cleaning.ROUNDS + rounds)

    def describe(self) -> dict[str, Any]:
        if self.name == "broadcast" and "runner" in vars(self) and not self.runner.is_distributed:
            return {"engine": "local"}
        fallback = self.rounds.fallback() if self.name == "graphframes" else None
        return super().describe() | ({"gather": fallback} if fallback else {})

    def unused(self) -> dict[str, str]:
        reasons = super().unused()
        if "scope" not in vars(self):
            return reasons
        if is_connect(self.scope.spark):
            del reasons["scratch"]
        reasons["jars"] = "the Spark session was started without them"
        if self._jars is None or has_jars(self.scope.spark, self._jars):
            del reasons["jars"]
        return reasons


class CollectingEngine(SparkEngine):
    """The local engine, for input that only Spark can read: Spark reads, and threads count."""

    place, load_whole, compute = Engine.place, Engine.load_whole, Engine.compute
    hold = Engine.hold
    rows, rows_of_all, by_group = Engine.rows, Engine.rows_of_all, Engine.by_group

    @cached_property
    def runner(self) -> Runner:
        return Threads()

    def scan(
        self, source: Any, *, in_chunks: Callable[[Iterator[EdgeList]], Output], on_spark: object
    ) -> Output:
        if needs_spark(source, self.reading):
            return in_chunks(iter([collect_edges(self._frame(source))]))
        return in_chunks(stream_edges(source, self.reading))

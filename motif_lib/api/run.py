"""What every command does around its method: choose an engine, read, and deliver the result."""

from __future__ import annotations

import logging
import os
import secrets
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypedDict

from motif_lib.api.delivery import Delivery
from motif_lib.catalog import MOTIFS
from motif_lib.engines.local import Threads
from motif_lib.engines.runner import Need, Runner
from motif_lib.errors import MotifError, check_choice, check_integer
from motif_lib.graph.memory import EdgeList, Graph, check_fits
from motif_lib.io.options import ReadOptions
from motif_lib.io.output import FORMAT_VERSION
from motif_lib.io.reader import edges_of, is_spark_frame, needs_spark, read_graph, stream_edges
from motif_lib.methods import exact
from motif_lib.methods.equations import Request
from motif_lib.methods.sampling.samplers import Sampler, Source
from motif_lib.methods.sampling.tasks import InMemory
from motif_lib.result import Result
from motif_lib.spark.memory import out_of_memory
from motif_lib.spark.session import active_session, get_session, is_connect, on_cluster
from motif_lib.table import Table

if TYPE_CHECKING:
    from motif_lib.engines.messages.graph import ShardedGraph
    from motif_lib.engines.messages.rounds import Rounds
    from motif_lib.graph.frames import EdgeFrame
    from motif_lib.spark.scope import Scope

log = logging.getLogger(__name__)

ENGINES = ("auto", "local", "broadcast", "graphframes")


class Options(TypedDict, total=False):
    """The keywords that every command takes. ``docs/commands.md`` explains each."""

    engine: str
    jars: str | Sequence[str] | None
    scratch: str | os.PathLike[str] | None
    output: str | os.PathLike[str] | None
    overwrite: bool
    output_format: str
    report: str | os.PathLike[str] | None
    format: str | None
    src: str | int | None
    dst: str | int | None
    vertices: Any
    delimiter: str | None
    header: bool | None
    comments: str | None
    skip_bad_rows: bool
    sheet: str | None
    read_options: Mapping[str, str] | None


def choose_seed(seed: int | None) -> int:
    """Without a seed one is drawn. The result records it, so that any run can be repeated."""
    if seed is None:
        return secrets.randbelow(2**32)
    check_integer("--seed", seed, 0, 2**63 - 1)
    return int(seed)


def count_row(motif: str, count: float, **more: Any) -> dict[str, Any]:
    return {"motif": motif, "size": MOTIFS[motif].size, "count": count, **more}


class Run(ExitStack):
    """One call. Leaving it releases all that was cached or broadcast."""

    def __init__(
        self, command: str, options: Mapping[str, Any], *sources: Any, in_memory: bool = False
    ) -> None:
        super().__init__()
        if unknown := options.keys() - Options.__annotations__.keys():
            raise TypeError(f"{command}() got an unexpected keyword argument {min(unknown)!r}")
        self.command = command
        self.requested = options.get("engine", "auto")
        check_choice("--engine", self.requested, ENGINES)
        if in_memory and self.requested == "graphframes":
            raise MotifError(
                f"{command} runs whole graphs in each task: use --engine broadcast or local"
            )
        reading = {field.name for field in fields(ReadOptions)} & options.keys()
        self.reading = ReadOptions(**{name: options[name] for name in reading})
        self._jars, self._scratch = options.get("jars"), options.get("scratch")
        self._sources = (*sources, self.reading.vertices)
        self._spark_io = any(needs_spark(source, self.reading) for source in self._sources)
        self.on_spark = self.requested != "local" and (
            self.requested != "auto" or self._spark_io or on_cluster() or bool(active_session())
        )
        spark_engine = "graphframes" if self.requested == "graphframes" else "broadcast"
        self.engine = spark_engine if self.on_spark else "local"
        if self.requested == "auto" and not self.on_spark:
            log.info("engine local: there is no Spark session, and the input needs none")
        self._delivery = Delivery(options)
        self.warnings: list[str] = []
        self._started = time.time()

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        explained = None
        if error is not None and "scope" in vars(self):
            explained = out_of_memory(error, self.scope.spark, self._started)
        super().__exit__(kind, error, traceback)
        if explained is not None:
            raise explained from error

    @cached_property
    def scope(self) -> Scope:
        frame = next(filter(is_spark_frame, self._sources), None)
        spark = get_session(self._jars) if frame is None else edges_of(frame).sparkSession
        from motif_lib.spark.scope import Scope

        scope = Scope(spark)
        self.callback(scope.close)
        if self.requested == "graphframes" and not is_connect(spark):
            from motif_lib.engines.messages.aggregate import check_graphframes

            check_graphframes(spark)
        return scope

    @cached_property
    def rounds(self) -> Rounds:
        from motif_lib.engines.messages.rounds import Rounds
        from motif_lib.io.spark_paths import spark_location
        from motif_lib.spark.stores import choose_store

        scratch = None if self._scratch is None else spark_location(os.fspath(self._scratch))
        store = choose_store(self.scope, scratch)
        self.push(lambda _kind, error, _traceback: store.close(failed=error is not None))
        return Rounds(store)

    def clean(self, frame: EdgeFrame) -> EdgeFrame:
        """Each edge once, and every vertex declared."""
        from motif_lib.engines.messages.cleaning import clean

        return clean(frame, self.rounds).frame()

    @cached_property
    def runner(self) -> Runner:
        if not self.on_spark:
            return Threads()
        spark = self.scope.spark
        from motif_lib.engines.broadcast import SparkTasks

        runner = SparkTasks(spark)
        self.callback(runner.close)
        return runner

    def open(self, source: Any) -> Graph | EdgeFrame:
        """The source's rows, not yet moved to where they will be counted."""
        if not (self.on_spark or self._spark_io):
            return read_graph(source, self.reading)
        scope = self.scope
        from motif_lib.io.spark_reader import open_source

        return open_source(source, self.reading, scope)

    def open_rows(self, source: Any) -> Iterator[EdgeList] | EdgeFrame:
        """The source's rows as they stand: on Spark, or as a stream on the local engine."""
        if not (self.on_spark or needs_spark(source, self.reading)):
            return stream_edges(source, self.reading)
        scope = self.scope
        from motif_lib.graph.frames import collect_edges
        from motif_lib.io.spark_reader import as_frame, open_rows

        frame = as_frame(open_rows(source, self.reading, scope), scope.spark)
        return frame if self.on_spark else iter([collect_edges(frame)])

    def temporaries(self) -> AbstractContextManager[None]:
        """Release on leaving what is cached inside."""
        return self.scope.nested() if self.on_spark else nullcontext()

    def exact(self, graph: Graph | ShardedGraph, request: Request) -> exact.Profile:
        if isinstance(graph, Graph):
            return exact.profile(graph, request, self.runner)
        from motif_lib.methods.messages import exact as by_messages

        return by_messages.profile(graph, request)

    def collect(self, opened: Graph | EdgeFrame) -> Graph:
        if isinstance(opened, Graph):
            return opened
        from motif_lib.graph.frames import collect_graph

        check_fits(opened.rows, opened.declared_rows)
        return collect_graph(opened)

    def place(self, opened: Graph | EdgeFrame, need: Need) -> Graph | ShardedGraph:
        """A ``Graph`` for ``runner``, or a ``ShardedGraph`` for the graphframes engine."""
        if not self.on_spark:
            return self.collect(opened)
        from motif_lib.engines.choose import place

        placed = place(opened, self.requested, need, self.scope.spark, lambda: self.rounds)
        self.engine = "broadcast" if isinstance(placed, Graph) else "graphframes"
        if self.engine == "graphframes" and not self.rounds.store.is_eager:
            self.warn(
                "this session cannot cache, so early rounds are run again for later ones. "
                "Give --scratch a folder that Spark can write to"
            )
        return placed

    def whole_graph(self, source: Any, need: Need) -> Graph:
        """For work that only a graph in memory allows."""
        self.requested = self.engine
        graph = self.place(self.open(source), need)
        assert isinstance(graph, Graph)
        return graph

    def sampling(self, graph: Graph | ShardedGraph, samplers: Sequence[Sampler]) -> Source:
        if isinstance(graph, Graph):
            return InMemory(graph.csr, samplers, self.runner)
        from motif_lib.methods.messages.sampling import OnCluster

        return OnCluster(graph, samplers)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            log.warning("%s", message)
            self.warnings.append(message)

    def flag_negative(self, rows: Sequence[Mapping[str, Any]]) -> None:
        if negative := [row["motif"] for row in rows if row["count"] < 0]:
            self.warn(f"negative by chance, and left so to stay unbiased: {', '.join(negative)}")

    def finish(self, body: dict[str, Any], tables: Mapping[str, Table] | None = None) -> Result:
        if skipped := sum(
            body.get(key, {}).get("bad_rows_skipped", 0) for key in ("graph", "deleted")
        ):
            self.warn(f"bad rows skipped: {skipped:,}")
        if body.get("graph", {}).get("edges") == 0:
            self.warn("the input has no edges")
        tables = dict(tables or {})
        names = [*(["counts"] if "counts" in body else []), *tables]
        summary: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "command": self.command,
            "engine": self.engine,
        }
        if self._scratch is not None and not (self.on_spark and is_connect(self.scope.spark)):
            self.warn("--scratch has no effect here: it is for sessions over Spark Connect")
        if self.engine == "graphframes" and (fallback := self.rounds.fallback()):
            summary["gather"] = fallback
        summary |= {**body, "warnings": self.warnings, "tables": names}
        return self._delivery.deliver(Result(summary, tables), self._input_rows)

    def _input_rows(self) -> EdgeList | None:
        """The input again, for its order. Spark's rows have none."""
        return None if self._spark_io else EdgeList.of(stream_edges(self._sources[0], self.reading))

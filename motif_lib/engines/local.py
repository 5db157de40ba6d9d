"""The local engine: this process reads the graph, and its threads run the tasks."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import Any

from motif_lib.engines.engine import Engine, Output
from motif_lib.engines.runner import Runner
from motif_lib.engines.threads import Threads
from motif_lib.graph.memory import EdgeList, Graph, GraphStats
from motif_lib.kernels.ahead import FirstCalls, compiling
from motif_lib.machine import machine_memory
from motif_lib.reading.reader import read_graph, stream_edges

# So little that no run fails for want of it.
_SPARE_SHARE, _MOST_SPARE_BYTES = 64, 2**28


class LocalEngine(Engine):
    name = "local"

    @property
    def runner(self) -> Runner:
        return Threads(spare_bytes=min(machine_memory() // _SPARE_SHARE, _MOST_SPARE_BYTES))

    def compiling(self, calls: FirstCalls) -> AbstractContextManager[None]:
        return compiling(calls)

    def read(self, source: Any) -> Graph:
        return read_graph(source, self.reading)

    def scan(
        self, source: Any, *, in_chunks: Callable[[Iterator[EdgeList]], Output], on_spark: object
    ) -> Output:
        return in_chunks(stream_edges(source, self.reading))

    def clean(self, rows: Graph) -> tuple[Graph, GraphStats]:
        return rows, rows.stats

    def collect(self, rows: Graph) -> Graph:
        return rows

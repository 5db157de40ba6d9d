"""What a method may ask of an engine.

Where a step has one form for memory and one for Spark, the method hands over both, and the engine
runs the one that applies.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import pyarrow as pa

from motif_lib.engines.placed import InEachTask, PlacedGraph
from motif_lib.engines.runner import Runner, Workload
from motif_lib.errors import Warnings
from motif_lib.graph.columns import GRAPH
from motif_lib.graph.groups import Groups
from motif_lib.graph.memory import EdgeList, Graph, GraphStats, simple_graph
from motif_lib.hints import SparkSession
from motif_lib.kernels.ahead import FirstCalls
from motif_lib.reading.files import local_files
from motif_lib.reading.groups import collection_of, groups_of
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.reader import read_edges
from motif_lib.table import Table

if TYPE_CHECKING:
    from motif_lib.engines.messages.groups import SpreadGroups
    from motif_lib.graph.frames import EdgeFrame

Output = TypeVar("Output")
# A source that has been read, but not yet moved to where it will be counted.
Unplaced: TypeAlias = "Graph | EdgeFrame"


class Engine(ExitStack):
    """Serves one call. Leaving it releases all that was cached or broadcast."""

    name: str

    def __init__(self, reading: ReadOptions, warnings: Warnings) -> None:
        super().__init__()
        self.reading, self.warnings = reading, warnings

    def connect(self) -> None:
        """Start its Spark session now, if it has one, before something else starts a plain one."""

    @property
    @abstractmethod
    def runner(self) -> Runner: ...

    def list_files(self, path: str) -> list[str]:
        """The data files of a folder or a glob."""
        return local_files(path)

    @abstractmethod
    def read(self, source: Any) -> Unplaced: ...

    @abstractmethod
    def scan(
        self,
        source: Any,
        *,
        in_chunks: Callable[[Iterator[EdgeList]], Output],
        on_spark: Callable[[EdgeFrame], Output],
    ) -> Output:
        """Pass over the source's rows as they stand, with their repeats and self-loops."""

    def rows(self, source: Any) -> EdgeList | EdgeFrame:
        """The source's rows and vertices where they were read, with the wanted columns."""
        return self.rows_here(source)

    def rows_here(self, source: Any) -> EdgeList:
        """The same, in this process."""
        return read_edges(source, self.reading)

    def rows_of_all(self, sources: Sequence[Any], names: pa.Array) -> EdgeList | EdgeFrame:
        """Of several graphs, with a column of their ``names``."""
        self.reading.on_vertices.add(GRAPH)  # so that none of them need have it
        return collection_of(list(map(self.rows_here, sources)), names)

    def by_group(
        self,
        rows: Any,
        *,
        in_memory: Callable[[Groups], Output],
        on_spark: Callable[[SpreadGroups], Output],
    ) -> Output:
        """Take ``rows`` as a graph for each value of the wanted columns."""
        return in_memory(groups_of(rows, self.reading))

    @abstractmethod
    def clean(self, rows: Any) -> tuple[Any, GraphStats]:
        """The same kind of ``Unplaced``, with each edge once and every vertex declared."""

    @abstractmethod
    def collect(self, rows: Any) -> Graph:
        """Bring what is ``Unplaced`` into this process."""

    def transform(
        self,
        rows: Unplaced,
        *,
        in_memory: Callable[[Graph], Output],
        on_spark: Callable[[EdgeFrame], Output],
    ) -> Output:
        return in_memory(rows) if isinstance(rows, Graph) else on_spark(rows)

    def place(self, rows: Unplaced, workload: Workload) -> PlacedGraph:
        return InEachTask(self.collect(rows), self.runner)

    def place_apart(self, rows: Unplaced, workload: Workload) -> PlacedGraph:
        """One of several graphs. It stays off the driver, unless its method needs it whole."""
        return self.place(rows, workload)

    def hold(self, rows: Any, workload: Workload, keeps_rows: bool) -> Unplaced:
        """``rows`` with their columns: here if each task can hold them, and otherwise on Spark."""
        if isinstance(rows, Graph):
            return rows
        return simple_graph(rows, self.reading.directed, keeps_rows)

    def load(self, source: Any, workload: Workload) -> PlacedGraph:
        return self.place(self.read(source), workload)

    def load_whole(self, source: Any, workload: Workload) -> Graph:
        """For work that needs the whole graph in each of ``runner``'s tasks."""
        return self.collect(self.read(source))

    def compute(
        self, *, here: Callable[[], Output], on_spark: Callable[[SparkSession], Output]
    ) -> Output:
        return here()

    def add_tables(
        self,
        tables: Sequence[Table],
        rows: int,
        finish: Callable[[pa.Table], pa.Table],
        schema: pa.Schema,
    ) -> Table:
        """Add up tables of the same ``rows`` vertices, which this engine left on its cluster.

        ``finish`` takes the sums to ``schema``.
        """
        raise NotImplementedError

    def compiling(self, calls: FirstCalls) -> AbstractContextManager[None]:
        """While the block runs, compile the kernels that tasks on this machine will need."""
        return nullcontext()

    def temporaries(self) -> AbstractContextManager[None]:
        """Release on leaving what is cached inside."""
        return nullcontext()

    def expect(self, rows: Unplaced, placements: int, rounds: int) -> None:
        """For progress: ``rows`` will be cleaned, and placed so often, with so many more rounds."""

    def describe(self) -> dict[str, Any]:
        """What the summary says about where the work ran."""
        return {"engine": self.name}

    def unused(self) -> dict[str, str]:
        """The options of an engine that had no effect on this one, and why."""
        return {
            "jars": "Spark was not used",
            "scratch": "it is for sessions over Spark Connect",
        }

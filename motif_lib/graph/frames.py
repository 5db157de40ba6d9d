"""A source's rows on Spark, checked and measured but not yet cleaned."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pyarrow as pa
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

from motif_lib.errors import verify
from motif_lib.graph.checksum import checksum_of, checksum_on_spark
from motif_lib.graph.ids import INTEGER, TEXT, as_ids, common_type, lower_case
from motif_lib.graph.memory import EdgeList, Graph, simple_graph
from motif_lib.spark.arrow import arrow_schema, collect, distribute, from_lists, map_batches
from motif_lib.spark.session import step

# One task's result is copied several times in the driver's heap.
_BYTES_PER_RESULT = 32 << 20


@dataclass(frozen=True)
class EdgeFrame:
    edges: DataFrame  # src and dst, both long or both string, never null; perhaps group
    declared: DataFrame | None  # id: vertices that `edges` may lack
    rows: int  # in `edges`
    checksum: int  # of all its columns. Whatever reads `edges` again verifies it
    declared_rows: int = 0
    declared_checksum: int = 0
    id_bytes: float = 8
    loops: int = 0
    bad_rows: int = 0
    repeats_dropped: int | None = None  # set once `edges` is known to be simple
    lists: DataFrame | None = None  # `edges` again, many to a row, where the source gave them so
    directed: bool = False  # whether each row is an arc

    @property
    def spark(self) -> SparkSession:
        return self.edges.sparkSession

    @property
    def has_text_ids(self) -> bool:
        return self.edges.dtypes[0][1] == "string"

    @property
    def bytes(self) -> int:
        return int(self.id_bytes * (2 * self.rows + self.declared_rows))

    def with_text_ids(self, *prefixes: str) -> "EdgeFrame":
        """``prefixes`` go before the ids of ``src`` and of ``dst``."""
        if self.has_text_ids and not prefixes:
            return self
        columns = {name: F.col(name).cast("string") for name in self.edges.columns}
        for end, prefix in zip(("src", "dst"), prefixes):
            columns[end] = F.concat(F.lit(prefix), columns[end])
        edges, checksum = _select(self.edges, self.checksum, columns)
        id_bytes = max(self.id_bytes, 12) + max(map(len, prefixes), default=0)
        frame = replace(self, edges=edges, checksum=checksum, id_bytes=id_bytes, lists=None)
        if self.declared is None:
            return frame
        text = {"id": F.col("id").cast("string")}
        declared, checksum = _select(self.declared, self.declared_checksum, text)
        return replace(frame, declared=declared, declared_checksum=checksum)

    def in_lower_case(self) -> "EdgeFrame":
        """By Arrow, as on one machine: Spark lowers a few letters otherwise."""

        def lowered(rows: DataFrame) -> DataFrame:
            def lower(table: pa.Table) -> pa.Table:
                columns = zip(table.column_names, table.columns)
                return pa.table({n: c if n == "group" else lower_case(c) for n, c in columns})

            return map_batches(rows, lower, arrow_schema(rows))

        if not self.has_text_ids:
            return self
        with step(self.spark, "convert the ids"):
            found, _ = measure_rows(lowered(self.edges))
            frame = replace(
                self, edges=found.edges, checksum=found.checksum, loops=found.loops, lists=None
            )
            verify("convert the ids", self.rows, found.rows)
            if self.declared is None:
                return frame
            declared = lowered(self.declared)
            ((checksum,),) = declared.select(checksum_on_spark(["id"])).collect()
        return replace(frame, declared=declared, declared_checksum=checksum)

    def all_ids(self) -> DataFrame:
        """Every vertex, with repeats."""
        ids = self.edges.select(F.explode(F.array("src", "dst")).alias("id"))
        return ids if self.declared is None else ids.union(self.declared)


def _select(rows: DataFrame, checksum: int, columns: Mapping[str, Column]) -> tuple[DataFrame, int]:
    """Other columns, and their checksum, from a pass that verifies the old one."""
    sums = checksum_on_spark(rows.columns), checksum_on_spark(list(columns.values()))
    with step(rows.sparkSession, "convert the ids"):
        before, after = rows.select(*sums).collect()[0]
    verify("convert the ids", checksum, before)
    return rows.select([column.alias(name) for name, column in columns.items()]), after


def measure_rows(
    edges: DataFrame, *more: Column, only: Column | None = None
) -> tuple[EdgeFrame, list[object]]:
    """One pass over rows whose ends may be null: the good rows, their size, and ``more``.

    A row that fails ``only`` counts as a bad one.
    """
    names = [name for name in ("src", "dst", "group") if name in edges.columns]
    good = F.col("src").isNotNull() & F.col("dst").isNotNull()
    if "group" in names:
        good &= F.coalesce(F.col("group") != "", F.lit(False))
    good = good if only is None else good & only
    text = edges.dtypes[0][1] == "string"
    rows, kept, checksum, loops, length, *rest = edges.agg(
        F.count("*"),
        F.count_if(good),
        checksum_on_spark(names, good),
        F.count_if(F.col("src") == F.col("dst")),
        F.avg(F.octet_length("src") + F.octet_length("dst")) if text else F.lit(0),
        *more,
    ).collect()[0]
    frame = EdgeFrame(edges.where(good).select(*names), None, kept, checksum)
    id_bytes = 4 + (length or 0) / 2 if text else 8
    return replace(frame, id_bytes=id_bytes, loops=loops, bad_rows=rows - kept), rest


def rows_of(lists: DataFrame) -> DataFrame:
    return lists.select(F.inline(F.arrays_zip(*lists.columns)))


def _union(first: DataFrame | None, second: DataFrame | None) -> DataFrame | None:
    return second if first is None else first if second is None else first.union(second)


def _same_ids(first: EdgeFrame, second: EdgeFrame) -> tuple[EdgeFrame, EdgeFrame]:
    if first.has_text_ids == second.has_text_ids:
        return first, second
    return first.with_text_ids(), second.with_text_ids()


def concatenate(first: EdgeFrame, second: EdgeFrame) -> EdgeFrame:
    first, second = _same_ids(first, second)
    return EdgeFrame(
        first.edges.union(second.edges),
        _union(first.declared, second.declared),
        first.rows + second.rows,
        first.checksum + second.checksum,
        first.declared_rows + second.declared_rows,
        first.declared_checksum + second.declared_checksum,
        max(first.id_bytes, second.id_bytes),
        first.loops + second.loops,
        first.bad_rows + second.bad_rows,
        lists=first.lists and second.lists and first.lists.union(second.lists),
    )


def declare(frame: EdgeFrame, listed: EdgeFrame) -> EdgeFrame:
    """Add the vertices of a vertex list."""
    frame, listed = _same_ids(frame, listed)
    ids, checksum = _select(listed.edges, listed.checksum, {"id": F.col("src")})
    return replace(
        frame,
        declared=_union(frame.declared, _union(ids, listed.declared)),
        declared_rows=frame.declared_rows + listed.rows + listed.declared_rows,
        declared_checksum=frame.declared_checksum + checksum + listed.declared_checksum,
    )


def _chunks(table: pa.Table, name: str) -> list[pa.Array]:
    return (
        [as_ids(chunk, name) for chunk in table[name].chunks] if name in table.schema.names else []
    )


def edge_list_of(table: pa.Table) -> EdgeList:
    """Rows that came from an ``EdgeFrame``."""
    return EdgeList(_chunks(table, "src"), _chunks(table, "dst"), group=_chunks(table, "group"))


def collect_edges(frame: EdgeFrame) -> EdgeList:
    def fetch(rows: DataFrame, checksum: int) -> pa.Table:
        pieces = frame.bytes // _BYTES_PER_RESULT + 1
        with step(frame.spark, "collect the edges"):
            # By hash: where a row goes in a round robin depends on the rows before it.
            table = collect(rows.repartition(pieces, *rows.columns) if pieces > 1 else rows)
        table = from_lists(table) if rows is frame.lists else table
        verify("collect the edges", checksum, checksum_of(table))
        return table

    edges = edge_list_of(fetch(frame.edges if frame.lists is None else frame.lists, frame.checksum))
    vertices = []
    if frame.declared is not None:
        vertices = _chunks(fetch(frame.declared, frame.declared_checksum), "id")
    return replace(edges, vertices=vertices, bad_rows=frame.bad_rows)


def collect_graph(frame: EdgeFrame) -> Graph:
    graph = simple_graph(collect_edges(frame), frame.directed)
    if frame.repeats_dropped is None:
        return graph
    dropped = {"self_loops_dropped": frame.loops, "duplicates_dropped": frame.repeats_dropped}
    return replace(graph, stats=replace(graph.stats, **dropped))


def distribute_edges(spark: SparkSession, edges: EdgeList) -> EdgeFrame:
    import pyarrow.compute as pc

    kind = common_type(edges.src + edges.dst + edges.vertices)
    src, dst, ids = (
        pa.chunked_array([chunk.cast(kind) for chunk in chunks if len(chunk)], kind)
        for chunks in (edges.src, edges.dst, edges.vertices)
    )
    names = [chunk.cast(TEXT) for chunk in edges.group]
    group = {"group": pa.chunked_array(names)} if names else {}
    rows, declared = pa.table({"src": src, "dst": dst, **group}), pa.table({"id": ids})
    return EdgeFrame(
        distribute(spark, rows),
        distribute(spark, declared) if len(ids) else None,
        len(rows),
        checksum_of(rows),
        len(declared),
        checksum_of(declared),
        8 if kind == INTEGER or not len(src) else src.nbytes / len(src),
        pc.sum(pc.equal(src, dst)).as_py() or 0,
        edges.bad_rows,
    )


def distribute_graph(spark: SparkSession, graph: Graph) -> EdgeFrame:
    stats = graph.stats
    return replace(
        distribute_edges(spark, graph.edge_list()),
        loops=stats.self_loops_dropped,
        bad_rows=stats.bad_rows_skipped,
        repeats_dropped=stats.duplicates_dropped,
        directed=graph.states is not None,
    )

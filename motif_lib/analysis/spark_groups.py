"""Many graphs in one table, profiled by one Spark job: each task takes whole graphs."""

import pickle
from collections.abc import Iterable, Iterator

import pyarrow as pa
import pyarrow.compute as pc

from motif_lib.analysis.vectors import MotifCounter, MotifVector, grouped_batches
from motif_lib.errors import verify
from motif_lib.graph.checksum import Tally
from motif_lib.graph.frames import EdgeFrame, edge_list_of
from motif_lib.graph.memory import EdgeList
from motif_lib.methods.exact.five.family import FIVE
from motif_lib.spark.arrow import Batches, map_partitions, rebatch
from motif_lib.spark.cluster import total_cores
from motif_lib.spark.session import step

_ROWS_PER_TASK = 2_000_000
_OUTPUT = pa.schema([("vectors", pa.binary()), ("checksum", pa.int64())])


def _whole_graphs(tables: Iterable[pa.Table]) -> Iterator[EdgeList]:
    """Rows arrive sorted by graph, so only a table's last graph can go on in the next."""
    waiting: list[pa.Table] = []
    for table in tables:
        cut = pc.index(table["group"], table["group"][-1]).as_py()
        if cut:
            yield edge_list_of(pa.concat_tables([*waiting, table[:cut]]))
            waiting = []
        waiting.append(table[cut:])
    if waiting:
        yield edge_list_of(pa.concat_tables(waiting))


def count_groups(frame: EdgeFrame, counter: MotifCounter) -> list[MotifVector]:
    if counter.size == FIVE.size:  # what its distances need is too large to collect in vain
        counter = counter.among(frame.edges.select("group").distinct().count())

    def count(batches: Batches) -> Iterator[pa.Table]:
        read = Tally(rebatch(batches))
        for batch in grouped_batches(_whole_graphs(read)):
            vectors = pickle.dumps(counter.count(batch))
            yield pa.table({"vectors": [vectors], "checksum": [read.take()]})

    tasks = max(total_cores(frame.spark), frame.rows // _ROWS_PER_TASK)
    grouped = frame.edges.repartition(tasks, "group").sortWithinPartitions("group")
    with step(frame.spark, "profile each graph"):
        rows = map_partitions(grouped, count, _OUTPUT).collect()
    verify("profile each graph", frame.checksum, sum(row["checksum"] for row in rows))
    return [vector for row in rows for vector in pickle.loads(row[0])]

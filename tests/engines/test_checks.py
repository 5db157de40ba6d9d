"""Rows that are really lost, doubled or changed on their way give an error, and never a count."""

import itertools

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyspark.sql import functions as F

import motif_lib as ml
from motif_lib.engines import broadcast
from motif_lib.engines.messages import cleaning, rounds
from motif_lib.engines.messages.packing import Message
from motif_lib.engines.messages.receipts import Delivery, Share, open_inboxes, with_receipts
from motif_lib.graph.checksum import checksum_of, checksum_on_spark
from motif_lib.spark import failures
from motif_lib.spark.scope import Scope
from tests.support import SPECIAL, edge_lists, write_parquet

EDGES = SPECIAL["sparse"]
NOT_AS_SENT = "are not those that were sent"
integration = pytest.mark.integration
lost_or_doubled = pytest.mark.parametrize("copies", [0, pytest.param(2, marks=integration)])


def table_of(edges):
    return pa.table([pa.array([e[i] for e in edges], pa.int64()) for i in (0, 1)], ["src", "dst"])


@given(edge_lists, edge_lists, st.randoms())
def test_the_checksum_knows_the_rows_and_not_their_order(first, second, random):
    ours, theirs = checksum_of(table_of(first)), checksum_of(table_of(second))
    assert (ours == theirs) == (sorted(first) == sorted(second))
    together = random.sample(first + second, len(first + second))
    assert checksum_of(table_of(together)) == ours + theirs


def test_spark_takes_the_same_checksum(spark):
    rows = [(a, b, f"é{a}" * (b % 20)) for a, b in SPECIAL["far ids"]]
    frame = spark.createDataFrame(rows, "src long, dst long, group string")
    table = pa.table(list(zip(*rows)), frame.columns)
    for names in (["group"], ["src", "dst"], frame.columns):
        assert frame.select(checksum_on_spark(names)).first()[0] == checksum_of(table.select(names))


def opened(parcels):
    in_order = sorted(parcels, key=lambda parcel: parcel[:2])
    inboxes = open_inboxes(in_order, Delivery("test", 3), lambda inbox: inbox.read(1))
    return [[array[0] for (array,) in outputs] for outputs in inboxes]


def test_any_message_receipt_or_sender_that_is_lost_or_doubled():
    def sent_by(task):
        messages = [Message(i, topic, [np.array([task])]) for i in (0, 1) for topic in (1, 2)]
        return list(with_receipts([*messages, Share(1)], 3))

    tasks = [sent_by(task) for task in range(3)]
    parcels = [parcel for task in tasks for parcel in task]
    assert opened(parcels) == [[0, 1, 2], [0, 1, 2], []]
    for some in [*tasks, *([parcel] for parcel in parcels)]:
        left = list(parcels)
        for parcel in some:
            left.remove(parcel)
        for damaged in (left, parcels + some):
            with pytest.raises(ml.MotifError, match=NOT_AS_SENT):
                opened(damaged)
    with pytest.raises(ml.MotifError, match=NOT_AS_SENT):
        opened([parcels[0]._replace(content=parcels[4].content), *parcels[1:]])
    with pytest.raises(ml.MotifError, match=NOT_AS_SENT):
        list(map(list, open_inboxes(parcels, Delivery("test", 3), lambda inbox: [])))
    whole_but_reversed = sorted(parcels, key=lambda parcel: (-parcel.inbox, parcel.topic))
    with pytest.raises(ml.MotifError, match=NOT_AS_SENT):
        list(map(list, open_inboxes(whole_but_reversed, Delivery("test", 3), lambda inbox: [])))


def with_copies(frame, is_hit, copies):
    times = F.array_repeat(F.lit(0), F.when(is_hit, copies).otherwise(1))
    return frame.withColumn("copy", F.explode(times)).drop("copy")


def fails_in(step):
    return pytest.raises(ml.MotifError, match=f"step '{step}' {NOT_AS_SENT}")


@pytest.fixture
def changing(spark, tmp_path, monkeypatch):
    """A source whose first edge is replaced when it is read again, as after a lost cache."""
    monkeypatch.setattr(Scope, "cache", lambda _, frame: frame)

    def source(replacement):
        def rows(batches):
            list(batches)
            edges = [*replacement, *EDGES[1:]] if (tmp_path / "read").exists() else EDGES
            (tmp_path / "read").touch()
            yield from table_of(edges).to_batches()

        return spark.range(0, 1, 1, 1).mapInArrow(rows, "src long, dst long")

    return source


READERS = {
    "collect the edges": lambda rows: ml.profile(rows, engine="broadcast"),
    "bring repeated edges together": lambda rows: ml.profile(rows, engine="graphframes"),
    "convert the ids": lambda rows: ml.info(rows, bipartite=True),
    "sketch": lambda rows: ml.sketch(rows, pattern="wedge", estimators=2, stream=True),
    "bring each group's rows together": lambda rows: ml.compare(
        rows.withColumn("g", F.col("src") % 2), group_by="g"
    ),
}


@pytest.mark.parametrize("step", READERS)
@pytest.mark.parametrize(
    "replacement",
    [[(0, 17)], *(pytest.param(EDGES[:1] * copies, marks=integration) for copies in (0, 2))],
    ids=["changed", "lost", "doubled"],
)
def test_a_source_that_changes(step, replacement, changing, graphframes):
    with fails_in(step):
        READERS[step](changing(replacement))


@integration
def test_a_list_of_vertices_that_changes(changing, spark):
    with fails_in("convert the ids"):
        ml.info(spark.createDataFrame(EDGES), vertices=changing([]).select("src"))


@pytest.mark.parametrize("copies", [0, 2])
@pytest.mark.parametrize("number", [pytest.param(n, marks=integration) for n in range(11)] + [2])
def test_a_round_that_loses_or_doubles_messages(number, copies, graphframes, monkeypatch):
    post, numbers, steps = rounds.Rounds._post, itertools.count(), []

    def faulty(self, step, *arguments):
        sent, delivery = post(self, step, *arguments)
        if next(numbers) == number:
            steps.append(step)
            is_small_message = (F.col("size") == F.length("data")) & (F.col("topic") >= 0)
            sent = with_copies(sent, is_small_message, copies)
        return sent, delivery

    monkeypatch.setattr(rounds.Rounds, "_post", faulty)
    with pytest.raises(ml.MotifError, match=NOT_AS_SENT) as raised:
        ml.profile(SPECIAL["clique"], per_vertex=True, engine=graphframes).vertices.to_arrow()
    assert f"'{steps[0]}'" in str(raised.value)


@lost_or_doubled
def test_clean_edges_on_their_way_to_be_sparsified(copies, spark, monkeypatch):
    rows_of = cleaning.rows_of
    monkeypatch.setattr(
        cleaning, "rows_of", lambda lists: with_copies(rows_of(lists), F.col("src") == 0, copies)
    )
    with fails_in("sparsify"):
        ml.profile(spark.createDataFrame(SPECIAL["clique"]), keep=0.5)


@lost_or_doubled
@pytest.mark.parametrize("method", ["map", "sum"])
def test_the_outputs_of_tasks(method, copies, spark, monkeypatch):
    tasks = broadcast.SparkTasks._tasks
    monkeypatch.setattr(
        broadcast.SparkTasks,
        "_tasks",
        lambda *given: with_copies(tasks(*given), F.col("key") == 0, copies),
    )
    runner = broadcast.SparkTasks(spark, None)
    with fails_in("count"):
        getattr(runner, method)("count", lambda k: {"a": np.ones(2), "b": np.ones(1)}, [], range(3))


@integration
@pytest.mark.parametrize("copies", [0, 2])
def test_the_rows_of_a_table(copies, graphframes, monkeypatch, tmp_path):
    rows = rounds.Inboxes.rows

    def faulty(self, schema, *arguments):
        frame = rows(self, schema, *arguments)
        return with_copies(frame, F.col("id") == 0, copies) if "degree" in schema.names else frame

    monkeypatch.setattr(rounds.Inboxes, "rows", faulty)
    result = ml.profile(SPECIAL["clique"], size=3, per_vertex=True, engine=graphframes)
    with fails_in("collect the table"):
        result.vertices.to_arrow()
    with fails_in("write the vertices"):
        result.save(tmp_path / "out")
    assert not (tmp_path / "out").exists()
    with pytest.raises(Exception, match=NOT_AS_SENT):
        options = {"keep": 0.9, "repeats": 2, "size": 3, "per_vertex": True}
        ml.profile(SPECIAL["clique"], engine=graphframes, **options).vertices.to_arrow()


def test_an_input_file_that_is_gone_is_the_cause_even_if_an_executor_died(
    spark, tmp_path, monkeypatch
):
    monkeypatch.setattr(failures, "_lost_executors", lambda *_: ["Command exited with code 137"])
    frame = spark.read.parquet(write_parquet(tmp_path / "edges.parquet", np.array(EDGES)))
    (tmp_path / "edges.parquet").unlink()
    with pytest.raises(ml.MotifError, match="the input changed while it was being counted"):
        ml.profile(frame)

"""The parts of the graphframes engine: packing, the layout, and delivery."""

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import motif_lib as ml
from motif_lib.engines.messages.encoding import decode, encode
from motif_lib.engines.messages.graph import Shard
from motif_lib.engines.messages.layout import (
    Degrees,
    arc_keys,
    list_values,
    plan_layout,
    plan_waves,
)
from motif_lib.engines.messages.packing import Parcel, from_fragments, to_fragments
from motif_lib.engines.messages.rounds import arcs_per_task
from motif_lib.errors import MotifError
from motif_lib.graph.ids import INTEGER, TEXT, distinct_values
from motif_lib.methods.exact.rounds.lists import lists
from motif_lib.spark.hashing import unhash
from motif_lib.spark.memory import TaskMemory

longs = st.lists(st.integers(-(2**63), 2**63 - 1) | st.integers(0, 300), max_size=20)
arrays = st.one_of(
    longs.map(lambda values: np.array(values, np.int64)),
    longs.map(lambda values: pa.array(values, INTEGER)),
    st.lists(st.floats(allow_nan=False), max_size=5).map(np.array),
    st.lists(st.text(), max_size=5).map(lambda words: pa.array(["cut", *words], TEXT)[1:]),
)


def batches_of(parcels, fragment_bytes, rows):
    table = pa.concat_tables(to_fragments(parcels, fragment_bytes))
    return table.combine_chunks().to_batches(rows)


@given(st.lists(st.lists(arrays, max_size=4), min_size=1), st.integers(1, 200), st.integers(1, 9))
def test_messages_survive_any_cut_into_rows_and_batches(contents, fragment_bytes, rows):
    sent = [Parcel(number, number % 3, encode(each)) for number, each in enumerate(contents)]
    arrived = list(from_fragments(batches_of(sent, fragment_bytes, rows)))
    assert arrived == sent
    for parcel, content in zip(arrived, contents):
        assert [pa.array(a) for a in decode(parcel.content)] == [pa.array(a) for a in content]


@pytest.mark.parametrize(("code", "name"), [("l", b"<i8"), ("q", b"<i8"), ("L", b"<u8")])
def test_a_message_names_its_types_alike_on_every_system(code, name):
    """On Windows, NumPy's l and L have 32 bits."""
    content = encode([np.array([2**40], code)])
    assert content[8:] == name + b"\0<u8\0" + (1).to_bytes(8, "little") + (2**40).to_bytes(
        8, "little"
    )


@pytest.mark.parametrize("kept", [[0, 1, 3, 4, 5], [1, 2, 3, 4, 5], [0, 1, 2, 3, 4]])
def test_lost_fragments_are_noticed(kept):
    batches = batches_of([Parcel(k, 0, encode([np.arange(100)])) for k in (0, 1)], 50, 1)
    assert len(batches) == 6
    with pytest.raises(MotifError, match="incomplete or out of order"):
        list(from_fragments(batches[i] for i in kept))


@given(longs)
def test_distinct_values(values):
    distinct, places = distinct_values(np.array(values, np.int64))
    assert distinct.tolist() == sorted(set(values))
    assert distinct[places].tolist() == values


@given(st.lists(st.integers(0, 6) | st.integers(0, 150), min_size=1), st.integers(20, 400))
def test_no_piece_of_the_layout_outgrows_a_task(listed, limit):
    degrees = np.sort([*listed, *[1] * 150])
    layout = plan_layout(Degrees(*np.unique(degrees, return_counts=True)), 8, limit, 2)
    grid, shards, ranks = layout.grid, layout.shards, np.arange(len(degrees))
    assert (layout.degrees.of(ranks) == degrees).all()
    assert (layout.degrees.arcs_before(ranks + 1) == np.cumsum(degrees)).all()

    blocks = [grid.block(number) for number in range(grid.blocks)]
    assert [v for block in blocks for v in block] == ranks[degrees > 1].tolist()
    assert all(degrees[block].sum() <= limit for block in blocks[: grid.first_hub])
    assert all(len(block) == 1 for block in blocks[grid.first_hub :])

    # However close together a hub's lower neighbours rank, they are spread over its slices.
    tails = np.repeat(ranks, degrees)
    heads = np.concatenate([np.arange(degree) for degree in degrees])
    lower = arc_keys(tails, heads)[heads < tails]
    assert np.bincount(shards.holding(lower)).max(initial=0) <= limit // 2


@given(arrays, st.integers(100, 700))
def test_long_arrays_come_back_from_their_compressed_form(array, copies):
    long = (
        np.tile(array, copies)
        if isinstance(array, np.ndarray)
        else pa.concat_arrays([array] * copies)
    )
    first, second = decode(encode([long, np.arange(5000)[::2]]))
    assert pa.array(first) == pa.array(long) and second.tolist() == list(range(0, 5000, 2))


def test_the_estimate_of_the_lists_is_near_what_is_sent():
    csr = ml.load_graph(np.random.default_rng(1).zipf(1.1, (60_000, 2)) % 10_000).csr
    layout = plan_layout(Degrees(*np.unique(csr.degrees, return_counts=True)), 8, 4000, 2)
    shard = Shard(0, csr.indptr, csr.split, csr.indptr[1:], csr.indices, np.zeros(0, np.uint8))
    sent = sum(len(array) for message in lists(0, shard, layout.grid) for array in message.arrays)
    assert list_values(layout).sum() == pytest.approx(sent, rel=0.25)


def test_no_wave_of_a_billion_edges_has_much_more_than_its_share():
    values = np.unique(np.geomspace(1, 10**6, 2000).astype(int))
    counts = np.ceil(10**8 * np.diff(values, prepend=0) / values**2.0).astype(int)
    layout = plan_layout(degrees := Degrees(values, counts), 8, 2**22, 16)
    waves = plan_waves(layout, 16)
    assert [row for wave in waves for row in wave] == list(layout.grid.rows)
    assert len(waves) > 5
    assert max(list_values(layout)[wave].sum() for wave in waves) < 9 * degrees.arcs


def test_a_task_holds_what_its_memory_allows():
    gib = 2**30
    assert arcs_per_task(TaskMemory(gib, None)) == 2 * arcs_per_task(TaskMemory(gib // 2, None))
    # In a container it is the room outside the heap that counts.
    assert 64 * arcs_per_task(TaskMemory(8 * gib, 200 << 20)) == 200 << 20


def test_a_key_can_be_given_any_hash(spark):
    numbers = spark.range(0, 2**31, 2**31 // 997).union(spark.range(300))
    assert numbers.where(f"hash({unhash('id')}) = id").count() == numbers.count()

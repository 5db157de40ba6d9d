"""Only committed files are counted, wherever the folder is."""

import json

import pandas as pd
import pytest

import motif_lib as ml
from tests.support import graph_of, read_back, write_edges

KEPT, ORPHAN = [(0, 1), (1, 2), (2, 0)], [(7, 8), (8, 9)]


@pytest.fixture(params=["local", "broadcast", "hadoop", "spark readers"])
def read(request, tmp_path):
    """Reads a path below ``tmp_path``, by each of the ways that files are listed."""
    if request.param != "local":
        request.getfixturevalue("spark")
    if request.param == "spark readers":
        request.getfixturevalue("hadoop_is_barred")
    on_disk = request.param in ("local", "broadcast")
    top = tmp_path if on_disk else request.getfixturevalue("remote")

    def read(path):
        engine = request.param if on_disk else "local"
        return read_back(ml.load_graph(f"{top}/{path}", engine=engine))

    read.way = request.param
    return read


def put(folder, name, content=""):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, str):
        (folder / name).write_text(content)
    else:
        write_edges(folder / name, content)


def batch(*names):
    rest = dict.fromkeys(["size", "modificationTime", "blockReplication", "blockSize"], 1)
    rest |= {"isDir": False, "action": "add"}
    entries = ({"path": f"file:///since/moved/{name}", **rest} for name in names)
    return "\n".join(["v1", *map(json.dumps, entries)])


def test_a_real_streaming_sink_with_an_orphan(spark, remote, tmp_path):
    put(tmp_path, "in/edges", KEPT)
    stream = spark.readStream.csv(str(tmp_path / "in"), "src long, dst long", sep=" ")
    writer = stream.selectExpr("*", "1 as day").writeStream.partitionBy("day")
    writer = writer.option("checkpointLocation", str(tmp_path / "state")).trigger(availableNow=True)
    writer.start(str(tmp_path / "sink")).awaitTermination()
    pd.DataFrame(ORPHAN, columns=["src", "dst"]).to_parquet(tmp_path / "sink/day=1/part-9.parquet")
    assert spark.read.parquet(str(tmp_path / "sink")).count() == len(KEPT)
    for top in (tmp_path, remote):
        for path in ("sink", "sink/day=1", "sink/*/*.parquet"):
            assert read_back(ml.load_graph(f"{top}/{path}")) == graph_of(KEPT)


def test_a_compacted_log(read, tmp_path):
    for name, edges in {"a": KEPT[:2], "b": KEPT[2:], "expired": ORPHAN, "orphan": ORPHAN}.items():
        put(tmp_path, f"sink/day=1/{name}", edges)
    for name, part in {"8": "expired", "9.compact": "a", "10": "b", ".11.tmp": "orphan"}.items():
        put(tmp_path, f"sink/_spark_metadata/{name}", batch(part))
    assert read("sink/day=1") == graph_of(KEPT)
    put(tmp_path, "sink/_spark_metadata/12", batch())
    with pytest.raises(ml.MotifError, match=r"batch is missing|_spark_metadata/11"):
        read("sink/day=1")


def test_a_committed_part_that_is_gone(tmp_path):
    put(tmp_path, "a", KEPT)
    put(tmp_path, "_spark_metadata/0", batch("a", "b"))
    with pytest.raises(ml.MotifError, match="lacks b"):
        ml.load_graph(tmp_path)


def test_databricks_markers(read, tmp_path):
    parts = {"vacuumed": (1, KEPT[:1]), "overwritten": (2, ORPHAN), "new": (3, KEPT[1:])}
    parts |= {"speculative": (3, ORPHAN), "running": (4, ORPHAN)}
    names = {name: f"part-0-tid-{tid}-{name}" for name, (tid, _) in parts.items()}
    for name, (_, edges) in parts.items():
        put(tmp_path, f"edges/{names[name]}", edges)
    commits = {2: ([names["overwritten"]], []), 3: ([names["new"]], [names["overwritten"]])}
    for tid, (added, removed) in commits.items():
        put(tmp_path, f"edges/_committed_{tid}", json.dumps({"added": added, "removed": removed}))
    put(tmp_path, "edges/_started_4")
    if read.way == "spark readers":
        with pytest.raises(ml.MotifError, match="commit markers, which this session cannot read"):
            read("edges")
        return
    assert read("edges") == read("edges/part-*") == graph_of(KEPT)
    assert read(f"edges/{names['running']}") == graph_of(ORPHAN)


@pytest.mark.parametrize(
    ("marker", "part", "source", "message"),
    [
        ("_delta_log/0.json", "day=1/a", "day=1", "format='delta'"),
        (".hoodie/hoodie.properties", "2026/01/a", "*/*", "format='hudi'"),
        ("metadata/v1.metadata.json", "data/day=1/a", "data", "format='iceberg'"),
        ("_SUCCESS", "delta_0000001_0000001_0000/a", "", "transactional Hive table"),
        ("day=1/_temporary/0/x", "day=1/a", "", "has failed or is still running"),
    ],
)
def test_folders_whose_files_are_not_their_rows(marker, part, source, message, read, tmp_path):
    put(tmp_path, f"table/{marker}", "{}")
    put(tmp_path, f"table/{part}", KEPT)
    with pytest.raises(ml.MotifError, match=message):
        read(f"table/{source}")


def test_a_log_above_an_ordinary_folder_is_not_its_own(read, tmp_path):
    put(tmp_path, "_temporary/0/x")
    put(tmp_path, "_spark_metadata/0", batch())
    put(tmp_path, "edges/a", KEPT)
    assert read("edges") == graph_of(KEPT)

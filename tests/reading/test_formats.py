"""Graph file formats and typed tables."""

import gzip
import json

import networkx as nx
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import motif_lib as ml
from tests.reading.test_edge_lists import FORMS
from tests.support import DATA, graph_of, read_back, reference_rows, slow_on_spark

PATH = [(1, 2), (2, 3)]
NUMBERED, NAMED = graph_of(PATH, 4), graph_of([("a b", "c"), ("c", "d")], "e")
SAMPLES = {
    "g.mtx": (
        "%%MatrixMarket matrix coordinate real general\n% c\n4 4 3\n1 2 .5\n4 4 3\n3 2 1\n",
        NUMBERED,
    ),
    "bare.mtx": ("4 4 2\n1 2\n2 3\n", NUMBERED),
    "commented.mtx": (
        "%MatrixMarket matrix coordinate pattern symmetric\n% 4 4 2\n1 2\n2 3\n",
        NUMBERED,
    ),
    "dense.mtx": (
        "%%MatrixMarket matrix array integer symmetric\n4 4\n" + "\n".join("0100010000") + "\n",
        NUMBERED,
    ),
    "out.g": ("% asym unweighted\n% 2 4 4\n1 2 1 99\n2 3 1 98\n", NUMBERED),
    "out.two": ("% bip unweighted\n% 1 1 2\n1 1\n", graph_of([("left:1", "right:1")], "right:2")),
    "g.graph": ("% c\n4 2\n2\n1 3\n2\n\n", NUMBERED),
    "weighted.graph": ("4 2 011 2\n7 7 2 9\n7 7 1 9 3 9\n7 7 2 9\n7 7\n", NUMBERED),
    "g.col": ("c a graph\np edge 4 2\nn 1 5\ne 1 2\ne 2 3\n", NUMBERED),
    "g.gr": ("c roads\np sp 4 2\na 1 2 70\na 2 3 80\n", NUMBERED),
    "g.in": ("5 2\n1 2\n2 3\n", graph_of(PATH, 0, 4)),
    "g.net": (
        '*Vertices 4\n1 "a b" .1\n2 c\n3 "d"\n4 "e"\n*Arcs\n1 2 1\n*Edgeslist\n2 1 3\n',
        NAMED,
    ),
    "twins.net": (
        '/* a note */\n*Network x\n*vertices 4\n1 "a"\n2 "a"\n*Edges\n1 2\n2 3\n',
        NUMBERED,
    ),
    "matrix.net": ("*Vertices 4\n*Matrix\n0 1 0 0\n0 0 2.5 0\n0 0 0 0\n0 0 0 0\n", NUMBERED),
    "g.gw": (
        "LEDA.GRAPH\nstring\nint\n-2\n4\n|{a b}|\n|{c}|\n|{d}|\n|{e}|\n"
        "# edges\n2\n1 2 0 |{}|\n2 3 0 |{}|\n",
        NAMED,
    ),
    "g.sif": ("c\tpp\ta b\td\ne\n", NAMED),
    "blanks.sif": ("2 pp 1 3\n4\n", NUMBERED),
    "g.adjlist": ("# c\n1 2\n2 1 3 # d\n4\n", NUMBERED),
    "colons.adjlist": ("1: 2\n2: 1, 3\n3: 2, 2\n4:\n", NUMBERED),
    "g.gml": (
        "graph [\n"
        + "".join(f"node [ id {v} ]\n" for v in range(1, 5))
        + "edge [ source 1 target 2 ]\n" * 2
        + "edge [ source 2 target 3 ]\n]\n",
        NUMBERED,
    ),
    "g.graphml": (
        '<?xml version="1.0"?>\n<graphml><graph><node id="e"/>\n<edge source="a b" target="c"/>\n'
        '<edge source="c" target="d"><data key="w">x</data></edge></graph></graphml>\n',
        NAMED,
    ),
    "g.jsonl": (
        '{"w": 1, "source": 1, "target": 2}\n\n{"target": 3, "source": 2}\n',
        graph_of(PATH),
    ),
    "records.json": ('[{"w": 9, "to": 2, "from": 1},\n{"from": 2, "to": 3}]', graph_of(PATH)),
    "pairs.json": ('{"edges": [[1, 2], [2, 3]]}', graph_of(PATH)),
    "d3.json": (
        '{"nodes": [{"name": "p"}, {"name": "q"}, {"name": "r"}],'
        '"links": [{"source": 0, "target": 1}]}',
        graph_of([(0, 1)], 2),
    ),
    "elements.json": (
        '[{"data": {"id": "e"}}, {"data": {"id": "c"}}, {"data": {"id": "d"}},'
        '{"data": {"id": "cd", "source": "c", "target": "d"}}]',
        graph_of([("c", "d")], "e"),
    ),
    "long.jsonl": (
        '{"src": 18446744073709551617, "dst": 1}\n{"src": 1, "dst": "2020-01-01"}\n',
        graph_of([("18446744073709551617", "1"), ("1", "2020-01-01")]),
    ),
}


@pytest.mark.parametrize("name", SAMPLES)
@slow_on_spark
def test_formats(name, engine, tmp_path):
    content, expected = SAMPLES[name]
    (tmp_path / name).write_text(content)
    assert read_back(ml.load_graph(tmp_path / name, engine=engine)) == expected
    (tmp_path / f"{name}.gz").write_bytes(
        gzip.compress(content.replace("\n", "\r\n").encode("utf-16"))
    )
    assert read_back(tmp_path / f"{name}.gz") == expected


@pytest.mark.parametrize(
    "row",
    [r for r in reference_rows("sources.tsv") if "formats/" in r["file"]],
    ids=lambda r: r["file"],
)
@slow_on_spark
def test_published_files(row, engine):
    graph = ml.info(DATA / row["file"], engine=engine).summary["graph"]
    assert (graph["vertices"], graph["edges"]) == (int(row["vertices"]), int(row["edges"]))


@pytest.mark.parametrize("kind", ["gml", "graphml", "pajek", "adjlist", "gexf"])
def test_what_networkx_writes(kind, tmp_path):
    graph = nx.les_miserables_graph()
    graph.add_node("Zoë")
    getattr(nx, f"write_{kind}")(graph, tmp_path / f"graph.{kind}")
    assert read_back(tmp_path / f"graph.{kind}") == graph_of(graph.edges, "Zoë")


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize("encode", [nx.node_link_data, nx.cytoscape_data])
@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_json_that_networkx_writes(encode, indent, tmp_path):
    graph = nx.les_miserables_graph()
    graph.add_node("Zoë")
    (tmp_path / "graph").write_text(json.dumps(encode(graph), indent=indent))
    assert read_back(tmp_path / "graph") == graph_of(graph.edges, "Zoë")
    assert read_back(tmp_path / "graph", format="json") == graph_of(graph.edges, "Zoë")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("g.mtx", "3 2 1\n", "", "line 3: it declares 3 entries, but holds 2"),
        ("g.mtx", "3 2 1", "3 5 1", "entry 3: an endpoint is not one of the vertices 1 to 4"),
        ("out.g", "% 2", "% 3", "line 2: it declares 3 edges"),
        ("g.graph", "4 2", "4 3", "line 2: it declares 6 ends"),
        ("g.graph", "1 3", "1 x", "line 4: an endpoint is not"),
        ("g.col", "e 2 3\n", "", "line 2: it declares 2 edges"),
        ("g.in", "2 3\n", "", "line 1: it declares 2 edges"),
        ("g.net", "1 2 1", "1", "line 7: an endpoint is missing"),
        ("g.gw", "2 3 0 |{}|\n", "", "line 11: it declares 2 edges"),
        ("blanks.sif", "4\n", "4 pp\n", "line 2: an endpoint is missing"),
        ("g.graphml", ' target="c"', "", "line 3: an endpoint is missing"),
        ("g.jsonl", '"target": 3', '"target": null', "line 3: an endpoint is missing"),
    ],
)
def test_a_contradiction_is_named_or_skipped(name, old, new, message, tmp_path):
    (tmp_path / name).write_text(SAMPLES[name][0].replace(old, new))
    with pytest.raises(ml.MotifError, match=f"{name}, {message}"):
        read_back(tmp_path / name)
    summary = ml.info(tmp_path / name, skip_bad_rows=True, engine="local").summary
    assert summary["graph"]["bad_rows_skipped"] >= 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("p edge 99999999999 0\n", "the limit is 2,147,483,647"),
        ("*Vertices 2000000000\n", "too large for this machine"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 0\n", "2 by 3"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entities"),
        ("<graphml><graph/><graph/></graphml>", "2 graphs"),
        ("<graphml><graph><node", "cut short"),
        ("graph [ node [ id 1 ]", "cut short"),
        ('{\n"nodes": []\n}', "JSON, but not node-link"),
        ('{"nodes": [], "links": [{"source": 1', "cut short"),
    ],
)
def test_refusals(content, message, tmp_path):
    (tmp_path / "graph").write_text(content)
    with pytest.raises(ml.MotifError, match=message):
        read_back(tmp_path / "graph")


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "graph.xlsx"
    for row in [
        [None, "Our network"],
        [],
        [None, "Weight", "Source", "Target"],
        [None, 0.5, 1, 2.0],
        [None, 1, "2", "007"],
    ]:
        book.active.append(row)
    book.save(path)
    assert read_back(path) == graph_of([("1", "2"), ("2", "007")])
    book.create_sheet("Big").append([10**17, 1])
    book.save(path)
    with pytest.raises(ml.MotifError, match="`sheet`"):
        read_back(path)
    with pytest.raises(ml.MotifError, match="over 15 digits"):
        read_back(path, sheet="big")


def test_parquet_with_a_timestamp_from_pandas(engine, tmp_path):
    frame = pd.DataFrame(PATH, columns=["src", "dst"]).assign(at=pd.Timestamp(1, unit="ns"))
    frame.to_parquet(tmp_path / "edges")
    assert read_back(ml.load_graph(tmp_path / "edges", engine=engine)) == graph_of(PATH)


def test_sparks_own_sources(spark, remote, tmp_path):
    frame = spark.createDataFrame(PATH, "src long, dst long")
    frame.write.orc(str(tmp_path / "orc"))
    frame.write.saveAsTable("edge_table")
    frame.write.option("header", True).option("sep", "~").csv(str(tmp_path / "text"))
    by_class = "org.apache.spark.sql.execution.datasources.csv.CSVFileFormat"
    settings = {"header": "true", "sep": "~", "inferSchema": "true"}
    for source, options in [
        (tmp_path / "orc", {}),
        (f"{remote}/orc", {}),
        ("default.edge_table", {"engine": "auto"}),
        ("edge_table", {"format": "table"}),
        (tmp_path / "text", {"format": by_class, "read_options": settings}),
    ]:
        assert read_back(ml.load_graph(source, **options)) == graph_of(PATH)
    with pytest.raises(ml.MotifError, match="nor one of edgelist"):
        ml.info(tmp_path / "orc", format="edgelsit")

    (tmp_path / "orc/_delta_log").mkdir()
    (tmp_path / "orc/_delta_log/0.json").write_text("{}")
    for source in (tmp_path / "orc", f"{remote}/orc"):
        with pytest.raises(ml.MotifError, match="format='delta'"):
            ml.load_graph(source)


SEEDS = [(name, text.encode()) for name, (text, _) in SAMPLES.items()]
SEEDS += [("g.txt", content) for content, _ in FORMS.values()]
SEEDS += [
    ("g", magic) for magic in (b"PAR1", b"ORC", b"\x1f\x8b", b"PK\3\4", b"BZh91AY&SY", b"\xff\xfe")
]
JUNK = st.binary(max_size=30) | st.text('0123456789 \t\n,;"#%*-{}[]<>é٣', max_size=12).map(
    str.encode
)


@settings(max_examples=2000)
@given(st.sampled_from(SEEDS), st.integers(0, 120), st.integers(0, 200), JUNK, st.booleans())
def test_any_bytes_give_a_result_or_a_clean_error(tmp_path, seed, start, length, junk, skip):
    name, content = seed
    start %= len(content) + 1
    (tmp_path / name).write_bytes(
        content[:start] + junk + content[start + length % 7 * (length // 7) :]
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("motif_lib.graph.memory.machine_memory", lambda: 2**26)
        try:
            graph = ml.info(tmp_path / name, skip_bad_rows=skip, engine="local").summary["graph"]
        except ml.MotifError as error:
            assert name in str(error) or "too large" in str(error) or "JSON" in str(error)
        else:
            assert 2 * graph["edges"] <= graph["vertices"] ** 2

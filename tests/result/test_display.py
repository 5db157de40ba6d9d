import sys

import pytest

import motif_lib as ml
from tests.support import SPECIAL, parse_html

EDGES = SPECIAL["sparse"]


def test_names_in_a_report_stay_text(tmp_path):
    names = ["<script>alert(1)</script>", '"><img src=x>', r"$\nonsense{$"]
    graphs = dict(zip(names, [EDGES, SPECIAL["clique"], SPECIAL["star"]])) | {"<b>empty": []}
    ml.compare(graphs, report=tmp_path / "page.html", engine="local")
    tags, words = parse_html((tmp_path / "page.html").read_text())
    assert {*names, "<b>empty"} <= set(words)
    assert not {"script", "b", "link"} & {tag for tag, _ in tags}
    assert [attributes["src"][:14] for tag, attributes in tags if tag == "img"] == [
        "data:image/png"
    ]


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("profile", {}),
        ("profile", {"keep": 0.5}),
        ("sample", {"size": 5}),
        ("sketch", {"pattern": "01 12 23 34 45"}),
    ],
)
def test_each_count_has_its_bar_and_its_drawing(command, options):
    result = getattr(ml, command)(EDGES, seed=1, engine="local", **options)
    (axes,) = result.plot().axes
    assert [bar.get_width() for bar in axes.patches] == list(result.counts.values())
    assert len(axes.child_axes) == len(result.counts)
    assert {tuple(line.get_xdata()) for line in axes.lines} == {
        e for e in result.intervals.values() if e[0] < e[1]
    }
    assert set(result.counts) <= set(parse_html(result._repr_html_())[1])


def test_a_report_replaces_only_a_report_and_only_when_asked(tmp_path):
    page, mine = tmp_path / "page.html", tmp_path / "mine.html"
    mine.write_text("<html>")
    ml.info(EDGES, report=page, engine="local")
    for path, overwrite, message in [
        (page, False, "overwrite=True"),
        (mine, True, "not a motif report"),
    ]:
        with pytest.raises(ml.MotifError, match=message):
            ml.info("no input", report=path, overwrite=overwrite, engine="local")
    for _ in range(2):
        ml.info(
            EDGES,
            output=tmp_path / "out",
            report=tmp_path / "out/r.html",
            overwrite=True,
            engine="local",
        )
    assert "18 vertices" in (tmp_path / "out/r.html").read_text()


def test_a_missing_extra_is_named(monkeypatch):
    for module in ("sklearn", "matplotlib", "igraph"):
        monkeypatch.setitem(sys.modules, module, None)
    for call in (
        lambda: ml.compare([EDGES]),
        lambda: ml.fit(EDGES),
        ml.info(EDGES, engine="local").plot,
    ):
        with pytest.raises(ml.MotifError, match="'analysis' extra"):
            call()

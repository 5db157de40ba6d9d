"""A slip of the pen is answered with what was probably meant."""

import pytest

import motif_lib as ml
from motif_lib.cli import main

ARCS = [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ("profile e.csv --per-vertx", "Did you mean --per-vertex? See motif profile --help"),
        ("profile e.csv --engine=locl", "Did you mean local? See motif profile --help"),
        ("signficance e.csv", "Did you mean significance? See motif --help"),
        ("profile e.csv --zzz", "arguments: --zzz. See motif profile --help"),
        ("sketch e.csv --pattern triangel", "Did you mean triangle?"),
        ("info e.csv --src sorce --dst target --engine local", "Did you mean source?"),
        ("generate kroneker --vertices 9 --parameters a=1", "Did you mean kronecker?"),
    ],
)
def test_on_the_command_line(arguments, told, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "e.csv").write_text("source,target\n1,2\n")
    with pytest.raises(SystemExit, match="2"):
        main(arguments.split())
    assert told in capsys.readouterr().err


def test_in_python():
    for keyword, meant in {"per_vertx": "per_vertex", "ignorecase": "ignore_case"}.items():
        with pytest.raises(TypeError, match=f"Did you mean {meant}"):
            ml.profile(ARCS, **{keyword: True})
    with pytest.raises(ml.MotifError, match="Did you mean pooled"):
        ml.sample(ARCS, method="poled")
    with pytest.raises(KeyError, match="Did you mean feed-forward loop"):
        ml.profile(ARCS, directed=True, engine="local").counts["feed-foward loop"]

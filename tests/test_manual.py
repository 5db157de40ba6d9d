"""The manual cannot drift: its reference is the code's, its links resolve and its examples run."""

import re
import shlex

import networkx as nx
import pytest

from docs.write_reference import PAGE, reference
from motif_lib.cli import main
from motif_lib.cli.commands import COMMANDS
from tests.support import ROOT

PAGES = sorted(ROOT.glob("docs/*.md"))
each_page = pytest.mark.parametrize(
    "page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name
)


def test_the_reference_is_current():
    assert PAGE.read_text() == reference(), "run: python -m docs.write_reference"


@each_page
def test_links_resolve(page):
    for target, anchor in re.findall(r"\]\(([^)#\s]*)(?:#([^)]*))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text())
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """With the files that examples take for granted."""
    monkeypatch.chdir(tmp_path)
    edges = nx.to_pandas_edgelist(nx.les_miserables_graph())
    for name, rows in {
        "edges": edges,
        "other": edges[:150],
        "more": edges[150:],
        "gone": edges[:9],
    }.items():
        rows.to_csv(f"{name}.csv", index=False)


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "jars"])
def test_the_example_of_each_command(name, folder, capsys):
    with pytest.raises(SystemExit):
        main([name, "--help"])
    assert COMMANDS[name].example in capsys.readouterr().out
    main([*shlex.split(COMMANDS[name].example)[1:], "--engine", "local"])
    assert capsys.readouterr().out


@pytest.mark.integration
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_each_page(page, folder, graphframes, spark, capsys):
    """A block of text shows what the Python before it prints."""
    names = {"spark": spark}
    for kind, text in re.findall(r"```(\w+)\n(.*?)```", page.read_text(), re.DOTALL):
        if kind == "python":
            capsys.readouterr()
            exec(text, names)
        elif kind == "text":
            assert text.split() == capsys.readouterr().out.split()
        elif kind == "console":
            for command, shown in re.findall(r"(?m)^\$ motif (.*)\n((?:[^$\n].*\n|\n)*)", text):
                main([*shlex.split(command), "--engine", "local"])
                assert shown.strip() in capsys.readouterr().out
        else:
            assert page.name == "deployment.md", "only commands for a cluster are run elsewhere"

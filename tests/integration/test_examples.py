"""Every notebook, and every example of the README."""

import re
import runpy

import matplotlib
import pytest

from tests.support import ROOT, run

matplotlib.use("agg")
BLOCKS = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
COMMANDS = [
    (command, output)
    for kind, text in BLOCKS
    if kind == "console"
    for command, output in re.findall(r"^\$ (.*)\n((?:[^$\n].*\n|\n)*)", text, re.MULTILINE)
    if not command.startswith("make test")  # which is what runs the tests
]


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.py")), ids=lambda path: path.stem)
def test_notebooks(path):
    assert path.read_text().startswith("# Databricks notebook source\n")
    names = runpy.run_path(str(path))
    if "bridges" in names:
        assert names["found"] == list(names["bridges"])
    if "directed" in path.name:
        for motif in ("feed-forward loop", "bi-fan"):
            assert names["tested"].q_values[motif] < 0.05 < names["tested"].z_scores[motif]
    if "families" in names:
        labels = names["result"].labels
        assert len({(name.split()[0], label) for name, label in labels.items()}) == 4
        assert len(set(labels.values())) == 4


@pytest.mark.parametrize(("command", "output"), COMMANDS, ids=[command for command, _ in COMMANDS])
def test_readme_commands(command, output):
    done = run("bash", "-c", command, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    assert output.strip() in done.stdout


def test_readme_python(capsys):
    (code,) = (text for kind, text in BLOCKS if kind == "python")
    exec(code, {})
    printed = capsys.readouterr().out
    shown = re.findall(r"^print\(.*  # (.*)", code, re.MULTILINE)
    assert shown and all(value in printed for value in shown)

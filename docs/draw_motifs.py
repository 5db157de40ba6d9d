"""Draws the manual's pictures, beside this file."""

from pathlib import Path

import networkx as nx
from matplotlib.figure import Figure

import motif_lib as ml
from motif_lib.catalog.directed import directed_motifs
from motif_lib.catalog.graphlets import GRAPHLET_ORBITS
from motif_lib.catalog.motifs import MOTIFS
from motif_lib.display.shapes import draw_motif, positions
from motif_lib.hints import Axes


def sheet(motifs: list, columns: int, side: float) -> tuple[Figure, dict[object, Axes]]:
    rows = -(-len(motifs) // columns)
    figure = Figure(figsize=(side * columns, 1.1 * side * rows), layout="constrained")
    panels = {motif: figure.add_subplot(rows, columns, k) for k, motif in enumerate(motifs, 1)}
    for motif, axes in panels.items():
        draw_motif(axes, motif)
        axes.set_title(motif.name, size=8)
    return figure, panels


figure, _ = sheet(list(MOTIFS.values()), 10, 1.2)
figure.savefig(Path(__file__).with_name("motifs.png"), dpi=90)

figure, panels = sheet(list(dict.fromkeys(orbit.motif for orbit in GRAPHLET_ORBITS)), 6, 1.9)
for number, orbit in enumerate(GRAPHLET_ORBITS):
    axes, places = panels[orbit.motif], positions(orbit.motif)
    colour = f"C{sum(each.motif == orbit.motif for each in GRAPHLET_ORBITS[:number])}"
    for (vertex,) in orbit.places:
        axes.plot(*places[vertex], "o", color=colour, markersize=14)
        axes.text(*places[vertex], number, size=8, color="white", ha="center", va="center_baseline")
figure.savefig(Path(__file__).with_name("orbits.png"), dpi=90)

figure, _ = sheet(list(directed_motifs(3)), 8, 1.1)
figure.savefig(Path(__file__).with_name("triads.png"), dpi=90)

figure = ml.significance(nx.to_pandas_edgelist(nx.les_miserables_graph()), seed=1).plot()
figure.savefig(Path(__file__).with_name("significance.png"), dpi=120)

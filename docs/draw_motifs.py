"""Draws motifs.png, beside this file."""

from pathlib import Path

from matplotlib.figure import Figure

from motif_lib.catalog.motifs import MOTIFS
from motif_lib.display.plots import draw_motif

figure = Figure(figsize=(12, 3.5), layout="constrained")
for axes, motif in zip(figure.subplots(3, 12).flat, MOTIFS.values(), strict=True):
    draw_motif(axes, motif)
    axes.set_title(motif.name, size=9)
figure.savefig(Path(__file__).with_name("motifs.png"), dpi=90)

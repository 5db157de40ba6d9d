"""What ``--help`` says about each command, with an example that the tests run."""

from typing import NamedTuple


class Command(NamedTuple):
    purpose: str
    example: str


COMMANDS = {
    "info": Command(
        "Show how a graph is read: its size, its degrees and what was dropped.",
        "motif info edges.csv --metrics",
    ),
    "profile": Command(
        "Count every motif of up to 3, 4 or 5 vertices exactly.",
        "motif profile edges.csv --per-vertex --output result",
    ),
    "find": Command(
        "Count and list the copies of one pattern, with direction, labels and conditions.",
        "motif find edges.csv clique6 --containing Valjean --limit 5",
    ),
    "temporal": Command(
        "Count the 36 motifs of three events that follow each other within a window of time.",
        "motif temporal messages.csv --time sent --within 1h",
    ),
    "sample": Command(
        "Estimate the connected motifs of 4 or 5 vertices by sampling paths.",
        "motif sample edges.csv --size 5 --error 0.2",
    ),
    "plan": Command(
        "Find how many samples an error would take, and whether exact counting is cheaper.",
        "motif plan edges.csv --error 0.01",
    ),
    "sketch": Command(
        "Estimate one motif from a small summary that can be updated and merged.",
        "motif sketch edges.csv --pattern triangle --output sketch",
    ),
    "compare": Command(
        "Cluster many graphs by how frequent each motif is in them.",
        "motif compare edges.csv other.csv --report clusters.html",
    ),
    "significance": Command(
        "Test whether each motif is commoner or rarer than in random graphs of the same degrees.",
        "motif significance edges.csv --rewirings 200",
    ),
    "fit": Command(
        "Fit random graph models to a graph, and rank them by how well they imitate it.",
        "motif fit edges.csv --models preferential-attachment nearest-neighbor",
    ),
    "generate": Command(
        "Draw a random graph from a model, and print its edges.",
        "motif generate preferential-attachment --vertices 100 --parameters edges_per_vertex=2",
    ),
    "jars": Command(
        "Fetch the GraphFrames jars for the installed Spark, and print their paths.",
        "motif jars",
    ),
}

"""The temporal motifs by trying every three events. It imports nothing from motif_lib."""

from collections import Counter
from itertools import combinations

SECOND, THIRD = ["21", "12", "20", "02", "10", "01"], ["01", "10", "02", "20", "12", "21"]


def census(events, within):
    """The counts by motif, and by vertex and place; and the events that are tied."""
    events = sorted((each for each in events if each[0] != each[1]), key=lambda each: each[2])
    counts, places = Counter(), Counter()
    for three in combinations(events, 3):
        (_, _, first), (_, _, second), (_, _, third) = three
        vertices = list(dict.fromkeys(end for event in three for end in event[:2]))
        if first < second < third and third - first <= within and len(vertices) <= 3:
            arcs = [f"{vertices.index(a)}{vertices.index(b)}" for a, b, _ in three]
            name = f"M{SECOND.index(arcs[1]) + 1}{THIRD.index(arcs[2]) + 1}"
            counts[name] += 1
            places.update((vertex, f"{name}_{place}") for place, vertex in enumerate(vertices))
    at = Counter((end, time) for *ends, time in events for end in ends)
    return counts, places, sum(at[a, time] > 1 or at[b, time] > 1 for a, b, time in events)

"""The lines above a result's tables: the graph, and how it was counted."""

from collections.abc import Mapping, Sequence
from typing import Any

from motif_lib.display.text import cell


def heading(summary: Mapping[str, Any], more_facts: Sequence[str]) -> list[str]:
    lines = [_describe_graph(summary["graph"])] if summary.get("graph") else []
    facts = [f"engine {summary['engine']}"]
    if "gather" in summary:
        facts[0] += " (with plain DataFrames in place of aggregateMessages)"
    if "induced" in summary:
        facts.append("induced counts" if summary["induced"] else "non-induced counts")
    facts += [f"{key} {summary[key]}" for key in ("method", "seed") if key in summary]
    if "confidence" in summary:
        facts.append(f"{100 * summary['confidence']:g}% confidence")
    lines.append(", ".join([*facts, *more_facts]))
    return [*lines, cell(summary["parameters"])] if summary.get("parameters") else lines


def _describe_graph(graph: Mapping[str, Any]) -> str:
    sizes = (key for key in ("vertices", "edges", "arcs") if graph.get(key) is not None)
    line = ", ".join(f"{graph[key]:,} {key}" for key in sizes)
    dropped = {
        "self-loops": graph.get("self_loops_dropped"),
        "repeated edges": graph.get("duplicates_dropped"),
        "bad rows": graph.get("bad_rows_skipped"),
    }
    listed = ", ".join(f"{rows:,} {what}" for what, rows in dropped.items() if rows)
    return f"{line} (dropped: {listed})" if listed else line

"""A result's summary as plain text."""

from collections.abc import Mapping, Sequence
from typing import Any

Rows = Sequence[Mapping[str, Any]]


def cell(value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{key}={cell(item)}" for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(cell, value))
    # A name from a file must not move the cursor or colour the terminal.
    return str(value) if str(value).isprintable() else ascii(value)


def table(rows: Rows) -> str:
    names = list(dict.fromkeys(name for row in rows for name in row))
    columns = []
    for name in names:
        cells = [name, *(cell(row.get(name)) for row in rows)]
        numeric = any(isinstance(row.get(name), (int, float)) for row in rows)
        width = max(map(len, cells))
        columns.append([text.rjust(width) if numeric else text.ljust(width) for text in cells])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns))


def headline(summary: Mapping[str, Any]) -> list[str]:
    lines = []
    if graph := summary.get("graph"):
        line = f"{cell(graph['vertices'])} vertices, {cell(graph['edges'])} edges"
        dropped = {
            "self-loops": graph.get("self_loops_dropped"),
            "repeated edges": graph.get("duplicates_dropped"),
            "bad rows": graph.get("bad_rows_skipped"),
        }
        if any(dropped.values()):
            line += f" (dropped: {', '.join(f'{n:,} {what}' for what, n in dropped.items() if n)})"
        lines.append(line)
    facts = [f"engine {summary['engine']}"]
    if "induced" in summary:
        facts.append("induced counts" if summary["induced"] else "non-induced counts")
    return [*lines, ", ".join(facts)]


def sections(summary: Mapping[str, Any]) -> list[Rows]:
    """The tables to show, in order."""
    shown: list[Rows] = []
    if "degrees" in summary:
        shown.append([{"degree": key, "value": value} for key, value in summary["degrees"].items()])
    if "counts" in summary:
        shown.append(summary["counts"])
    return shown


def render(summary: Mapping[str, Any]) -> str:
    return "\n\n".join(["\n".join(headline(summary)), *map(table, sections(summary))])

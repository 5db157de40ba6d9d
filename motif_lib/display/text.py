"""A result's summary as plain text."""

from collections.abc import Mapping, Sequence
from typing import Any

Rows = Sequence[Mapping[str, Any]]
_ROW_KEYS = ("counts", "budgets", "bounds")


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
        return ", ".join(
            f"{key} ({cell(item)})" if isinstance(item, Mapping) else f"{key} {cell(item)}"
            for key, item in value.items()
        )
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
        sizes = (key for key in ("vertices", "edges") if graph[key] is not None)
        line = ", ".join(f"{graph[key]:,} {key}" for key in sizes)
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
    facts += [f"{key} {summary[key]}" for key in ("method", "seed") if key in summary]
    if "confidence" in summary:
        facts.append(f"{100 * summary['confidence']:g}% confidence")
    lines.append(", ".join(facts))
    return [*lines, cell(summary["parameters"])] if summary.get("parameters") else lines


def sections(summary: Mapping[str, Any]) -> list[Rows]:
    """The tables to show, in order."""
    shown: list[Rows] = []
    if "degrees" in summary:
        shown.append([{"degree": key, "value": value} for key, value in summary["degrees"].items()])
    return shown + [summary[key] for key in _ROW_KEYS if summary.get(key)]


def render(summary: Mapping[str, Any]) -> str:
    advice = [summary["advice"]] if "advice" in summary else []
    return "\n\n".join(["\n".join(headline(summary)), *map(table, sections(summary)), *advice])

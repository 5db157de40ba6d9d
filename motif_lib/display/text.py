"""A result's summary as plain text."""

from collections.abc import Mapping, Sequence
from typing import Any

Rows = Sequence[Mapping[str, Any]]
_ROW_KEYS = ("counts", "budgets", "bounds", "clusters", "skipped")
_MOST_ROWS = 60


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


def columns_of(rows: Rows) -> dict[str, bool]:
    """Each column's name, and whether it holds numbers."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: any(isinstance(row.get(name), (int, float)) for row in rows) for name in names}


def table(rows: Rows) -> str:
    columns = []
    for name, numeric in columns_of(rows).items():
        cells = [name, *(cell(row.get(name)) for row in rows[:_MOST_ROWS])]
        width = max(map(len, cells))
        columns.append([text.rjust(width) if numeric else text.ljust(width) for text in cells])
    lines = ["  ".join(line).rstrip() for line in zip(*columns)]
    if len(rows) > _MOST_ROWS:
        lines.append(f"and {len(rows) - _MOST_ROWS:,} more: see --json or --output")
    return "\n".join(lines)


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
    if "gather" in summary:
        facts[0] += " (with plain DataFrames in place of aggregateMessages)"
    if "induced" in summary:
        facts.append("induced counts" if summary["induced"] else "non-induced counts")
    facts += [f"{key} {summary[key]}" for key in ("method", "seed") if key in summary]
    if "confidence" in summary:
        facts.append(f"{100 * summary['confidence']:g}% confidence")
    if "explained_variance" in summary:
        shares = " + ".join(f"{share:.1%}" for share in summary["explained_variance"])
        facts.append(f"principal components explain {shares}")
    lines.append(", ".join(facts))
    return [*lines, cell(summary["parameters"])] if summary.get("parameters") else lines


def sections(summary: Mapping[str, Any]) -> list[Rows]:
    """The tables to show, in order."""
    shown: list[Rows] = [summary[key] for key in _ROW_KEYS if summary.get(key)]
    for key, heading in (("degrees", "degree"), ("metrics", "metric")):
        if key in summary:
            shown.append([{heading: name, "value": value} for name, value in summary[key].items()])
    if "graphs" in summary:
        first = _without(
            sorted(summary["graphs"], key=lambda row: row["cluster"]), "pc1", "pc2", "pc3"
        )
        shown.append(
            [
                {k: round(v, 4) if isinstance(v, float) else v for k, v in row.items()}
                for row in first
            ]
        )
    if models := summary.get("models"):
        shown.append([{"model": m["model"], "rank": m["rank"], **m["distances"]} for m in models])
        real = {"model": "(the graph)", **summary["target"]}
        drawn = (
            {"model": m["model"], **m["example"], "parameters": m["parameters"]} for m in models
        )
        shown.append(_without([real, *drawn], "frequencies"))
    return shown


def _without(rows: Rows, *names: str) -> Rows:
    return [{name: value for name, value in row.items() if name not in names} for row in rows]


def render(summary: Mapping[str, Any]) -> str:
    advice = [summary["advice"]] if "advice" in summary else []
    return "\n\n".join(["\n".join(headline(summary)), *map(table, sections(summary)), *advice])

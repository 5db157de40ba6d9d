"""What an edge list's first rows leave in doubt. Reading on silently could miscount."""

import logging
import re
import unicodedata
from collections import Counter

from motif_lib.errors import MotifError
from motif_lib.kernels.fields import FORMULA_ERRORS
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.text.rows import NUMBER, Layout, Row, split_line
from motif_lib.spelling import option

log = logging.getLogger(__name__)


def doubt_first_row(first: Row, body: list[Row], seen: Counter[str], name: str) -> None:
    """Neither id of the first row comes up again: odd for an edge, where other ids do."""
    attached = sum(any(seen[field] > 1 for field in row.fields[:2]) for row in body)
    known_forms = {re.sub(r"\d+", "0", field) for row in body for field in row.fields[:2]}
    if attached < len(body) / 2 or re.sub(r"\d+", "0", first.fields[0]) in known_forms:
        return
    if len(body) >= 20 and attached >= 0.98 * len(body):
        raise header_or_edge(first, name)
    log.warning(
        "%s: %r is read as an edge; if it is a header, pass %s",
        name,
        first.line[:80],
        option("header", True),
    )


def header_or_edge(row: Row, name: str) -> MotifError:
    return MotifError(
        f"{name}: {row.line[:80]!r} may be a header or an edge. "
        f"Pass {option('header', True)} or {option('header', False)}"
    )


def least_fields(body: list[Row], names: list[str] | None, options: ReadOptions) -> int:
    """Blanks do not show which field a short row lacks, so its weight could pass for an end."""
    widths = Counter(len(row.fields) for row in body)
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    if options.format or usual < 3 or any("{" in row.line for row in body):
        return 0
    dotted = {len(row.fields) for row in body if "." in "".join(row.fields[1:2])}
    regular = len(names or []) == usual or widths[usual] >= 0.9 * len(body)
    return usual if regular or (dotted and usual not in dotted) else 0


def check_unambiguous(
    layout: Layout, body: list[Row], lines: list[str], name: str, options: ReadOptions
) -> None:
    if options.comments is None:
        for line in lines:
            fields = split_line(line, layout.delimiter)
            ends = [fields[i] for i in layout.columns[:2] if i < len(fields)]
            mark = ends[1][:1] if len(ends) == 2 and len(ends[1]) > 1 else ""
            mark = "" if ends and ends[-1] in FORMULA_ERRORS else mark
            if mark and mark in layout.comments and ends[1].strip(mark) and fields[0].strip("#%"):
                raise MotifError(
                    f"{name} has ids that start with {mark!r} (as in {line[:80]!r}), which also "
                    f"starts a comment. Pass {option('comments', '')} to read such lines as "
                    f"edges, or {option('comments', mark)} to skip them"
                )
    if layout.delimiter == " " and not (options.format or options.src is not None):
        plain = [row for row in body if "{" not in row.line and len(row.fields) > 1]
        widths = {len(row.fields) for row in plain}
        extra_words = any(not all(map(NUMBER.fullmatch, row.fields[2:])) for row in plain)
        if len(widths) > 2 or (len(widths) == 2 and (extra_words or max(widths) > 4)):
            raise MotifError(
                f"the lines of {name} have from {min(widths)} to {max(widths)} fields. Pass "
                f"{option('format', 'adjlist')} if each lists a vertex and its neighbours, "
                f"{option('format', 'edgelist')} if the first two are an edge, or quote ids "
                "that contain spaces"
            )


def warn_of_lookalikes(layout: Layout, body: list[Row], name: str) -> None:
    """Such as 2 and 2.0, which pandas writes for a column that once had a gap."""
    seen: dict[str, str] = {}
    for text in (
        field for row in body for i in layout.columns[:2] for field in row.fields[i : i + 1]
    ):
        plain = re.sub(r"(?<=\d)\.0$", "", unicodedata.normalize("NFKC", text).strip().casefold())
        if seen.setdefault(plain, text) != text:
            log.warning("%s: %r and %r are read as different vertices", name, seen[plain], text)
            return

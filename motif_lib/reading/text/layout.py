"""Decide, from its first lines, how an edge list is laid out. Both readers follow the decision."""

import re
from dataclasses import replace
from itertools import takewhile

from motif_lib.errors import MotifError
from motif_lib.reading.columns import (
    named,
    pick_columns,
    usual_pair,
    wanted_columns,
)
from motif_lib.reading.direction import gephi_type
from motif_lib.reading.ends import doubt_ends, doubt_lookalikes
from motif_lib.reading.matrices import counts_up
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.text.doubts import (
    check_unambiguous,
    doubt_marks,
    doubt_numbers_on_top,
    least_fields,
)
from motif_lib.reading.text.header import commented_header, find_header, names_the_ends
from motif_lib.reading.text.lines import is_whole
from motif_lib.reading.text.rows import (
    DELIMITERS,
    MAX_ROW_BYTES,
    MAX_TITLE_LINES,
    NUMBER,
    Layout,
    Row,
    split_line,
)
from motif_lib.spelling import option

SAMPLE_LINES = 1000
_LATER_LINES = 100  # of a folder's further parts, which may be thousands
_INTEGER = re.compile(r"[-+]?\d+")


def find_layout(head: str, name: str, options: ReadOptions, first: Layout | None = None) -> Layout:
    """``first`` is the layout of a folder's first part, which parts with no header share."""
    comments = "#%" if options.comments is None else options.comments
    lines = [line for line in head.split("\n") if line.strip(" \t")]
    if any(len(line) > MAX_ROW_BYTES for line in lines):
        raise MotifError(f"{name} has a row of over {MAX_ROW_BYTES >> 20} MiB: is it an edge list?")
    data = [line for line in lines if line.lstrip(" \t")[0] not in comments][:SAMPLE_LINES]
    if not data:
        return first or Layout(comments=comments)
    remarks = lines[: lines.index(data[0])]
    if first and data[0] in first.skip:
        return first

    # Most files are just pairs of numbers, and there may be thousands of them.
    if first and first.width == 2 and not options.header and _are_pairs(data, first.delimiter):
        return first
    unasked = replace(options, vertices=None, skip_bad_rows=False, bipartite=None) == ReadOptions()
    whole = is_whole(head) and len(data) < SAMPLE_LINES
    if not first and unasked and (mark := next((d for d in DELIMITERS if _are_pairs(data, d)), "")):
        doubt_numbers_on_top([line.split(mark) for line in data], whole, name, options)
        return Layout(mark, has_rows=True, tagged_width=2, remarks=_wordy(remarks), width=2)

    data = data[: _LATER_LINES if first else None]
    delimiter = options.delimiter or _find_delimiter(data, name, options, first)
    rows = [Row(line, split_line(line, delimiter, comments)) for line in data]
    rows = [row for row in rows if any(row.fields)]
    if not rows:
        return first or Layout(delimiter, comments=comments)
    above, names = find_header(rows, name, options, guess=not (first or options.columns))
    body = rows[above:]
    width = max(len(row.fields) for row in body or rows)
    if first and names is None:
        if not first.ends and len(body) >= 20:
            _doubt_positions(first, body, name, options)
        skip = (*first.skip, *(row.line for row in rows[:above]))
        return replace(first, delimiter=delimiter, skip=skip, width=width, ends=())

    if names is not None and body and all(len(row.fields) == len(names) + 1 for row in body):
        # R writes row numbers under no name.
        names = ["", *names] if counts_up([row.fields[0] for row in body]) else names
    known = names or commented_header(remarks, delimiter, width, options)
    if options.columns is not None:
        known = list(named([""] * width, options, name))
    words = [
        i
        for i in range(width)
        if not any(NUMBER.fullmatch(f) for row in body for f in row.fields[i : i + 1])
    ]
    heads = known or [""] * max(width, 2)
    columns = pick_columns(heads, options, name, words)
    wanted = wanted_columns(heads, options, name, columns)
    headings = [line for line in remarks if split_line(line.lstrip("#% \t"), delimiter) == known]
    layout = Layout(
        delimiter,
        columns,
        comments,
        tuple(wanted.items()),
        tuple(key for key in wanted if options.type_of(key) == "text"),
        gephi_type(known or [], options),
        skip=tuple(row.line for row in rows[:above]),
        least_fields=least_fields(body, names, options) if delimiter == " " else 0,
        most_fields=len(heads) if wanted and (known or delimiter != " ") else 0,
        has_rows=True,
        has_long_quotes=delimiter != " " and any(map(_leaves_a_quote_open, data)),
        tagged_width=width if options.comments is None else 0,
        remarks=tuple(headings) if set(columns) & set(words) else _wordy(remarks),
        width=width,
        ends=tuple(known[i] for i in columns[:2]) if known else (),
    )
    if not options.vertex_list:
        if not above:
            doubt_numbers_on_top([row.fields for row in rows], whole, name, options)
        check_unambiguous(layout, body, lines[:SAMPLE_LINES], name, options)
        ids = (field for row in body for i in columns[:2] for field in row.fields[i : i + 1])
        doubt_lookalikes(ids, name, options)
        doubt_marks(known or [], body, name, options)
        _doubt_positions(layout, body, name, options)
    return layout


def _doubt_positions(layout: Layout, body: list[Row], name: str, options: ReadOptions) -> None:
    is_known = options.names_columns or usual_pair(layout.ends, surely_names=True)
    if not is_known and options.format != "edgelist" and layout.columns == (0, 1):
        # NetworkX writes an edge's attributes as a dict.
        fields = (list(takewhile(lambda field: "{" not in field, row.fields)) for row in body)
        doubt_ends(list(fields), name, options)


def _wordy(remarks: list[str]) -> tuple[str, ...]:
    """Above numeric ids, a comment that ends in a word is no edge."""
    return tuple(line.strip() for line in remarks if not re.search(r"[\s,;|][-+.\d]+\s*$", line))


def _are_pairs(lines: list[str], delimiter: str) -> bool:
    row = rf"\d+{re.escape(delimiter)}\d+"
    return re.fullmatch(rf"(?:{row}\n)+", "\n".join([*lines, ""])) is not None


def _leaves_a_quote_open(line: str) -> bool:
    return line.count('"') % 2 == 1 and re.search(r'(^|[,;|\t] *)"([^"]|"")*$', line) is not None


def _find_delimiter(data: list[str], name: str, options: ReadOptions, first: Layout | None) -> str:
    if len(data[0]) == 5 and data[0].lower().startswith("sep="):
        return data[0][4]
    unquoted = "".join(re.sub(r'"[^"]*"', "", line) for line in data)
    present = [d for d in DELIMITERS if d == " " or d in unquoted]
    tables = {d: [split_line(line, d, "#%" if d == " " else "") for line in data] for d in present}
    for delimiter, table in tables.items():
        has_names = any(names_the_ends(fields, options) for fields in table[: MAX_TITLE_LINES + 1])
        if has_names and (
            delimiter != "\t" or all(len(row) > 1 for row in table[MAX_TITLE_LINES:])
        ):
            return delimiter

    def share(delimiter: str, pattern: re.Pattern[str] | None) -> float:
        wanted = 1 if options.vertex_list and pattern else 2
        ends = [fields[:wanted] for fields in tables[delimiter]]
        full = [pair for pair in ends if len(pair) == wanted and all(pair)]
        return sum(not pattern or all(map(pattern.fullmatch, pair)) for pair in full) / len(ends)

    numeric = max(present, key=lambda d: share(d, _INTEGER))
    if options.vertex_list:
        split = (d for d in present if d != " " and share(d, None) == 1)
        return next(split, numeric if share(numeric, _INTEGER) > 0.9 else "\t")
    if share(numeric, _INTEGER) >= 0.5:
        # Splitting at blanks would turn a row with an empty first column into a wrong edge.
        tabs = all("\t" in line and " " not in line.strip() for line in data[1:] or data)
        return "\t" if numeric == " " and tabs and share("\t", _INTEGER) >= 0.5 else numeric
    viable = [d for d in present if share(d, None) >= 0.5]
    if first and first.delimiter in viable:
        return first.delimiter
    if not viable:
        return max(present, key=lambda d: share(d, None))
    if "\t" in viable:
        blanks_only = all(len(fields) == 2 for fields in tables[" "])
        return " " if blanks_only and share("\t", None) < 1 else "\t"

    def shared_ids(delimiter: str) -> int:
        """Under the right delimiter, ids turn up at both ends."""
        pairs = [fields for fields in tables[delimiter] if len(fields) > 1]
        both = {pair[0] for pair in pairs} & {pair[1] for pair in pairs}
        if delimiter == " ":
            both = both - set(DELIMITERS)
        return len(both)

    best = [d for d in viable if shared_ids(d) == max(map(shared_ids, viable))]
    marks = [d for d in best if d != " "]
    if len(marks) > 1:
        raise MotifError(
            f"{name} could be split at {' or '.join(map(repr, marks))} (as in {data[-1][:80]!r}): "
            f"choose with {option('delimiter')}"
        )
    return best[0]

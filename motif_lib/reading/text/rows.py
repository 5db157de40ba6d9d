"""How an edge list is laid out, and its first rows as the guesswork sees them."""

import csv
import re
from dataclasses import dataclass
from typing import NamedTuple

MAX_ROW_BYTES = 1 << 20
NUMBER = re.compile(r"[-+]?(\d+(?:[.,]\d*)?|\.\d+)([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Layout:
    delimiter: str = " "  # a space stands for any run of spaces and tabs
    columns: tuple[int, ...] = (0, 1)
    comments: str = "#%"
    skip: tuple[str, ...] = ()  # a title and a header, known by their text in any part file
    least_fields: int = 0
    has_rows: bool = False
    has_long_quotes: bool = False  # that span lines, so a file cannot be split at any line


class Row(NamedTuple):
    line: str
    fields: list[str]


def split_line(line: str, delimiter: str, comments: str = "") -> list[str]:
    if delimiter == " ":
        words = re.findall(r'"(?:[^"]|"")*"(?![^ \t])|[^ \t]+', line)
        cut = next((i for i, word in enumerate(words) if word[0] in comments), len(words))
        return [word[1:-1] if word[0] == '"' == word[-1] else word for word in words[:cut]]
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        fields = line.split(delimiter)
    return [field.strip(" \t") for field in fields]

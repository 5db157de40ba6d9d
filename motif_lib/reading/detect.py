"""Tell a file's format: by its content where that is marked, and otherwise by its name."""

import re
import zipfile

from motif_lib.errors import MotifError
from motif_lib.reading.options import ReadOptions
from motif_lib.reading.text.lines import compression_of, head_of, only_member, open_bytes

_LINE_BYTES = dict.fromkeys(b"\t\r\n")
_SPACE = r"[ \t]"
_BY_CONTENT = {
    "mtx": r"(?i)\s*%+\s*MatrixMarket",
    "konect": rf"%{_SPACE}*(?:bip\b|a?sym\b.*\n%{_SPACE}*\d+{_SPACE}+\d+{_SPACE}+\d+{_SPACE}*\n)",
    "leda": r"(?:#.*\n|\s)*LEDA\.GRAPH",
    "pajek": r"(?i)(?:.*\n){0,200}?[ \t]*\*vertices[ \t]+\d",
    "dimacs": rf"(?:c.*\n|\s)*p{_SPACE}+[a-z]+{_SPACE}+\d+{_SPACE}+\d+{_SPACE}*\n",
    "graphml": r"\s*<(?:\?xml|graphml|!--|!DOCTYPE)",
    "gml": r"(?:#.*\n|\s|(?:Creator|Version|comment)\s.*\n)*graph\s*\[",
    "jsonl": r'\s*(?:\{\s*"|\[\s*[\[{]|\[.*,.*\]\s*\n)',
}
_BY_EXTENSION = {
    **{name: name for name in ("gml", "graphml", "sif", "adjlist", "metis", "jsonl", "parquet")},
    **{"graph": "metis", "ndjson": "jsonl", "gw": "leda", "col": "dimacs", "clq": "dimacs"},
}
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook: save it as xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard: unpack it first",
}


def _extension(path: str, name: str) -> str:
    with open(path, "rb") as file:
        if compression_of(file.read(16)) == "zip":
            name = only_member(zipfile.ZipFile(file), name)
    return re.sub(r"\.(gz|bz2|xz|zip)$", "", name.lower()).rpartition(".")[2]


def _is_workbook(path: str) -> bool:
    try:
        with open(path, "rb") as file:
            if compression_of(file.read(16)) != "zip":
                return False
            return "xl/workbook.xml" in zipfile.ZipFile(file).namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False  # `open_bytes` will say what is wrong


def _may_start_with_its_size(head: str) -> bool:
    """Whether the first line may be ORCA's ``n m``, as far as the head can tell."""
    if not re.fullmatch(r"[0-9 \t\n]+", head):
        return False
    rows = [line.split() for line in head.split("\n")[:2000] if line.strip()]
    if not rows or any(len(row) != 2 or max(map(len, row)) > 18 for row in rows):
        return False
    (n, m), *edges = [list(map(int, row)) for row in rows]
    return 0 < len(edges) <= m <= n * n and max(map(max, edges)) <= n


def detect_format(path: str, name: str, options: ReadOptions) -> str:
    if _is_workbook(path):
        return "xlsx"
    with open_bytes(path, name) as stream:
        start = stream.read(512)
    for magic, what in _UNSUPPORTED.items():
        if start.startswith(magic):
            raise MotifError(f"{name} is {what}")
    if start[257:262] == b"ustar":
        raise MotifError(f"{name} is a tar archive: unpack it and name the file to read")
    if start[:4] == b"PAR1" and start[4:5] < b" ":
        return "parquet"
    if (
        start[:3] == b"ORC"
        and not start[3:64].decode("latin-1").translate(_LINE_BYTES).isprintable()
    ):
        return "orc"

    head = head_of(path, name)
    for kind, pattern in _BY_CONTENT.items():
        if re.match(pattern, head):
            return kind
    extension = _extension(path, name)
    if extension == "mtx" and re.match(r"(?:%.*\n|\n)*(\d+)[ \t]+\1[ \t]+\d+[ \t]*\n", head):
        return "mtx"
    if extension in _BY_EXTENSION:
        return _BY_EXTENSION[extension]
    told = options.header is False or options.src is not None or options.vertex_list
    empty_orca = extension == "in" and re.fullmatch(r"\d+[ \t]+0\s*", head)
    return "orca" if not told and (empty_orca or _may_start_with_its_size(head)) else "edgelist"

"""The rows of a summary's ``counts``."""

from collections.abc import Mapping, Sequence
from typing import Any

from motif_lib.catalog.motifs import MOTIFS
from motif_lib.errors import Warnings


def count_row(motif: str, count: float, **more: Any) -> dict[str, Any]:
    return {"motif": motif, "size": MOTIFS[motif].size, "count": count, **more}


def warn_of_negative(rows: Sequence[Mapping[str, Any]], warnings: Warnings) -> None:
    if negative := [row["motif"] for row in rows if row["count"] < 0]:
        warnings.add(f"negative by chance, and left so to stay unbiased: {', '.join(negative)}")

"""What is said about a row that is not an edge, in any format."""

from motif_lib.errors import MotifError
from motif_lib.spelling import option


def bad_row_error(where: str, fault: str) -> MotifError:
    return MotifError(
        f"{where}: {fault}. Mend it, or pass {option('skip_bad_rows', True)} to go on without it"
    )

"""A typed result for each command."""

from motif_lib.result.base import Result

__all__ = ["Result"]  # under the name that the first release's pickles have

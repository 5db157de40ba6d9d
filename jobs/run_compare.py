"""spark-submit jobs/run_compare.py ARGS: the same as motif compare ARGS, on Spark."""

import sys

from motif_lib.cli import main

if __name__ == "__main__":
    main(["compare", *sys.argv[1:]])

"""spark-submit jobs/run_find.py ARGS: the same as motif find ARGS, on Spark."""

import sys

from motif_lib.cli import main

if __name__ == "__main__":
    main(["find", *sys.argv[1:]])

"""spark-submit jobs/run_temporal.py ARGS: the same as motif temporal ARGS, on Spark."""

import sys

from motif_lib.cli import main

if __name__ == "__main__":
    main(["temporal", *sys.argv[1:]])

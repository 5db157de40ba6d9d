"""spark-submit jobs/run_sketch.py ARGS: the same as motif sketch ARGS, on Spark."""

import sys

from motif_lib.cli import main

if __name__ == "__main__":
    main(["sketch", *sys.argv[1:]])

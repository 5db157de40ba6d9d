"""spark-submit jobs/run_significance.py ARGS: the same as motif significance ARGS, on Spark."""

import sys

from motif_lib.cli import main

if __name__ == "__main__":
    main(["significance", *sys.argv[1:]])

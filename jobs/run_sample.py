"""spark-submit jobs/run_sample.py ARGS: the same as motif sample ARGS, on Spark."""

import sys

from motif_lib.cli import main

if __name__ == "__main__":
    main(["sample", *sys.argv[1:]])

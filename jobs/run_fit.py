"""spark-submit jobs/run_fit.py ARGS: the same as motif fit ARGS, on Spark."""

import sys

from motif_lib.cli import main

if __name__ == "__main__":
    main(["fit", *sys.argv[1:]])

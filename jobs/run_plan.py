"""spark-submit jobs/run_plan.py ARGS: the same as motif plan ARGS, on Spark."""

import sys

from motif_lib.cli import main

if __name__ == "__main__":
    main(["plan", *sys.argv[1:]])

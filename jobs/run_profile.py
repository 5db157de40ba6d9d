"""spark-submit jobs/run_profile.py ARGS: the same as motif profile ARGS, on Spark."""

import sys

from motif_lib.cli import main

if __name__ == "__main__":
    main(["profile", *sys.argv[1:]])

"""spark-submit jobs/run_info.py ARGS: the same as motif info ARGS, on Spark."""

import sys

from motif_lib.cli import main

if __name__ == "__main__":
    main(["info", *sys.argv[1:]])

"""spark-submit jobs/run_generate.py ARGS: the same as motif generate ARGS, on Spark."""

import sys

from motif_lib.cli import main

if __name__ == "__main__":
    main(["generate", *sys.argv[1:]])

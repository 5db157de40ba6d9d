"""Run a page's examples, in a Python that need have nothing but what the page says to install."""

import io
import re
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", page.read_text(), re.DOTALL)


def commands(text):
    """Each with what it is shown to print."""
    return re.findall(r"(?m)^\$ (.*)\n((?:[^$\n].*\n|\n)*)", text)


def run_page(page):
    """A block of text, or a comment after a print, shows what the Python before it prints."""
    names, printed = {}, ""
    for kind, text in blocks(page):
        if kind == "python":
            with redirect_stdout(io.StringIO()) as output:
                exec(text, names)
            printed = output.getvalue()
            assert all(shown in printed for shown in re.findall(r"(?m)^print\(.*  # (.*)", text))
        elif kind == "text":
            assert text.split() == printed.split(), printed
        for command, shown in commands(text) if kind == "console" else ():
            if not command.startswith("make"):
                done = subprocess.run(command, shell=True, capture_output=True, text=True)
                assert done.returncode == 0 and shown.strip() in done.stdout, done


if __name__ == "__main__":
    run_page(Path(sys.argv[1]))

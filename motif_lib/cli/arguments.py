"""Parse the command line."""

import argparse
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import motif_lib
from motif_lib.choices import MODEL_PARAMETERS
from motif_lib.cli.commands import COMMANDS
from motif_lib.cli.config import read_config
from motif_lib.cli.flags import FLAGS, Parser, reading, running
from motif_lib.errors import MotifError
from motif_lib.spelling import suggestion


class _Parser(Parser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(argument_default=argparse.SUPPRESS, allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise MotifError(f"{message}{'.' * (not message.endswith('?'))} See {self.prog} --help")

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        try:
            super()._check_value(action, value)
        except argparse.ArgumentError as error:
            near = suggestion(value, action.choices or ())
            self.error(f"{error}.{near}" if near else str(error))


# Checked after parsing, since a config file may supply them.
_REQUIRED = {
    "sketch": [],
    "find": ["input", "pattern"],
    "temporal": ["input", "time", "within"],
    "plan": ["input", "error"],
    "generate": ["input", "vertices", "parameters"],
}


def parsers() -> tuple[Parser, Mapping[str, Parser]]:
    parser = _Parser(prog="motif", description="Count motifs and graphlets.")
    parser.add_argument("--version", action="version", version=motif_lib.__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (purpose, example) in COMMANDS.items():
        # The example comes first, and stays on one line so that it can be copied.
        description = f"{textwrap.fill(purpose, 79)}\n\nexample:\n  {example}"
        layout = argparse.RawDescriptionHelpFormatter
        commands.add_parser(name, help=purpose, description=description, formatter_class=layout)
    for name, add_flags in FLAGS.items():
        command = commands.choices[name]
        first = {"generate": "MODEL", "find": "INPUT PATTERN"}.get(name, "INPUT")
        command.usage = f"motif {name} {first} [options]"
        if name == "generate":
            command.add_argument(
                "input", metavar="MODEL", nargs="?", help=", ".join(MODEL_PARAMETERS)
            )
        else:
            many = "*" if name == "compare" else "?"
            command.add_argument(
                "input", metavar="INPUT", nargs=many, help="a file, folder, glob or table"
            )
            reading(command)
        add_flags(command)
        running(command)
    jars = commands.choices["jars"]
    jars.add_argument("folder", nargs="?", help="where to put them (default: this environment)")
    jars.add_argument("--spark", type=int, choices=(3, 4), help="for this major version instead")
    return parser, commands.choices


def parse(argv: Sequence[str]) -> dict[str, Any]:
    parser, commands = parsers()
    found, unknown = parser.parse_known_args(argv)
    options = vars(found)
    name = options["command"]
    # Before Python 3.12, argparse takes no second argument by its place after a flag.
    if name == "find" and "pattern" not in options and unknown and unknown[0][:1] != "-":
        options["pattern"] = unknown.pop(0)
    if unknown:
        near = suggestion(unknown[0].partition("=")[0], commands[name]._option_string_actions)
        commands[name].error(f"unrecognized arguments: {' '.join(unknown)}{'.' * bool(near)}{near}")
    if "config" in options:
        options = read_config(options.pop("config"), commands[name]) | options
    for key in _REQUIRED.get(name, ["input"]) if name != "jars" else []:
        if key not in options:
            by_place = {"input": "MODEL" if name == "generate" else "INPUT", "pattern": "PATTERN"}
            missing = by_place.get(key, f"--{key}")
            commands[name].error(f"{missing} is required")
    return options

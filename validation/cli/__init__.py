"""The command line. Commands import what they need when they run, so that `--help` answers at once."""

from validation.cli import process
from validation.cli.commands import app


def main() -> None:
    process.prepare()
    app(prog_name="bayescheck")

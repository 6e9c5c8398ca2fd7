"""The command line. Commands import what they need when they run, so that `--help` answers at once."""

from validation.cli import process


def main() -> None:
    process.prepare()
    from validation.cli.commands import app

    app(prog_name="bayescheck")

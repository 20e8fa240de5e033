"""The `commonwatt` command: its subcommands, and errors without tracebacks."""

import sys
from typing import Annotated

import typer

from app import __version__, operations
from app.cli.serve import serve
from app.cli.tables import print_allocation
from app.core.errors import CommonwattError
from app.examples import example_request
from app.schemas.parsing import parse
from app.schemas.request import AllocationRequest

cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"commonwatt {__version__}")
        raise typer.Exit


@cli.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Share an energy farm among households with lossy batteries, at the least cost."""


cli.command()(serve)


@cli.command()
def demo() -> None:
    """Plan a bundled synthetic community, and print shares and savings."""
    typer.echo("A synthetic community: no real household is behind these numbers.\n")
    print_allocation(operations.allocate(parse(AllocationRequest, example_request())))


def main() -> None:
    """Run the command."""
    try:
        cli(prog_name="commonwatt")
    except CommonwattError as error:
        for fault in error.faults:
            typer.echo(f"error: {fault.message}", err=True)
        sys.exit(1)

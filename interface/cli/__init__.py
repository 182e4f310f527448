"""The command line. Each command is a module here, with a click command named ``command``."""

import codecs
import importlib
import io
import os
import pkgutil
import sys
import traceback
from collections.abc import Sequence

import click

from ..version import __version__
from ._exit_codes import EXIT_BAD_INPUT, EXIT_CLOSED_PIPE, EXIT_INTERNAL, EXIT_INTERRUPTED


class _Commands(click.Group):
    """Finds the commands: every module here whose name has no leading underscore."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [m.name for m in pkgutil.iter_modules(__path__) if not m.name.startswith("_")]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f".{cmd_name}", __name__).command
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="fairk")
def cli() -> None:
    """Individually fair k-clustering: does this algorithm meet its approximation guarantee?

    Start with `fairk compare`. Exit codes: 0 done, 1 a guarantee is violated or a check
    fails, 2 bad input, 3 infeasible, 4 undecided, 70 an internal error.
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code. A command may return a code of its own."""
    stdout = sys.stdout
    try:
        return cli.main(arguments, prog_name="fairk", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return EXIT_BAD_INPUT
    except (click.Abort, KeyboardInterrupt) as error:
        if isinstance(error.__cause__, EOFError):  # click takes it for the end of a prompt
            return _failed(error.__cause__)
        click.echo("Interrupted.", err=True)
        return EXIT_INTERRUPTED
    except SystemExit:
        if sys.stdout is not stdout:  # on a closed pipe click wraps the stream, and exits with 1
            return EXIT_CLOSED_PIPE
        raise
    except Exception as error:
        return _failed(error)


def _failed(error: Exception) -> int:
    if os.environ.get("FAIRK_TRACEBACK"):
        traceback.print_exception(error)
    try:
        from ._errors import explain

        message, code = explain(error)
    except ImportError as missing:
        message, code = f"Internal error: {missing}. Install fairk again.", EXIT_INTERNAL
    click.echo(message, err=True)
    return code


def _spell(error: UnicodeError) -> tuple[str, int]:
    from fairk.theory.support.display import in_ascii

    assert isinstance(error, UnicodeEncodeError)
    return in_ascii(error.object[error.start : error.end]), error.end


def main() -> None:
    codecs.register_error("fairk-spell", _spell)
    for stream in (sys.stdout, sys.stderr):  # γ, or a name, may not fit the code page
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="fairk-spell")
    code = run()
    if code == EXIT_INTERRUPTED:  # a solver's thread may still be running: do not wait for it
        sys.stdout.flush()
        os._exit(code)
    sys.exit(code)

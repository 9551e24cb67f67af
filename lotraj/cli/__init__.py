"""The command line. Each command imports what it needs when it runs, so that `--help` is instant."""

import gc
import os
import sys
from typing import Any

import click

from lotraj.cli.batch import batch
from lotraj.cli.check import check
from lotraj.cli.continue_ import continue_
from lotraj.cli.example import example
from lotraj.cli.export import export
from lotraj.cli.gradient import gradient
from lotraj.cli.plot import plot
from lotraj.cli.process import (
    EXIT_CLOSED_PIPE,
    Interruption,
    discard_output,
    exit_interrupted,
    exit_now,
    tolerate_any_encoding,
)
from lotraj.cli.schema import schema
from lotraj.cli.solve import solve
from lotraj.cli.verify import verify
from lotraj.cli.watchdog import abandoned
from lotraj.errors import LotrajError
from lotraj.version import VERSION


class _Commands(click.Group):
    """Turns the faults that users can meet into a message and an exit code."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except click.UsageError as error:
            raise click.UsageError(error.format_message() + _hint(error), error.ctx) from None
        except LotrajError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(error.exit_code)
        except BrokenPipeError:
            # The reader has what it wanted, as with `| head`.
            discard_output()
            ctx.exit(EXIT_CLOSED_PIPE)


def _hint(error: click.UsageError) -> str:
    """For the slips on which Click itself is terse."""
    message, command = error.format_message(), error.ctx.command if error.ctx else None
    if message.startswith("No such command") and "Did you mean" not in message:
        return " To solve a mission, write `lotraj solve MISSION`."
    if "extra argument" in message and command and any(option.name == "overrides" for option in command.params):
        return ". Give one mission. To change a key, write --set KEY=VALUE, in quotes if it has a space."
    return ""


@click.group(
    cls=_Commands,
    commands=[solve, continue_, batch, gradient, verify, plot, export, check, example, schema],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(VERSION, prog_name="lotraj", message="%(prog)s %(version)s")
def cli() -> None:
    """Optimal low-thrust transfers from a YAML file, with no initial guess.

    \b
    To start:
      lotraj example heo25-fuel > mission.yaml
      lotraj solve mission.yaml

    Exit codes: 0 done, 2 bad input, 3 no solution, 130 interrupted.
    """


def main() -> None:
    interruption = Interruption()
    try:
        # The matrices are small: BLAS threads would only cost start-up time and compete with the solver's own.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        _collect_late()
        tolerate_any_encoding()
        status = _run()
        interruption.exit_at_once()
    except BaseException:
        # Extension modules turn a KeyboardInterrupt into errors of their own, such as ImportError.
        if not interruption.happened:
            raise
    if interruption.happened:
        exit_interrupted()
    if abandoned.is_set():
        exit_now(status)
    gc.freeze()
    sys.exit(status)


def _collect_late() -> None:
    """Imports make many objects and no garbage, so the first collection waits until they are over."""

    def resume(*_: object) -> None:
        gc.set_threshold(50_000)

    gc.set_threshold(300_000)
    gc.callbacks.append(resume)


def _run() -> int:
    try:
        return cli.main(prog_name="lotraj", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except click.Abort:
        exit_interrupted()
    except OSError as error:
        # The system's refusals, such as a full disk under redirected output, are no bugs to show a traceback for.
        click.echo(f"Error: {error}", err=True)
        discard_output()
        return LotrajError.exit_code

"""The `ssakit` command."""

import io
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ssakit._base.messages import message_of
from ssakit._cli import commands, output
from ssakit._cli.data import load
from ssakit._cli.output import say
from ssakit._cli.parser import UsageError, build_parser
from ssakit._cli.wording import as_flags
from ssakit.errors import SlowSearchWarning, SSAError, SSAWarning

__all__ = ["main"]


@contextmanager
def _warnings_as_lines(args: Namespace) -> Iterator[None]:
    """Warnings wait for the result, so that a failure is a single line. That of a wait cannot."""
    doubts: dict[str, None] = {}

    def hear(warning: Warning | str, *_: object) -> None:
        text = as_flags(message_of(warning), args)
        if isinstance(warning, SlowSearchWarning):
            say("warning", text)
        else:
            doubts[text] = None

    with warnings.catch_warnings():
        warnings.simplefilter("always", SSAWarning)
        warnings.showwarning = hear  # type: ignore[assignment]
        yield
    for text in doubts:
        say("warning", text)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. The exit status is 1 for bad data, 2 for bad usage and 130 for Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        args = build_parser().parse_args(argv)
    except UsageError as error:
        say("error", error)
        return 2
    try:
        output.check_targets(args)
        with _warnings_as_lines(args):
            data = load(args)
            command = getattr(commands, args.command.replace("-", "_"))
            output.deliver(command(data, args), data, args)
    except KeyboardInterrupt:
        say("stopped", "interrupted")
        return 130
    except BrokenPipeError:  # As after `| head`. Python would complain again on leaving.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        if args.traceback:
            raise
        expected = isinstance(error, SSAError | UsageError | OSError)
        unexpected = f"unexpected {error!r}; --traceback shows where"
        say("error", as_flags(message_of(error), args) if expected else unexpected)
        return 2 if isinstance(error, UsageError) else 1
    return 0

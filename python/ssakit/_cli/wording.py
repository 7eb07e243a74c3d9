"""The library's messages name Python arguments; on the command line they name flags."""

import re
from argparse import Namespace

_SWITCHES = {
    "dayfirst=True": "--dayfirst",
    "dayfirst=False": "--monthfirst",
    "date_column=False": "--no-dates",
    "allow_gaps=True": "--allow-gaps",
    "ssakit.fill_gaps": "--fill",
}


def _flag(match: re.Match[str]) -> str:
    return "--" + match[1].replace("_", "-")


def quoted_as_flags(text: str, args: Namespace) -> str:
    """`text` with only the options in backquotes as flags, since it holds the names of series."""
    return re.sub(f"`({'|'.join(vars(args))})`", _flag, text)


def as_flags(message: str, args: Namespace) -> str:
    """`message` with `test_size=3` as `--test-size 3`, for the options that the command has."""
    for argument, flag in _SWITCHES.items():
        message = message.replace(argument, flag)
    assigned = rf"(?<![\w'\"/(-])({'|'.join(vars(args))})=(?=([^\s,]?))"
    message = re.sub(assigned, lambda match: _flag(match) + " " * bool(match[2]), message)
    return quoted_as_flags(message, args)

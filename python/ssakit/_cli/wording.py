"""The library's messages name Python arguments; on the command line they name flags."""

import ast
import re
from argparse import Namespace

from ssakit._base.messages import Argument, spelled

_SWITCHES = {
    Argument("dayfirst", "True"): "--dayfirst",
    Argument("dayfirst", "False"): "--monthfirst",
    Argument("date_column", "False"): "--no-dates",
    Argument("id_column", "False"): "--no-ids",
    Argument("allow_gaps", "True"): "--allow-gaps",
    Argument("ssakit.fill_gaps"): "--fill",
}


def _typed(value: str) -> str:
    """A list or a range of integers as a flag takes it."""
    if span := re.fullmatch(r"range\((\d+), (\d+)\)", value):
        return f"{span[1]}:{int(span[2]) - 1}"
    return value[1:-1].replace(",", "") if re.fullmatch(r"\[[\d, ]+\]", value) else value


def as_flags(message: str, args: Namespace) -> str:
    """`message` with `test_size=3` as `--test-size 3`, for the options that the command has."""

    def spell(argument: Argument) -> str:
        if argument.name == "id_column" and (argument.value or "").startswith("["):
            return " ".join(
                f"--id-column {key!r}" for key in ast.literal_eval(argument.value or "")
            )
        flag = f"--{argument.name.replace('_', '-')} {_typed(argument.value or '')}".rstrip()
        return _SWITCHES.get(argument, flag if argument.name in args else str(argument))

    return spelled(message, spell)

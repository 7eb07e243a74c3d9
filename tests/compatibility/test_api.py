"""The public names, signatures and command-line flags equal those in api.txt.

A line of that file may gain an optional argument, and new lines may join it. Any other change
breaks programs. To record an addition, run this file: python tests/compatibility/test_api.py
"""

import argparse
import dataclasses
import importlib
import inspect
import pkgutil
import subprocess
import sys
from pathlib import Path

import ssakit
from ssakit._cli.parser import build_parser

PINNED = Path(__file__).with_name("api.txt")


def signature(function):
    found = inspect.signature(function)
    kept = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name != "self"]
    return str(inspect.Signature(kept))


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("ssakit")


def class_lines(name, cls):
    if issubclass(cls, BaseException):
        yield f"{name} < {', '.join(base.__name__ for base in cls.__bases__)}"
        return
    # Results are made by the library, so their constructors are no part of the promise.
    is_result = dataclasses.is_dataclass(cls) and hasattr(cls, "to_frame")
    yield name if is_result else name + signature(cls)
    members = {field.name: None for field in dataclasses.fields(cls)} if is_result else {}
    for base in filter(is_ours, reversed(cls.__mro__)):
        members |= vars(base)
    for key, member in sorted(members.items()):
        if not key.startswith("_"):
            yield f"{name}.{key}{signature(member) if inspect.isfunction(member) else ''}"


def public_modules():
    names = [found.name for found in pkgutil.iter_modules(ssakit.__path__)]
    return [ssakit, *(importlib.import_module(f"ssakit.{n}") for n in names if n[0] != "_")]


def public_objects():
    for module in public_modules():
        for key in sorted(module.__all__):
            yield f"{module.__name__}.{key}", getattr(module, key)


def flag_lines(parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from flag_lines(command)
        else:
            choices = f" {{{','.join(action.choices)}}}" if action.choices else ""
            yield f"$ {parser.prog} {'/'.join(action.option_strings) or action.dest}{choices}"


def lines():
    for name, thing in public_objects():
        if inspect.isclass(thing):
            yield from class_lines(name, thing)
        else:
            yield name + signature(thing) if callable(thing) else name
    yield from flag_lines(build_parser())


def test_the_public_api_is_the_pinned_one():
    assert list(lines()) == PINNED.read_text().splitlines()


def test_importing_the_package_loads_neither_scipy_nor_an_extra():
    program = "import sys, ssakit; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert "ssakit" in loaded
    assert not loaded & {"scipy", "pandas", "polars", "matplotlib", "statsmodels", "sktime"}


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in lines()))

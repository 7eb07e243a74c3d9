"""Every public callable documents its arguments and its result, and the examples run."""

import dataclasses
import doctest
import importlib
import inspect
import pkgutil
import re

import matplotlib
import matplotlib.pyplot as plt
import pytest

import ssakit

SECTION = re.compile(r"^([A-Z][\w ]+)\n-{3,}\n", re.MULTILINE)
# They implement another library's interface, which that library documents.
FOREIGN = {"ssakit.adapters.SktimeAutoSSA.get_test_params"}


def sections(thing):
    _, *parts = SECTION.split(inspect.getdoc(thing) or "")
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section):
    """The names that a section describes: an unindented line, with an indented one below."""
    heads = re.findall(r"^(\S.*)\n +\S", section, re.MULTILINE)
    return {name.strip("* ") for head in heads for name in head.split(" : ")[0].split(",")}


def is_result(thing):
    """Results are made by the library, so their fields are attributes and no arguments."""
    return dataclasses.is_dataclass(thing) and not hasattr(thing, "fit")


def public():
    names = [found.name for found in pkgutil.iter_modules(ssakit.__path__)]
    for path in ["ssakit", *(f"ssakit.{name}" for name in names if name[0] != "_")]:
        module = importlib.import_module(path)
        for name in module.__all__:
            thing = getattr(module, name)
            if callable(thing) and path != "ssakit.errors":
                yield f"{path}.{name}", thing


def members():
    for path, cls in NAMES.items():
        bases = reversed(cls.__mro__) if inspect.isclass(cls) else ()
        own = {k: v for b in bases if b.__module__.startswith("ssakit") for k, v in vars(b).items()}
        for name, member in own.items():
            if (name[0] != "_" or name == "__call__") and f"{path}.{name}" not in FOREIGN:
                yield f"{path}.{name}", member


def undocumented(thing):
    """The arguments that the docstring lacks, and those that it has too many."""
    arguments = set(inspect.signature(thing).parameters) - {"self"}
    return arguments ^ entries(sections(thing).get("Parameters", ""))


def each(things):
    return pytest.mark.parametrize("thing", things.values(), ids=things)


NAMES = dict(public())
METHODS = {path: member for path, member in members() if inspect.isfunction(member)}
PROPERTIES = {path: member for path, member in members() if isinstance(member, property)}
RESULTS = {path: thing for path, thing in NAMES.items() if is_result(thing)}
MAIN_CALLS = {path: thing for path, thing in NAMES.items() if path not in RESULTS}
CALLABLES = MAIN_CALLS | METHODS
EVERYTHING = NAMES | METHODS | PROPERTIES


@each(EVERYTHING)
def test_it_has_a_summary(thing):
    assert re.match(r".+\.(\n\n|$)", inspect.getdoc(thing) or "")


@each(CALLABLES)
def test_every_argument_is_described_and_no_other(thing):
    assert undocumented(thing) == set()


def test_the_check_sees_a_missing_or_false_argument():
    def shift(y, steps, lag):
        """Shift a series. `lag` is named, but not described.

        Parameters
        ----------
        y, steps
            The series, and how far.
        fill
            No argument.
        """

    assert undocumented(shift) == {"lag", "fill"}


@each({path: thing for path, thing in CALLABLES.items() if inspect.isfunction(thing)})
def test_what_returns_is_described(thing):
    assert sections(thing).get("Returns", "").strip()


@each(RESULTS)
def test_every_field_of_a_result_is_described(thing):
    own = [base for base in thing.__mro__ if dataclasses.is_dataclass(base)]
    described = set().union(*(entries(sections(base).get("Attributes", "")) for base in own))
    assert {field.name for field in dataclasses.fields(thing) if field.name[0] != "_"} <= described


@each(MAIN_CALLS)
def test_a_main_call_has_an_example(thing):
    assert ">>> " in sections(thing).get("Examples", "")


@each({path: thing for path, thing in EVERYTHING.items() if ">>> " in (thing.__doc__ or "")})
def test_the_example_runs_and_prints_what_it_shows(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(thing), {}, "example", None, 0)
    runner, report = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE), []
    failed, attempted = runner.run(example, out=report.append)
    plt.close("all")
    assert attempted
    assert not failed, "".join(report)

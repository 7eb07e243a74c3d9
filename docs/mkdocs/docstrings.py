"""Adjusts what mkdocstrings reads from the source to what a user of the package sees."""

import contextlib
import dataclasses
import itertools
from collections.abc import Iterator
from typing import Any

import griffe


class AsUsersSeeIt(griffe.Extension):
    def on_package(self, *, pkg: griffe.Module, **_: object) -> None:
        for thing in defined_in(pkg):
            if thing.is_attribute:
                thing.annotation = spelled_out(thing.annotation, pkg)
            elif thing.is_function:
                thing.returns = spelled_out(thing.returns, pkg)
                for parameter in thing.parameters:
                    parameter.annotation = spelled_out(parameter.annotation, pkg)
        # Last, since a docstring takes its types from the annotations when it is first read.
        for thing in defined_in(pkg):
            if thing.is_class:
                inherit_docstrings(thing)
                inherit_fields(thing)
            list_as_written(entries(thing, "parameters"))


def defined_in(parent: griffe.Object) -> Iterator[Any]:
    for member in parent.members.values():
        if not member.is_alias:
            yield member
            yield from defined_in(member)


def inherit_docstrings(cls: griffe.Class) -> None:
    """An override without a docstring has that of its base, as in help()."""
    for base in cls.mro():
        for name in cls.members.keys() & base.members.keys():
            cls[name].docstring = cls[name].docstring or base[name].docstring


def inherit_fields(cls: griffe.Class) -> None:
    """A class lists the attributes of its bases after its own."""
    for base in cls.mro() if cls.docstring else ():
        own = {field.name for field in entries(cls, "attributes")}
        if inherited := [field for field in entries(base, "attributes") if field.name not in own]:
            if own:
                entries(cls, "attributes").extend(inherited)
            else:
                cls.docstring.parsed.append(griffe.DocstringSectionAttributes(inherited))


def list_as_written(parameters: list[griffe.DocstringParameter]) -> None:
    """Names that share a description share an entry, and the types stay in the signature."""
    runs = itertools.groupby(parameters, key=lambda parameter: parameter.description)
    parameters[:] = [
        griffe.DocstringParameter(", ".join(parameter.name for parameter in run), description=text)
        for text, run in runs
    ]


def entries(thing: griffe.Object, section: str) -> list[Any]:
    sections = thing.docstring.parsed if thing.docstring else []
    return next((part.value for part in sections if part.kind.value == section), [])


def spelled_out(annotation: Any, package: griffe.Module) -> Any:
    """The annotation with each of our type aliases, which are private, replaced by its meaning."""
    if isinstance(annotation, list):
        return [spelled_out(part, package) for part in annotation]
    if isinstance(annotation, griffe.ExprName | griffe.ExprAttribute):
        top, _, path = annotation.canonical_path.partition(".")
        with contextlib.suppress(KeyError):  # the compiled module's names are not all known
            if top == package.name and package[path].is_attribute:
                return spelled_out(package[path].value, package)
    elif isinstance(annotation, griffe.Expr):
        names = [part.name for part in dataclasses.fields(annotation)]
        return type(annotation)(**{n: spelled_out(getattr(annotation, n), package) for n in names})
    return annotation

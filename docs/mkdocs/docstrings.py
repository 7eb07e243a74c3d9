"""Adjusts what mkdocstrings reads from the source to what a user of the package sees."""

import contextlib
import dataclasses
from typing import Any

import griffe


class AsUsersSeeIt(griffe.Extension):
    def on_class(self, *, cls: griffe.Class, **_: object) -> None:
        # The library makes the results, so they show no constructor.
        if "dataclass" in cls.labels and "fit" not in cls.all_members:
            cls.members.pop("__init__", None)

    def on_package(self, *, pkg: griffe.Module, **_: object) -> None:
        for function in functions(pkg):
            function.returns = spelled_out(function.returns, pkg)
            for parameter in function.parameters:
                parameter.annotation = spelled_out(parameter.annotation, pkg)


def functions(thing: Any) -> list[griffe.Function]:
    if thing.is_function:
        return [thing]
    own = [member for member in thing.members.values() if not member.is_alias]
    return [function for member in own for function in functions(member)]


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
        parts = {
            part.name: getattr(annotation, part.name) for part in dataclasses.fields(annotation)
        }
        return type(annotation)(**{key: spelled_out(part, package) for key, part in parts.items()})
    return annotation

"""The plain contents of a stored state, to and from what JSON can hold.

Null, booleans, text, integers and finite floats stand for themselves, and an array for a tuple.
Anything else is an object whose keys say what it is.
"""

import base64
import enum
import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._base.checks import show
from ssakit._base.frozen import Stored
from ssakit._json.atoms import ATOMS, type_name
from ssakit._json.classes import find_class, readable_class
from ssakit.errors import InputTypeError

# Booleans, numbers, times and text, in little-endian order: no type that holds a pointer.
_DTYPE = re.compile(r"[<|](b1|[iu][1248]|f[248]|c8|c16|[Mm]8(\[\w+\])?|[US]\d+)")


def encode(value: Any) -> Any:
    if isinstance(value, np.generic):
        return {"scalar": _encode_array(np.asarray(value))}
    if isinstance(value, np.ndarray):
        return _encode_array(value)
    plain = value is None or isinstance(value, int | str)
    if (plain and not isinstance(value, enum.Enum)) or (
        type(value) is float and math.isfinite(value)
    ):
        return value
    if isinstance(value, tuple):
        return list(map(encode, value))
    if isinstance(value, list):
        return {"list": list(map(encode, value))}
    if isinstance(value, dict):  # As pairs, since the keys have types and an order.
        return {"dict": [[encode(key), encode(item)] for key, item in value.items()]}
    kind = type(value)
    if isinstance(value, Stored) and find_class(kind.__name__) is kind:
        state = value.__getstate__()
        fields = {name: encode(field) for name, field in state["fields"].items()}
        return {"class": kind.__name__, "version": state["version"], "fields": fields}
    if (name := type_name(value)) in ATOMS:
        return {"type": name, "parts": list(map(encode, ATOMS[name].parts(value)))}
    raise InputTypeError(
        f"{show(value)} is a {kind.__name__}, which JSON cannot hold, since loading it would run "
        "its code: use pickle, or name the series by text, numbers or dates"
    )


def _encode_array(array: NDArray[Any]) -> dict[str, Any]:
    dtype = array.dtype.newbyteorder("<").str if array.dtype.kind in "biufcMmUS" else "object"
    if not _DTYPE.fullmatch(dtype):
        items = array.ravel().astype(float if array.dtype.kind == "f" else object).tolist()
        return {"items": list(map(encode, items)), "shape": list(array.shape)}
    # The order is kept because the last bits of a product can depend on it.
    order: Any = "F" if np.isfortran(array) else "C"
    data = base64.b64encode(array.astype(dtype, copy=False).tobytes(order)).decode()
    return {"dtype": dtype, "shape": list(array.shape), "order": order, "base64": data}


def decode(node: Any) -> Any:
    """The inverse of `encode`. Nodes that it could not have written raise any kind of exception."""
    match node:
        case list():
            return tuple(map(decode, node))
        case {"class": name, "version": version, "fields": dict(fields)}:
            return _build(readable_class(name, version), version, fields)
        case {"dtype": dtype, "shape": shape, "order": order, "base64": data}:
            if not _DTYPE.fullmatch(dtype):
                raise ValueError(f"an array of type {show(dtype)}")
            flat = np.frombuffer(base64.b64decode(data, validate=True), dtype)
            return flat.reshape(shape, order=order).copy(order)
        case {"items": list(items), "shape": shape}:
            return np.fromiter(map(decode, items), object, len(items)).reshape(shape)
        case {"scalar": dict(array)}:
            return decode(array)[()]
        case {"list": list(items)}:
            return list(map(decode, items))
        case {"dict": list(pairs)}:
            return {decode(key): decode(item) for key, item in pairs}
        case {"type": name, "parts": list(parts)}:
            return ATOMS[name].build(*map(decode, parts))
        case dict():
            raise ValueError(f"an object with the keys {show(list(node))}")
    return node


def _build(kind: type[Stored], version: int, fields: dict[str, Any]) -> Stored:
    built = object.__new__(kind)
    built.__setstate__({"version": version, "fields": {k: decode(v) for k, v in fields.items()}})
    declared = set(getattr(kind, "__match_args__", ()))  # The fields of a dataclass
    # A field with the name of a method would take its place.
    shadowing = {name for name in vars(built) if callable(getattr(kind, name, None))}
    if wrong := (declared - set(vars(built))) | shadowing:
        raise ValueError(f"a {kind.__name__} with other fields, such as {show(min(wrong))}")
    return built

"""A stored object as one JSON document, with a checksum."""

import hashlib
import json
from typing import Any

from ssakit._base.checks import show
from ssakit._base.frozen import Stored
from ssakit._json.classes import readable_class
from ssakit._json.contents import decode, encode
from ssakit.errors import InputError, InputTypeError, MissingDependencyError

# Of the document and of how contents are written. Each class has its own version besides.
_FORMAT = 1
_AGAIN = "load the text as to_json wrote it"


def to_json(result: Any) -> str:
    """A result, a fit, a model or a stream as JSON text, which `from_json` loads.

    It holds the same versioned state as a pickle, so later releases read it, and every number
    keeps its bits. Arrays are written in base64: for a table to read, use `to_frame()`.

    Parameters
    ----------
    result
        Any object of ssakit's own classes but the sktime adapter.

    Returns
    -------
    str
        Standard JSON, in ASCII.

    Raises
    ------
    InputTypeError
        If it is or holds an object of another class, such as a model of your own.

    Examples
    --------
    >>> import json, ssakit
    >>> text = ssakit.to_json(ssakit.SSAModel(window=24, rank=3))
    >>> json.loads(text)["fields"]["window"]
    24
    """
    if not isinstance(result, Stored):
        raise InputTypeError(
            f"result={show(result)} is a {type(result).__name__}: pass one of ssakit's results, "
            "fits or models"
        )
    document = {"ssakit_format": _FORMAT, **encode(result)}
    return json.dumps(document | {"sha256": _checksum(document)}, allow_nan=False)


def from_json(text: str | bytes) -> Any:
    """Load what `to_json` wrote. Unlike a pickle, the text cannot make it run code.

    It builds only ssakit's own classes, arrays and plain values. A checksum finds a text that was
    cut or changed. It is no signature: whoever computes it anew can pass off other numbers.

    Parameters
    ----------
    text
        The JSON text itself, and not the name of a file. Its spacing and the order of its keys may
        have changed.

    Returns
    -------
    object
        Of the class that was stored. A fit gives the forecasts that it gave.

    Raises
    ------
    InputError
        If the text is cut, altered, not ssakit's, or from a newer release.

    Examples
    --------
    >>> import ssakit
    >>> fit = ssakit.AutoSSA(period=4).fit([1, 5, 2, 8] * 6)
    >>> ssakit.from_json(ssakit.to_json(fit)).forecast(3).mean.round(6).tolist()
    [1.0, 5.0, 2.0]
    """
    if not isinstance(text, str | bytes | bytearray):
        raise InputTypeError(f"text={show(text)} is a {type(text).__name__}: pass the JSON text")
    try:
        return decode(_verified(json.loads(text, object_hook=_refuse_newer)))
    except (InputError, MissingDependencyError):
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"the text is cut short or is no JSON ({error}): {_AGAIN}") from None
    except Exception as error:  # A forged state can fail in the code of any class.
        raise InputError(f"the text is damaged ({error!r:.200}): {_AGAIN}") from error


def _checksum(document: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


def _refuse_newer(node: dict[str, Any]) -> dict[str, Any]:
    """It comes before the checksum, which a newer release may compute in another way."""
    if (found := node.get("ssakit_format", _FORMAT)) != _FORMAT:
        raise InputError(
            f"the text has format {show(found)}, and this release reads format {_FORMAT}: a newer "
            "one wrote it, so upgrade ssakit"
        )
    if "class" in node and "version" in node:
        readable_class(node["class"], node["version"])
    return node


def _verified(document: Any) -> dict[str, Any]:
    if not (isinstance(document, dict) and {"ssakit_format", "class"} <= set(document)):
        raise InputError(f"the text is JSON, but no object that ssakit stored: {_AGAIN}")
    if document.pop("sha256", None) != _checksum(document):
        raise InputError(f"the text was altered, as its checksum does not match: {_AGAIN}")
    return document

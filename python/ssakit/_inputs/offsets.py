"""The `freq` of a pandas index as plain contents, for those that a name does not hold whole."""

import datetime
from typing import Any, TypeAlias

import numpy as np

from ssakit._base.checks import show
from ssakit._base.optional import require
from ssakit.errors import InputError

# The offset's class in `pandas.offsets`, and the arguments that build it again.
Recipe: TypeAlias = tuple[str, tuple[tuple[str, Any], ...]]

_WEEKDAYS = np.array(["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"])


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    if isinstance(value, datetime.time):
        return value.strftime("%H:%M")
    return np.timedelta64(value) if isinstance(value, datetime.timedelta) else value


def to_recipe(offset: Any) -> Recipe | None:
    """None for an offset that is not pandas' own, or that holds another library's objects."""
    import pandas as pd

    name, arguments = type(offset).__name__, dict(offset.kwds)
    if (calendar := arguments.pop("calendar", None)) is not None:
        arguments["weekmask"] = " ".join(_WEEKDAYS[calendar.weekmask])
        arguments["holidays"] = np.array(offset.holidays or calendar.holidays, dtype="M8[D]")
    arguments = {key: _plain(value) for key, value in arguments.items() if value is not None}
    plain = (int, float, str, tuple, np.ndarray, np.generic)
    if getattr(pd.offsets, name, None) is not type(offset) or not all(
        isinstance(value, plain) for value in arguments.values()
    ):
        return None
    return name, (("n", offset.n), ("normalize", offset.normalize), *arguments.items())


def from_recipe(recipe: Recipe) -> Any:
    pandas, (name, pairs) = require("pandas", "continuing a pandas index"), recipe
    arguments = dict(pairs)
    if "holidays" in arguments:
        arguments["holidays"] = list(arguments["holidays"])
    if "offset" in arguments:
        arguments["offset"] = pandas.Timedelta(arguments["offset"]).to_pytimedelta()
    # The name may come from a stored text, so nothing but an offset is called.
    offset = vars(pandas.offsets).get(name)
    if not (isinstance(offset, type) and issubclass(offset, pandas.offsets.BaseOffset)):
        raise InputError(f"the stored dates step by {show(name)}, which pandas lacks: fit again")
    return offset(**arguments)

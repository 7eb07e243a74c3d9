"""A command's result on the terminal, as CSV or JSON, and as a picture."""

import contextlib
import csv
import io
import json
import math
import os
import shutil
import sys
import uuid
from argparse import Namespace
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timezone
from pathlib import Path
from typing import Any

import numpy as np

from ssakit._base.optional import require
from ssakit._cli.data import Data
from ssakit._cli.parser import UsageError
from ssakit._cli.wording import as_flags
from ssakit._inputs import TimeAxis
from ssakit._inputs.zones import find_zone
from ssakit._results.display import Block, as_text

Columns = Mapping[str, Any]

_PICTURES = ("png", "svg", "pdf", "jpg", "jpeg")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Report:
    """`blocks` are printed. CSV holds the first of `tables`, and JSON all. `draw` returns axes."""

    blocks: list[Block]
    tables: dict[str, Columns]
    draw: Callable[[], Any] | None = None


def say(kind: str, message: object) -> None:
    """One line on standard error."""
    print(f"ssakit: {kind}: {' '.join(str(message).split())}", file=sys.stderr, flush=True)


def _same_file(one: str, other: str) -> bool:
    if os.path.exists(one) and os.path.exists(other):
        return os.path.samefile(one, other)
    return os.path.realpath(one) == os.path.realpath(other)


def _suffix(path: str) -> str:
    return Path(path).suffix.lower().lstrip(".")


def check_targets(args: Namespace) -> None:
    """Refuse before the work starts what could not be written after it."""
    for flag, path in (("--output", args.output), ("--plot", args.plot)):
        if path is None:
            continue
        if any(_same_file(path, source) for source in args.files):
            raise UsageError(f"{flag} {path} would overwrite the input: choose another name")
        if os.path.isdir(path) or not os.path.isdir(os.path.dirname(os.path.realpath(path))):
            raise UsageError(f"{flag} {path} cannot be written: name a file in an existing folder")
    if args.output and args.plot and _same_file(args.output, args.plot):
        raise UsageError("--output and --plot name the same file: choose two")
    if args.output and _suffix(args.output) in ("xlsx", "xls", *_PICTURES):
        raise UsageError(f"--output {args.output} cannot be written: end it in .csv or .json")
    if args.plot is not None:
        if _suffix(args.plot) not in _PICTURES:
            raise UsageError(f"--plot {args.plot} is no picture: end it in .png, .svg or .pdf")
        require("matplotlib", "--plot", "plot").use("agg")


def cells(column: Any) -> list[Any]:
    """A column as plain values, with dates as ISO text."""
    if not isinstance(column, TimeAxis):
        return [item.item() if isinstance(item, np.generic) else item for item in column]
    if not column.dated:
        return list(column.values.tolist())
    if column.zone:  # Without its offset, the hour that a clock repeats would stand twice.
        clock, instants = find_zone(column.zone), column.values.astype("M8[s]").tolist()
        return [
            time.replace(tzinfo=timezone.utc).astimezone(clock).isoformat() for time in instants
        ]
    whole_days = (column.values == column.values.astype("M8[D]")).all()
    return list(column.values.astype("M8[D]" if whole_days else "M8[s]").astype(str).tolist())


def stack(tables: Mapping[str, Columns]) -> Columns:
    """The tables of several series one below the other, with a column of their names."""
    first = next(iter(tables.values()))
    stacked: dict[str, list[Any]] = {name: [] for name in ("series", *first)}
    for series, table in tables.items():
        for name, column in zip(first, table.values(), strict=True):
            stacked[name] += cells(column)
        stacked["series"] += [series] * len(next(iter(table.values())))
    return stacked


def _rows(table: Columns, full_names: Mapping[str, str]) -> list[list[Any]]:
    """The heading and the rows, with names in full and None for what is not a finite number."""

    def plain(value: Any) -> Any:
        if isinstance(value, str):
            return full_names.get(value, value)
        return None if isinstance(value, float) and not math.isfinite(value) else value

    rows = [list(table), *zip(*map(cells, table.values()), strict=True)]
    return [[plain(value) for value in row] for row in rows]


def _inert(value: Any) -> Any:
    """Keep a spreadsheet from running a name as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def _render(report: Report, form: str, data: Data, args: Namespace) -> str:
    if form == "table":
        return as_flags(as_text(report.blocks), args) + "\n"
    names = {
        series.name: series.full_name for series in (*data.targets, *data.supports, *data.given)
    }
    tables = {name: _rows(table, names) for name, table in report.tables.items()}
    if form == "json":
        records = {
            name: [dict(zip(heading, row, strict=True)) for row in rows]
            for name, (heading, *rows) in tables.items()
        }
        return json.dumps(records, indent=2, ensure_ascii=False) + "\n"
    text = io.StringIO()
    rows = next(iter(tables.values()))
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _picture(draw: Callable[[], Any], form: str) -> bytes:
    import matplotlib.pyplot as plt

    figure = np.ravel(draw())[0].figure
    content = io.BytesIO()
    figure.savefig(content, format=form, dpi=130)
    plt.close(figure)
    return content.getvalue()


def write_atomically(path: str, content: bytes) -> None:
    """Readers see the old file or the whole new one, never a part."""
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".ssakit-{uuid.uuid4().hex}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # A pipe or a device
            Path(path).write_bytes(content)
            return
        with open(draft, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(target):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise OSError(f"cannot write {path}: {error.strerror}") from error
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)


def deliver(report: Report, data: Data, args: Namespace) -> None:
    """Write the files, none before all are ready, and then print."""
    files, shown = {}, args.format or "table"
    if args.output is not None:
        form = args.format or ("json" if _suffix(args.output) == "json" else "csv")
        files[args.output], shown = _render(report, form, data, args).encode(), "table"
    if args.plot is not None and report.draw:
        files[args.plot] = _picture(report.draw, _suffix(args.plot))
    for path, content in files.items():
        write_atomically(path, content)
    if shown != "table" and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # Data keep their names, whatever the locale.
    sys.stdout.write(_render(report, shown, data, args))
    sys.stdout.flush()

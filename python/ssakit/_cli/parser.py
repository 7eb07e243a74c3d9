"""The commands and their flags."""

import argparse
import textwrap
from typing import Any, NoReturn

from ssakit._core import __version__
from ssakit._decomposition.arguments import SEPARATORS
from ssakit.io._dates import PRECISIONS

MODELS = ("auto", "ssa", "naive", "seasonal-naive", "arima", "holt-winters")
_LONGEST_RANGE = 100_000
_EXAMPLES = {
    "forecast": (
        "--example --plot forecast.png",
        "sales.csv --column food --horizon 12 --output out.csv",
        "sales.csv --window 36 --rank 13",
        "sales.csv --column food --exog price --calendar DE --level 0.8 0.95",
    ),
    "decompose": ("--example --plot parts.png", "sales.csv --window 120 --output parts.csv"),
    "search": ("--example", "sales.csv --horizons 1 12 --windows 12:60 --plot losses.png"),
    "backtest": ("--example", "sales.csv --models auto arima --reference arima"),
    "causality": (
        "--example",
        "data.csv --column output --support orders",
        "output.csv orders.csv",
    ),
    "causality-table": ("--example --plot links.png", "sectors.csv --given gdp -o links.csv"),
    "indicators": ("--example --windows 12 24 36", "sectors.csv --leads 0 -12 --plot matrix.png"),
    "anomalies": ("--example --plot alarms.png", "sensors.csv --level 0.9999 -o scores.csv"),
    "describe": ("--example", "sales.csv --format json"),
}


class UsageError(Exception):
    """Flags that make no sense, alone or together."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        found, unknown = super().parse_known_args(args, namespace)
        if files := vars(found).pop("files_after_numbers", None):
            found.files = [*found.files, *files]
        return found, unknown


def _number(text: str) -> float:
    """A whole number stays an integer."""
    return int(text) if text.strip().lstrip("+-").isdecimal() else float(text)


class _Numbers(argparse.Action):
    """Takes 12, or 24 168, or 0.8,0.95. What follows the numbers is a FILE."""

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: Any = None) -> None:
        numbers: list[float] = []
        for i, item in enumerate(values):
            try:
                numbers += list(map(_number, item.split(",")))
            except ValueError:
                if not numbers:
                    parser.error(f"{flag} takes one number or several, not {item!r}")
                vars(namespace).setdefault("files_after_numbers", []).extend(values[i:])
                break
        setattr(namespace, self.dest, numbers[0] if len(numbers) == 1 else tuple(numbers))


def _limit(text: str) -> float | None:
    try:
        return None if text.lower() == "none" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor none") from None


class _Integers(argparse.Action):
    """Takes 1 3 6, or 1,3,6, or a range 12:60 with its end, or 12:60:12."""

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: Any = None) -> None:
        numbers: list[int] = []
        for item in ",".join(values).split(","):
            try:
                first, *rest = map(int, item.split(":"))
                span = range(first, (rest or [first])[0] + 1, *rest[1:])
                if not 0 < len(span) <= _LONGEST_RANGE:
                    raise ValueError
            except (ValueError, TypeError, OverflowError):
                parser.error(f"{flag} takes integers such as 1 3 6 or 12:60, not {item!r}")
            numbers += span
        setattr(namespace, self.dest, numbers)


def _integers(help: str) -> dict[str, Any]:
    return {"nargs": "+", "action": _Integers, "metavar": "N", "help": help}


def _numbers(help: str) -> dict[str, Any]:
    return {"nargs": "+", "action": _Numbers, "metavar": "X", "help": help}


def _integer(help: str, default: int | None = None) -> dict[str, Any]:
    suffix = "" if default is None else f" (default: {default})"
    return {"type": int, "default": default, "metavar": "N", "help": help + suffix}


def _words(help: str, *choices: str) -> dict[str, Any]:
    return {"choices": choices, "default": choices[0], "help": f"{help} (default: {choices[0]})"}


def _switch(help: str) -> dict[str, Any]:
    return {"action": "store_true", "help": help}


def _names(help: str, metavar: str = "NAME") -> dict[str, Any]:
    return {"action": "append", "default": [], "metavar": metavar, "help": help}


_WINDOW = {
    "--window": _integer("the window length L"),
    "--rank": _integer("the components kept, r"),
}
_PERIOD = {"--period": _integer("observations in a season (default: from the dates or values)")}
_AUTO = {
    "--period": _numbers("of each season, such as 12, 52.18 or 24 168 (default: from the data)"),
    "--exog": _names("a regressor: a series that is also known for the steps ahead"),
    "--calendar": {"metavar": "CODE", "help": "allow for a country's holidays, such as DE or US"},
    "--bounds": {
        "nargs": 2,
        "type": _limit,
        "metavar": ("LOW", "HIGH"),
        "help": "what forecasts stay within, such as 0 100; none for no limit",
    },
}
_SEED = {"--seed": _integer("fixes the random numbers", 0)}
_METHOD = {"--method": _words("how SSA forecasts", "recurrent", "vector")}
_ANY_METHOD = {"--method": _words("with --window", "recurrent", "vector", "weighted")}
_TEST_SIZE = {"--test-size": _integer("rolling origins (default: 32, or a quarter of the data)")}
_ORIGINS = {
    "--horizons --horizon": _integers("steps ahead (default: 1 3 6 12; quarterly 1 2 4)"),
    **_TEST_SIZE,
}
_GRID = {
    "--windows": _integers("the windows to try, such as 12 24 or 12:60"),
    "--max-rank": _integer("the highest rank to try"),
}
_LOSS = {"--loss": _words("what is minimised", "rmse", "mae", "mape")}
_SUPPORT = {
    "--support": _names("a series that may help to forecast --column"),
    "--lead": _integer("how many points further the support is known", 0),
}
_COMPONENT_TEST = {
    "--given": _names("a series whose past the test allows for"),
    "--horizon": _integer("steps ahead", 1),
    "--placebos": _integer("copies of the support with other shocks", 199),
}
_COMMANDS: dict[str, tuple[str, dict[str, dict[str, Any]]]] = {
    "forecast": (
        "forecast each series with AutoSSA, or with a given window and rank",
        {
            "--horizon --steps": _integer("steps to forecast", 12),
            "--level": {**_numbers("of each interval (default: 0.9)"), "default": 0.9},
            **_WINDOW,
            **_ANY_METHOD,
            **_AUTO,
            "--pool": _switch("also learn one subspace from all the series"),
            **_SEED,
        },
    ),
    "decompose": (
        "split a series into trend, season and residual",
        {
            **_WINDOW,
            **_PERIOD,
            "--separate": {
                "choices": SEPARATORS,
                "help": "part the waves that plain SSA mixes, by this method",
            },
        },
    ),
    "search": (
        "score every window and rank on rolling origins, and forecast with the best",
        {
            **_ORIGINS,
            "--holdout": _integer("last points hidden from the search (default: up to 24)"),
            "--windows": _integers(
                "such as 12 24 or 12:60 (default: all, or some if that is slow)"
            ),
            "--max-rank": _GRID["--max-rank"],
            "--method": _words("how SSA forecasts", "recurrent", "vector", "weighted"),
            **_LOSS,
            "--steps": _integer("steps to forecast (default: the longest horizon)"),
            **_SUPPORT,
            "--layout": _words("how MSSA joins the series", "horizontal", "vertical"),
        },
    ),
    "backtest": (
        "compare forecasts on rolling origins, refitted at each",
        {
            "--models": {
                "nargs": "+",
                "choices": MODELS,
                "metavar": "MODEL",
                "help": f"of {', '.join(MODELS)} (default: auto and the naive ones)",
            },
            "--reference": {"choices": MODELS, "metavar": "MODEL", "help": "(default: the last)"},
            **_ORIGINS,
            **_WINDOW,
            **_ANY_METHOD,
            **_AUTO,
        },
    ),
    "causality": (
        "test whether one series helps to forecast another, against placebos",
        {
            **_SUPPORT,
            **_COMPONENT_TEST,
            "--horizon": {**_numbers("steps ahead, or several (default: 1)"), "default": 1},
            **_TEST_SIZE,
            **_GRID,
            "--rank": _integer("the only rank to try"),
            **_METHOD,
            "--layout": _words("how MSSA joins the series", "vertical", "horizontal"),
            **_PERIOD,
            **_SEED,
        },
    ),
    "causality-table": (
        "test every ordered pair of series, allowing for their number",
        {"--lead": _SUPPORT["--lead"], **_COMPONENT_TEST, **_PERIOD, **_SEED},
    ),
    "indicators": (
        "find each series' best leading indicator among the others",
        {
            **_ORIGINS,
            "--leads": _integers("how many points further a partner is known (default: 0)"),
            "--holdout": _integer("last points hidden from the search (default: up to 24)"),
            "--placebos": _integer("placebos for p-values that allow for the search", 0),
            **_GRID,
            "--layout": _words("how MSSA joins the series", "horizontal", "vertical"),
            **_LOSS,
            **_PERIOD,
            **_SEED,
        },
    ),
    "anomalies": (
        "find the points that lie far from their forecast",
        {
            "--level": {
                "type": float,
                "default": 0.999,
                "metavar": "X",
                "help": "the share of ordinary points that raise no alarm (default: 0.999)",
            },
            **_WINDOW,
        },
    ),
    "describe": ("growth, normality, linearity, unit roots and breaks", {**_PERIOD, **_SEED}),
}
_SHARED: dict[str, dict[str, dict[str, Any]]] = {
    "data": {
        "--example": _switch("use the bundled US employment data instead of a FILE"),
        "--column": _names("a series: its name, a unique part of it, or its position from 0"),
        "--start": {"metavar": "DATE", "help": "leave out what is earlier, such as 1990-01"},
        "--end": {"metavar": "DATE", "help": "leave out what is later"},
        "--fill": _switch("fill each gap with the value before it"),
    },
    "results": {
        "--output -o": {"metavar": "FILE", "help": "write the table to a .csv or .json file"},
        "--format": {"choices": ("table", "csv", "json"), "help": "of --output, or else of stdout"},
        "--plot": {"metavar": "FILE", "help": "draw the result in a .png, .svg or .pdf file"},
        "--progress": {
            "action": argparse.BooleanOptionalAction,
            "help": "a bar on stderr (default: on long runs in a terminal)",
        },
        "--n-jobs": _integer("threads (default: every core)"),
        "--traceback": _switch("show where an error arose"),
    },
    "reading the file (needed only when an error asks)": {
        "--date-column": {"metavar": "NAME", "help": "its heading, or its position from 0"},
        "--no-dates": {
            "dest": "date_column",
            "action": "store_const",
            "const": False,
            "help": "take the rows as they stand",
        },
        "--sheet": {"metavar": "NAME", "help": "of a workbook"},
        "--encoding": {"metavar": "NAME", "help": "such as cp1250"},
        "--separator": {
            "metavar": "CHAR",
            "type": lambda text: "\t" if text in ("tab", r"\t") else text,
            "help": "such as ';' or tab",
        },
        "--decimal": {"choices": (".", ","), "metavar": "CHAR", "help": "'.' or ','"},
        "--dayfirst": {**_switch("01/02/2014 is in February"), "default": None},
        "--monthfirst": {
            "dest": "dayfirst",
            "action": "store_const",
            "const": False,
            "help": "01/02/2014 is in January",
        },
        "--frequency": {
            "choices": tuple(PRECISIONS),
            "metavar": "NAME",
            "help": "monthly, quarterly, yearly, ...: the rows to take from a file that mixes them",
        },
        "--missing": _names("a further mark for a missing value", "MARK"),
        "--allow-gaps": _switch("read absent dates as missing values"),
        "--id-column": _names("a column that names the series of a long table"),
        "--no-ids": _switch("no column names series"),
        "--timezone": {"metavar": "ZONE", "help": "of local times, such as Europe/Berlin"},
    },
}


def _examples(lines: list[str]) -> str:
    return "examples:\n" + textwrap.indent("\n".join(lines), "  ssakit ")


def build_parser() -> argparse.ArgumentParser:
    style: dict[str, Any] = {
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    parser = _Parser(
        prog="ssakit",
        description="Singular Spectrum Analysis of the series in a CSV, xlsx or Parquet file.",
        epilog=_examples([f"{name} {lines[0]}" for name, lines in _EXAMPLES.items()]),
        **style,
    )
    parser.add_argument("--version", action="version", version=f"ssakit {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (purpose, own) in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=purpose,
            usage=f"ssakit {name} (FILE [FILE ...] | --example) [options]",
            description=purpose[0].upper() + purpose[1:] + ".",
            epilog=_examples([f"{name} {line}" for line in _EXAMPLES[name]]),
            **style,
        )
        command.add_argument("files", nargs="*", metavar="FILE", help="CSV, TSV, xlsx or Parquet")
        for title, flags in {name: own, **_SHARED}.items():
            group = command.add_argument_group(title)
            for spellings, settings in flags.items():
                group.add_argument(*spellings.split(), **settings)
    return parser

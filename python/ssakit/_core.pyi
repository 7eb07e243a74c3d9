from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "Fit",
    "GridSearch",
    "Pairs",
    "Stream",
    "__version__",
    "adjust",
    "auto_fit",
    "auto_forecast",
    "auto_forecast_many",
    "auto_learn_pool",
    "auto_require_room",
    "auto_update",
    "auto_validate",
    "change_points",
    "check_stream",
    "estimate_cointegration",
    "estimate_drift",
    "infer_period",
    "iterate_low_rank",
    "loss_of",
    "mean_breaks",
    "memory_limit",
    "reconstruct_epochs",
    "rolling_reconstruct",
    "screen",
    "search_gaps",
    "smooth_common_trend",
    "smooth_differences",
    "smooth_trend",
    "smoothing_window",
    "spell_numbers",
    "split_digits",
    "test_links",
    "usable_cores",
]

__version__: str

def memory_limit() -> int: ...
def usable_cores() -> int | None: ...

# Decomposition

_Floats: TypeAlias = NDArray[np.float64]
_FitArguments: TypeAlias = tuple[int, str, bool, int | None, str, str, str]
_Selection: TypeAlias = int | Sequence[int]

@final
class Fit:
    @staticmethod
    def decompose(
        series: Sequence[_Floats], arguments: _FitArguments, threads: int
    ) -> tuple[Fit, str]: ...
    @staticmethod
    def restore(
        series: Sequence[_Floats],
        arguments: _FitArguments,
        values: _Floats,
        left: _Floats,
        right: _Floats,
    ) -> Fit: ...
    def windows(self) -> list[int]: ...
    def computed(self) -> int: ...
    def singular_values(self) -> _Floats: ...
    def left(self) -> _Floats: ...
    def right(self) -> _Floats: ...
    def contributions(self) -> _Floats: ...
    def numerical_rank(self) -> int: ...
    def suggest_rank(self) -> int: ...
    def reconstruct(self, selection: _Selection, estimator: str, threads: int) -> list[_Floats]: ...
    def reconstruct_groups(
        self, groups: Sequence[Sequence[int]], threads: int
    ) -> list[list[_Floats]]: ...
    def wcorr(self, selection: _Selection, threads: int) -> _Floats: ...
    def wcorr_of_parts(self, parts: Sequence[tuple[Sequence[_Floats], bool]]) -> _Floats: ...
    def separate(
        self,
        mixture: Sequence[Sequence[int]] | tuple[_Selection, float],
        method: str,
        stop: tuple[float, int],
        threads: int,
    ) -> tuple[list[tuple[float | None, list[int], list[_Floats]]], float | None]: ...
    def lrr(self, selection: _Selection) -> _Floats: ...
    def esprit(self, selection: _Selection, method: str) -> NDArray[np.complex128]: ...
    def lrr_roots(self, selection: _Selection) -> NDArray[np.complex128]: ...
    def auto_groups(
        self,
        rank: int,
        method: str,
        trend_period: float,
        test: tuple[str, int, int, float, list[int]] | None,
        threads: int,
    ) -> tuple[list[int], list[tuple[float, list[int]]], list[int]]: ...
    def significance(
        self,
        test: tuple[str, int, int, float, list[int]],
        threads: int,
        progress: Callable[[float], None] | None,
    ) -> tuple[list[tuple[float, bool, float, float, float]], list[float], float]: ...
    def forecast(
        self,
        selection: _Selection,
        steps: int,
        recipe: tuple[str, str, str],
        bootstrap: tuple[int, float, str, str, int] | None,
        threads: int,
        progress: Callable[[float], None] | None,
    ) -> tuple[
        _Floats, tuple[_Floats, int] | None, tuple[_Floats, _Floats, _Floats, int] | None
    ]: ...

# The search over windows and ranks

@final
class GridSearch:
    def __new__(
        cls,
        series: Sequence[_Floats],
        *,
        lead: int,
        layout: str,
        windows: Sequence[int] | None,
        max_rank: int | None,
        test_size: int,
        horizons: Sequence[int],
        method: str,
    ) -> GridSearch: ...
    @property
    def windows(self) -> list[int]: ...
    @property
    def ranks(self) -> int: ...
    def seconds(self, threads: int) -> float: ...
    def run(
        self, loss: str, threads: int, progress: Callable[[float], None] | None
    ) -> tuple[_Floats, list[tuple[int, int, float] | None]]: ...
    def tabulate(
        self, losses: Sequence[_Floats]
    ) -> tuple[_Floats, list[tuple[int, int, float] | None]]: ...
    def forecasts(self, cells: Sequence[tuple[int, int, int]], threads: int) -> list[_Floats]: ...

def loss_of(loss: str, actual: _Floats, forecasts: _Floats) -> float: ...

# Filters

def iterate_low_rank(
    series: Sequence[_Floats],
    gaps_only: bool,
    arguments: tuple[int, int, str, float, int],
    threads: int,
) -> tuple[list[_Floats], float | None]: ...
def search_gaps(
    series: Sequence[_Floats],
    arguments: tuple[int | None, int | None, int, str, float, int],
    threads: int,
) -> tuple[list[_Floats], float | None]: ...
def reconstruct_epochs(
    epochs: _Floats, length: int, window: int, rank: int, threads: int
) -> _Floats: ...
def smooth_trend(series: _Floats, window: int | None, differences: int) -> _Floats: ...
def smoothing_window(series: _Floats, differences: int, threads: int) -> int: ...
def smooth_common_trend(
    series: Sequence[_Floats], window: int | None, balanced: bool, differences: int
) -> list[_Floats]: ...
def smooth_differences(
    series: _Floats, period: int, rank: int, components: Sequence[int] | None
) -> _Floats: ...
def estimate_drift(series: _Floats, window: int | None) -> float: ...
def estimate_cointegration(
    y: _Floats, x: _Floats, window: int | None, intercept: bool
) -> float: ...
def change_points(
    series: Sequence[_Floats],
    arguments: tuple[int | None, int | None, int | None, int | None, float | None],
    threads: int,
    progress: Callable[[float], None] | None,
) -> tuple[tuple[int, int, int, float], list[int], _Floats, list[int]]: ...

# AutoSSA

_AutoOptions: TypeAlias = tuple[bool, Sequence[int] | None, int | None, tuple[float, float] | None]
_Seasons: TypeAlias = tuple[bool, Sequence[float]]
_Series: TypeAlias = tuple[_Floats, _Seasons, Sequence[_Floats], Sequence[str]]
_Member: TypeAlias = tuple[_Series, Sequence[_Floats], Sequence[int] | None, tuple[int, int] | None]
_Notes: TypeAlias = list[tuple[int, str]]

def auto_fit(
    series: _Series,
    settings: _AutoOptions,
    threads: int,
) -> dict[str, Any]: ...
def auto_update(
    state: dict[str, Any], summary: dict[str, Any], values: _Floats, regressors: Sequence[_Floats]
) -> dict[str, Any]: ...
def auto_validate(state: dict[str, Any]) -> None: ...
def auto_forecast(
    state: dict[str, Any], steps: int, regressors: Sequence[_Floats]
) -> tuple[_Floats, _Floats]: ...
def auto_forecast_many(
    batch: tuple[Sequence[_Member], Sequence[dict[str, Any]]],
    settings: _AutoOptions,
    steps: int,
    threads: int,
    progress: Callable[[float], None] | None,
) -> tuple[_Floats, _Floats, _Floats, _Notes, _Notes]: ...
def auto_learn_pool(
    panel: tuple[Sequence[tuple[_Series, int]], Sequence[int]],
    settings: _AutoOptions,
    steps: int,
    threads: int,
    progress: Callable[[float], None] | None,
) -> dict[str, Any]: ...
def auto_require_room(series: int, steps: int) -> None: ...
def infer_period(values: _Floats) -> int: ...

# Live data

_StreamSettings: TypeAlias = tuple[int, int, float, bool]

def check_stream(settings: _StreamSettings) -> None: ...

@final
class Stream:
    @staticmethod
    def start(settings: _StreamSettings, series: int) -> Stream: ...
    @staticmethod
    def resume(settings: _StreamSettings, state: dict[str, Any]) -> Stream: ...
    def state(self) -> dict[str, Any]: ...
    def singular_values(self) -> _Floats: ...
    def left(self) -> _Floats: ...
    def ranges(self) -> list[_Floats]: ...
    def update(self, rows: _Floats) -> _Floats: ...
    def forecast(self, steps: int, vector: bool) -> _Floats: ...

def rolling_reconstruct(
    series: Sequence[_Floats],
    window: int,
    components: Sequence[int],
    forget: float,
    progress: Callable[[float], None] | None,
) -> list[_Floats]: ...
def screen(
    series: _Floats,
    window: int | None,
    rank: int | None,
    seasons: Sequence[float],
    progress: Callable[[float], None] | None,
) -> tuple[_Floats, _Floats, list[int]]: ...

# Causality and breaks

@final
class Pairs:
    def __new__(
        cls,
        series: Sequence[_Floats],
        *,
        layout: str,
        windows: Sequence[int] | None,
        least_rank: int,
        max_rank: int | None,
        test_size: int,
        horizons: Sequence[int],
        methods: Sequence[str],
        loss: str,
        period: int,
        standardize: bool,
        given: Sequence[_Floats],
        seed: int,
    ) -> Pairs: ...
    def series_of(self, trials: NDArray[np.int64]) -> list[_Floats]: ...
    def seconds(self, trials: NDArray[np.int64], threads: int) -> float: ...
    def tune(
        self, trials: NDArray[np.int64], threads: int, progress: Callable[[float], None] | None
    ) -> _Floats: ...
    def forecasts(
        self,
        trials: NDArray[np.int64],
        cells: Sequence[tuple[int, int, str, int]],
        holdout: int,
        threads: int,
    ) -> list[_Floats]: ...

def test_links(
    series: Sequence[_Floats],
    questions: NDArray[np.int64],
    *,
    given: Sequence[_Floats],
    seed: int,
    enough: int,
    threads: int,
    progress: Callable[[float], None] | None,
) -> list[tuple[int, int, int, list[int]]]: ...
def adjust(values: _Floats, period: int) -> tuple[_Floats, int]: ...
def mean_breaks(
    y: _Floats, shortest: int, most_breaks: int
) -> tuple[list[float], list[list[int]]]: ...
def split_digits(text: bytes) -> tuple[list[str], NDArray[np.uintp], bytes]: ...
def spell_numbers(
    patterns: Sequence[str], places: NDArray[np.int32], starts: NDArray[np.int32], digits: bytes
) -> _Floats: ...

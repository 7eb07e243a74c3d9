"""How the result of the causality test prints, at one horizon or at several."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from ssakit._causality.wording import describe_lead, listed
from ssakit._results.display import Block, Listing

# One direction at one horizon: its row of the frame, and these attributes.
Finding = Mapping[str, Any]
ATTRIBUTES = (
    *("conclusion", "lags", "granger_pvalue", "forecast_pvalue"),
    *("more_supportive", "direction_more_supportive", "feedback", "direction_feedback"),
    *("given", "windows", "rank", "method", "test_size", "layout", "period"),
)

_WIDTH = 88
_NAME_WIDTH = 25
_TESTS = {"p-value (component test)": "pvalue", "Granger's p-value": "granger_pvalue"}
_CRITERIA = {
    "RMSE alone (SSA)": "ssa_rmse",
    "RMSE together (MSSA)": "mssa_rmse",
    "F ratio": "f_ratio",
    "  placebo p": "forecast_pvalue",
    "  Diebold-Mariano p, uncalibrated": "accuracy_pvalue",
    "D ratio": "d_ratio",
    "  direction p, uncalibrated": "direction_pvalue",
}
_BY_HORIZON = {
    "F ratio": "f_ratio",
    "placebo p": "forecast_pvalue",
    "DM p": "accuracy_pvalue",
    "D ratio": "d_ratio",
    "direction p": "direction_pvalue",
}


def _short(name: str) -> str:
    """A name that fits a column. Published ones often differ only at the end."""
    kept = (_NAME_WIDTH - 3) // 2
    return name if len(name) <= _NAME_WIDTH else f"{name[:kept]}...{name[-kept:]}"


def _filled(text: str) -> str:
    return textwrap.fill(text, _WIDTH)


def _settings(found: Finding) -> str:
    if found["rank"] is not None and len(found["windows"]) == 1:
        tuning = f"Window {found['windows'][0]} and rank {found['rank']} were fixed, not tuned."
    else:
        tuning = (
            "The ratios were tuned on the points that they score; only their placebo p-values "
            "allow for that."
        )
    return (
        f"{tuning} ({found['method'].capitalize()} forecasts from {found['test_size']} origins, "
        f"{found['layout']} layout, period {found['period']}.)"
    )


def one_horizon(own: Finding, other: Finding, *, has_component_test: bool) -> list[Block]:
    names = [_short(own["target"]), _short(own["support"])]
    shown = (_TESTS if has_component_test else {}) | _CRITERIA
    figures = ([title, own[key], other[key]] for title, key in shown.items())
    body = Listing(["target", *names], [["support", *names[::-1]], *figures])
    footer = (
        f"By the F ratios alone, {own['more_supportive'] or 'neither'} is the more supportive and "
        f"there is {'feedback' if own['feedback'] else 'no feedback'}; by the D ratios, "
        f"{own['direction_more_supportive'] or 'neither'} is and there is "
        f"{'feedback' if own['direction_feedback'] else 'no feedback'}. {_settings(own)}"
    )
    return [_filled(own["conclusion"]), _filled(other["conclusion"]), "", body, "", _filled(footer)]


def several_horizons(forward: Sequence[Finding], backward: Sequence[Finding]) -> list[Block]:
    blocks: list[Block] = []
    for way in (forward, backward):
        terms = describe_lead(None, way[0]["lead"], way[0]["given"])
        question = f"Does {way[0]['support']} help to forecast {way[0]['target']} {terms}?"
        rows = [
            [one["horizon"], one["pvalue"], listed(one["lags"]) if one["lags"] else ""]
            + [one[key] for key in _BY_HORIZON.values()]
            for one in way
        ]
        blocks += [_filled(question), Listing(["h", "p-value", "lags", *_BY_HORIZON], rows, 3), ""]

    def verdict(one: Finding, kind: str) -> list[str]:
        name = _short(one[f"{kind}more_supportive"] or "neither")
        return [name, "yes" if one[f"{kind}feedback"] else "no"]

    header = ["h", "more supportive by F", "feedback", "more supportive by D", "feedback"]
    rows = [[one["horizon"], *verdict(one, ""), *verdict(one, "direction_")] for one in forward]
    footer = (
        "Quote the p-value, which is the component test's; each is for its own horizon. The "
        f"Diebold-Mariano (DM) and direction p-values are uncalibrated. {_settings(forward[0])}"
    )
    return [*blocks, Listing(header, rows), "", _filled(footer)]

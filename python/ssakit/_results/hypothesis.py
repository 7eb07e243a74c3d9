"""The result that every statistical test returns."""

from dataclasses import dataclass, fields

from ssakit._inputs import Rows
from ssakit._results.display import Block
from ssakit._results.result import Result


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HypothesisTest(Result):
    """A test's statistic and p-value. `to_frame()` has its attributes as one row.

    Attributes
    ----------
    name
        The name of the test.
    null
        The hypothesis that a small p-value rejects, in words.
    statistic, pvalue
        The outcome. The function that ran the test says what the statistic is.
    n
        The number of observations used.
    note
        Empty, unless the test left its usual route; then it says how and why.
    """

    name: str
    null: str
    statistic: float
    pvalue: float
    n: int
    note: str = ""

    def _rows(self) -> Rows:
        row = {field.name: getattr(self, field.name) for field in fields(self)}
        return Rows({k: [str(v) if isinstance(v, tuple) else v] for k, v in row.items()})

    def _blocks(self) -> list[Block]:
        common = {field.name for field in fields(HypothesisTest)}
        own = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in common}
        details = "".join(
            f", {name} {value:.4g}" if isinstance(value, float) else f", {name} {value}"
            for name, value in own.items()
        )
        head = f"{self.name}: statistic {self.statistic:.4g}, p = {self.pvalue:.3g}, n = {self.n}"
        notes = [f"  note: {self.note}"] if self.note else []
        return [f"{head}{details}", f"  null hypothesis: {self.null}", *notes]

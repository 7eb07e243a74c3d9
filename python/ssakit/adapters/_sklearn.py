"""SSA as a transformer of scikit-learn."""

from typing import Any

import numpy as np

from ssakit import _core
from ssakit._base import checks
from ssakit._base.frozen import Stored
from ssakit._base.optional import require
from ssakit._inputs import Array
from ssakit.errors import InputError, MissingDependencyError

_base = require("sklearn.base", "SSATransformer", "sklearn")
_validation = require("sklearn.utils.validation", "SSATransformer", "sklearn")


class SSATransformer(
    Stored,
    _base.OneToOneFeatureMixin,  # type: ignore[misc,name-defined]
    _base.TransformerMixin,  # type: ignore[misc,name-defined]
    _base.BaseEstimator,  # type: ignore[misc,name-defined]
):
    """A scikit-learn transformer that replaces each series by its leading components.

    X is (samples, time) or (samples, channels, time), and keeps its shape. Each series along the
    last axis is decomposed on its own, as by `SSA(series, window).reconstruct(rank)`. So `fit`
    learns nothing, and no sample touches another. Within a series, each value uses the later ones
    too; `rolling_reconstruct` does not.

    Parameters
    ----------
    window
        The window length L; None takes half the length of a series.
    rank
        How many leading components to keep.
    n_jobs
        Threads; None is one for each core. They never change the result.

    Attributes
    ----------
    n_features_in_
        After `fit`, the size of the second axis, which later data must have too.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit.adapters import SSATransformer
    >>> epochs = np.array([[4.0, 6.0] * 4 + [4.0], [1.0, 3.0] * 4 + [1.0]])
    >>> SSATransformer(window=2, rank=1).fit_transform(epochs)[:, :3].round(6)
    array([[5., 5., 5.],
           [2., 2., 2.]])
    """

    __module__ = "ssakit.adapters"

    def __init__(
        self, window: int | None = None, rank: int = 1, *, n_jobs: int | None = None
    ) -> None:
        self.window = window
        self.rank = rank
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> "SSATransformer":
        """Check the settings against the data, and note its shape.

        Parameters
        ----------
        X
            The series, with time along the last axis and no gaps.
        y
            Not used; pipelines pass it.

        Returns
        -------
        SSATransformer
            This transformer.
        """
        self._arguments(self._read(X, reset=True).shape[-1])
        return self

    def transform(self, X: Any) -> Array:
        """Reconstruct every series.

        Parameters
        ----------
        X
            As for `fit`.

        Returns
        -------
        array
            Of the shape of `X`, in float64.
        """
        _validation.check_is_fitted(self)
        epochs = self._read(X, reset=False)
        found = _core.reconstruct_epochs(epochs.ravel(), *self._arguments(epochs.shape[-1]))
        return found.reshape(epochs.shape)

    def _read(self, X: Any, reset: bool) -> Array:
        if not hasattr(_validation, "validate_data"):
            raise MissingDependencyError("SSATransformer needs scikit-learn 1.6: upgrade it")
        if np.ma.is_masked(X):  # scikit-learn would drop the mask.
            raise InputError("X has masked values: fill them first, as with ssakit.fill_gaps")
        epochs: Array = _validation.validate_data(
            self, X, reset=reset, allow_nd=True, dtype=np.float64
        )
        if epochs.ndim > 3 or not epochs.size:
            raise InputError(
                f"X has shape {epochs.shape}: pass (samples, time) or (samples, channels, time)"
            )
        return epochs

    def _arguments(self, length: int) -> tuple[int, int, int, int]:
        """The length, window, rank and threads."""
        # scikit-learn's checks look for its own word for the length.
        context = f"for series of {length} points (n_features={length}), with time on the last axis"
        window = max(length // 2, 1) if self.window is None else self.window
        window = checks.integer("window", window, 1, length, context)
        most = min(window, length - window + 1)
        rank = checks.integer("rank", self.rank, 1, most, f"with a window of {window}, {context}")
        return length, window, rank, checks.threads(self.n_jobs)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        return tags

"""What a fit holds: its series, its settings and its components, immutable and picklable."""

from typing import Any, NoReturn

from ssakit import _core
from ssakit._base import checks
from ssakit._base.frozen import Stored
from ssakit._decomposition.arguments import Settings
from ssakit._inputs import Array, Labels


def _locked(values: Array) -> Array:
    values.flags.writeable = False
    return values


class StoredFit(Stored):
    """The state of a decomposition, and the attributes that only read it."""

    _fit: _core.Fit
    _values: tuple[Array, ...]
    _labels: Labels
    _settings: Settings
    _solver: str
    _n_jobs: int | None
    _threads: int

    def _decompose(
        self, values: list[Array], labels: Labels, settings: Settings, n_jobs: int | None
    ) -> None:
        if "_fit" in vars(self):
            self._refuse_change()
        threads = checks.threads(n_jobs)
        fit, solver = _core.Fit.decompose(values, settings, threads)
        self._keep(fit, values, labels, settings, solver, n_jobs, threads)

    def _keep(
        self,
        fit: _core.Fit,
        values: list[Array],
        labels: Labels,
        settings: Settings,
        solver: str,
        n_jobs: int | None,
        threads: int,
    ) -> None:
        vars(self).update(
            _fit=fit,
            _values=tuple(values),
            _labels=labels,
            _settings=settings,
            _solver=solver,
            _n_jobs=None if n_jobs is None else int(n_jobs),
            _threads=threads,
        )

    def _refuse_change(self) -> NoReturn:
        name = type(self).__name__
        raise AttributeError(f"an {name} cannot be changed: make a new one with {name}(...)")

    def __setattr__(self, name: str, value: object) -> None:
        self._refuse_change()

    def __delattr__(self, name: str) -> None:
        self._refuse_change()

    def _stored_fields(self) -> dict[str, Any]:
        # The vectors are stored, since another machine could turn a tied pair another way.
        return {
            "values": self._values,
            "labels": self._labels,
            "settings": self._settings._asdict(),
            "solver": self._solver,
            "n_jobs": self._n_jobs,
            "singular_values": self.singular_values,
            "eigenvectors": self.eigenvectors,
            "factor_vectors": self.factor_vectors,
        }

    def _restore_fields(self, fields: dict[str, Any]) -> None:
        values, settings = list(fields["values"]), Settings(**fields["settings"])
        triples = fields["singular_values"], fields["eigenvectors"], fields["factor_vectors"]
        fit, n_jobs = _core.Fit.restore(values, settings, *triples), fields["n_jobs"]
        threads = checks.threads(n_jobs)
        self._keep(fit, values, fields["labels"], settings, fields["solver"], n_jobs, threads)

    @property
    def series(self) -> Any:
        """A copy of the data, oldest first, in the container in which it came."""
        return self._labels.past(self._values)

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each series, as text."""
        return self._labels.titles

    @property
    def window(self) -> int:
        """The window L; in the vertical layout, that of the shortest series."""
        return self._settings.window

    @property
    def windows(self) -> tuple[int, ...]:
        """The window of each series. In the vertical layout a longer series has a longer one."""
        return tuple(self._fit.windows())

    @property
    def layout(self) -> str:
        """How the trajectory matrices are put together: "horizontal" or "vertical"."""
        return self._settings.layout

    @property
    def kind(self) -> str:
        """The kind of decomposition: "basic" or "toeplitz"."""
        return self._settings.kind

    @property
    def center(self) -> str | None:
        """The centring: None, "single" or "double"."""
        return None if self._settings.center == "none" else self._settings.center

    @property
    def standardize(self) -> bool:
        """Whether each series was brought to mean 0 and standard deviation 1 first."""
        return self._settings.standardize

    @property
    def solver(self) -> str:
        """The solver that found the components: "dense" or "lanczos".

        With `solver="auto"`, a Lanczos run that converges too slowly gives way to the dense solver,
        and this is then "dense".
        """
        return self._solver

    @property
    def n_components(self) -> int:
        """How many components were computed."""
        return self._fit.computed()

    @property
    def singular_values(self) -> Array:
        """The norm of each component, as a read-only array of shape (n_components,).

        They descend, after any components of the centring. They are in the data's units, unless
        the series were standardised.
        """
        return _locked(self._fit.singular_values())

    @property
    def eigenvectors(self) -> Array:
        """The left vectors U, as a read-only array of shape (rows, n_components).

        The trajectory matrix has `window` rows, or `sum(windows)` in the vertical layout. Each
        column has unit length, and its largest entry is positive.
        """
        return self._fit.left()

    @property
    def factor_vectors(self) -> Array:
        """The right vectors V, as a read-only array of shape (columns, n_components).

        A series of N points gives the trajectory matrix N - `window` + 1 columns. The horizontal
        layout has those of every series in turn, and the vertical one as many as the shortest
        series gives. Each column has unit length.
        """
        return self._fit.right()

    @property
    def contributions(self) -> Array:
        """Each component's share of the trajectory matrix's squared norm.

        A read-only array of shape (n_components,). The shares are of the whole matrix, so they sum
        to less than 1 when components that were not computed hold some of it.
        """
        return _locked(self._fit.contributions())

    @property
    def numerical_rank(self) -> int:
        """How many of the computed components stand above rounding error."""
        return self._fit.numerical_rank()

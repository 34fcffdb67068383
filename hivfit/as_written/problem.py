"""A model as written, set against reported series: its predictions, its likelihood and their exact gradient."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import digamma, gammaln

from hivfit.as_written.compiled_form import Dynamics, outputs_of
from hivfit.as_written.count_files import POPULATION, CountFile
from hivfit.as_written.reported_series import Series, observed_series
from hivfit.as_written.unknowns import Unknowns, Values
from hivfit.constants.published_forms import ERROR_PRIORS
from hivfit.errors import HivfitError
from hivfit.models.declaration import Model
from hivfit.models.equations import published_values
from hivfit.models.paper_parts import LOGNORMAL, NEGATIVE_BINOMIAL, POISSON, Estimated
from hivfit.models.parts import Prior
from hivfit.papers.published import starting_values

# What a fit gives by year, if the model has it.
ESTIMATED = ("new_infections", "plhiv", "undiagnosed")
_LEAST_MEAN, _LEAST_SPREAD = 1e-9, 1e-5


def log_density(distribution: str, y: np.ndarray, mean: np.ndarray, spread: float) -> tuple[np.ndarray, ...]:
    """Pointwise, then its slopes in the mean and in `spread`, which is the error's coefficient of variation."""
    if distribution == POISSON:
        return y * np.log(mean) - mean - gammaln(y + 1), y / mean - 1, 0 * y
    if distribution == LOGNORMAL:
        error = np.log(y / mean) / spread
        return (
            -(error**2) / 2 - np.log(y * spread * np.sqrt(2 * np.pi)),
            error / spread / mean,
            (error**2 - 1) / spread,
        )
    size = spread**-2
    shrunk = np.log1p(mean / size)
    density = (
        gammaln(y + size) - gammaln(size) - gammaln(y + 1) + y * np.log(mean / size) - (y + size) * shrunk
    )
    by_size = digamma(y + size) - digamma(size) - shrunk + (mean - y) / (mean + size)
    return density, y / mean - (y + size) / (mean + size), by_size * -2 * size / spread


@dataclass(frozen=True, eq=False)
class Problem:
    """The model starts on the first day of `first_year`. `values` and `start` hold where nothing is estimated."""

    model: Model
    series: list[Series]
    values: dict[str, float]
    start: dict[str, float]
    first_year: int
    notes: list[str]
    steps_a_year: int = 8

    @cached_property
    def years(self) -> np.ndarray:
        return np.arange(self.first_year, max(one.years[-1] for one in self.series) + 1)

    @cached_property
    def dynamics(self) -> Dynamics:
        usual = {name: one for name, one in outputs_of(self.model).items() if name in ESTIMATED}
        return Dynamics(self.model, {f"reported {one.name}": one.output for one in self.series} | usual)

    @cached_property
    def unknowns(self) -> Unknowns:
        errors = [
            Estimated(f"{one.name}_error", Prior(*ERROR_PRIORS[one.reported.distribution], "Assumed"))
            for one in self.series
            if one.reported.distribution != POISSON
        ]
        times = self.first_year + (np.arange(len(self.years) * self.steps_a_year) + 0.5) / self.steps_a_year
        return Unknowns(self.model, self.values, self.start, errors, times)

    @cached_property
    def _to_means(self) -> np.ndarray:
        """A matrix from `Dynamics.by_year`, flattened, to every series' values, end to end."""
        blocks = []
        for one in self.series:
            block = np.zeros(
                (len(one.years), len(self.years) + 1, len(self.dynamics.totals + self.dynamics.levels))
            )
            rows, column = np.arange(len(one.years)), self.dynamics.column(f"reported {one.name}")
            block[rows, np.maximum(one.years - self.first_year + 1, 0), column] = 1
            block[rows, np.maximum(one.since - self.first_year + 1, 0), column] -= one.output.yearly
            blocks.append(block.reshape(len(rows), -1))
        return np.vstack(blocks)

    @cached_property
    def places(self) -> list[slice]:
        """Of each series, among all values."""
        ends = np.cumsum([0, *(len(one.years) for one in self.series)])
        return [*map(slice, ends[:-1], ends[1:])]

    @cached_property
    def fitted(self) -> np.ndarray:
        return np.concatenate([one.fitted for one in self.series])

    def solved(self, values: Values) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The path, its outputs by year, and the mean of every value."""
        path = self.dynamics.solve(values.start, values.parameters, self.steps_a_year)
        by_year = self.dynamics.by_year(path, values.parameters, self.steps_a_year)
        return path, by_year, np.maximum(self._to_means @ by_year.ravel(), _LEAST_MEAN)

    @cached_property
    def _error_at(self) -> list[int | None]:
        names = self.unknowns.names
        return [names.index(name) if (name := f"{one.name}_error") in names else None for one in self.series]

    def spreads(self, values: Values) -> list[float]:
        return [0.0 if k is None else values.own[k] for k in self._error_at]

    def pointwise(self, values: Values, means: np.ndarray) -> np.ndarray:
        """The three parts of `log_density`, for every value, fitted or not."""
        parts = zip(self.series, self.places, self.spreads(values), strict=True)
        return np.hstack(
            [
                log_density(one.reported.distribution, one.values, means[own], spread)
                for one, own, spread in parts
            ]
        )

    def log_likelihood(self, z: np.ndarray) -> tuple[float, np.ndarray]:
        """With its gradient. It is minus infinity where the model cannot be solved."""
        with np.errstate(all="ignore"):
            values = self.unknowns.at(z)
            path, by_year, means = self.solved(values)
            density, by_mean, by_spread = np.where(self.fitted, self.pointwise(values, means), 0)
            own_bar, weights = np.zeros(len(values.own)), (by_mean * (means > _LEAST_MEAN)) @ self._to_means
            for k, own in zip(self._error_at, self.places, strict=True):
                if k is not None:
                    own_bar[k] = by_spread[own].sum()
            bars = self.dynamics.by_year_back(
                path, values.parameters, self.steps_a_year, weights.reshape(by_year.shape)
            )
            total, gradient = density.sum(), self.unknowns.gradient(z, values, own_bar, *bars)
        return (
            (float(total), gradient) if np.isfinite(total + gradient.sum()) else (-np.inf, np.zeros(len(z)))
        )

    def log_posterior(self, z: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = self.log_likelihood(z)
        return value - float(z @ z) / 2, gradient - z

    def residuals(self, z: np.ndarray, spreads: Sequence[float] | None = None) -> np.ndarray:
        """Nearly standard normal, for errors of these sizes or of their priors' medians; and then z."""
        usual = (ERROR_PRIORS.get(one.reported.distribution, (0,))[0] for one in self.series)
        with np.errstate(all="ignore"):
            means, found = self.solved(self.unknowns.at(z))[2], []
            for one, own, spread in zip(self.series, self.places, spreads or usual, strict=True):
                spread, pair = max(spread, _LEAST_SPREAD), np.array([means[own], one.values])
                even = (
                    np.log(pair)
                    if one.reported.distribution == LOGNORMAL
                    else 2 * np.arcsinh(spread * np.sqrt(pair))
                )
                found.append((even[0] - even[1])[one.fitted] / spread)
        return np.nan_to_num(np.concatenate([*found, z]), nan=1e4, posinf=1e4, neginf=-1e4)

    def replicate(self, values: Values, means: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        found = []
        for one, own, spread in zip(self.series, self.places, self.spreads(values), strict=True):
            mean, kind = means[own], one.reported.distribution
            if kind == NEGATIVE_BINOMIAL:
                mean = rng.gamma(spread**-2, mean * spread**2)
            found.append(rng.lognormal(np.log(mean), spread) if kind == LOGNORMAL else rng.poisson(mean))
        return np.concatenate(found)

    def until(self, year: int) -> "Problem":
        return replace(self, series=[one.until(year) for one in self.series])


def build_problem(
    model: Model,
    file: CountFile,
    changes: Mapping[str, float] | None = None,
    initial: Mapping[str, float] | None = None,
    first_year: int | None = None,
) -> Problem:
    estimated, notes = [one.name for one in model.estimates], list[str]()
    if not estimated:
        raise HivfitError(
            f"{model.name} has nothing to estimate. Add --vary NAME=LOW:HIGH, or estimate() in its file."
        )
    for name in (name for name in estimated if name in {**(changes or {}), **(initial or {})}):
        raise HivfitError(f"{name} is estimated, so it cannot be set too. Give its range with --vary.")
    series, start = observed_series(model, file, notes), starting_values(model, initial)
    # A level, or a running total, starts from its first value. New counts start with their first year.
    latest = min(int(one.since[one.fitted][0]) + (1 if one.output.yearly else 2) for one in series)
    first_year = first_year or min(model.first_year or latest, latest)
    if first_year > latest:
        raise HivfitError(
            f"The model starts in {first_year}, after the data do. Use --start {latest}, or a later --complete-from."
        )
    if not 0 < max(one.years[-1] for one in series) + 1 - first_year <= 200:
        raise HivfitError(
            f"The model starts in {first_year}. It must start within 200 years before the data end."
        )
    if POPULATION in file.columns:
        notes.append(
            _with_population(
                model, start, file.columns[POPULATION].values(), first_year, [*estimated, *(initial or {})]
            )
        )
    return Problem(model, series, published_values(model, changes), start, first_year, notes)


def _with_population(
    model: Model, start: dict[str, float], people: dict[int, float], year: int, settled: list[str]
) -> str:
    """Scales the susceptibles in `start`, in place, and says what was done."""
    uninfected = [one.name for one in model.symbols(infected=False)]
    if model.fractions or set(uninfected) & set(settled):
        return "The file's population was not used, since the model's own start settles it."
    nearest, before = min(people, key=lambda one: abs(one - year)), sum(start[name] for name in uninfected)
    if (left := people[nearest] - (sum(start.values()) - before)) <= 0 or not before:
        raise HivfitError(
            f"The population of {people[nearest]:,.0f} leaves no one uninfected. Check it and the starting values."
        )
    start.update({name: start[name] * left / before for name in uninfected})
    return f"The uninfected start from the file's population in {nearest}, {people[nearest]:,.0f}."

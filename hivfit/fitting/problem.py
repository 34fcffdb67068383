"""One model with one country's data: the object that every later stage shares."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import logit

from hivfit.fitting import walks
from hivfit.fitting.demography import Demography, demography
from hivfit.fitting.errors import Series
from hivfit.fitting.observations import art_start, choose_series, take_off
from hivfit.fitting.priors import calibrations
from hivfit.fitting.whitening import observation_arrays
from hivfit.models.declaration import Model
from hivfit.models.parts import Calibration, FromCountry, Prior
from hivfit.settings import FitSettings
from hivfit.solver import driver
from hivfit.solver.kernel import compile_kernel
from hivfit.solver.layout import ROLES, Arrays

FIRST_YEAR = 1990
RESOLUTION = 0.7
_ART_AGEING_TREND = 0.04


@dataclass(frozen=True, eq=False)
class Problem:
    """Its unknowns, `z`, are standard normal under the prior. Use `dataclasses.replace` to vary it."""

    model: Model
    table: pd.DataFrame
    settings: FitSettings
    series: tuple[Series, ...]
    data_notes: tuple[str, ...] = ()
    horizon: int | None = None
    resolution: tuple[float, ...] = (RESOLUTION,)
    start_prior: tuple[float, float] | None = None

    @classmethod
    def build(cls, model: Model, table: pd.DataFrame, settings: FitSettings) -> "Problem":
        series, notes = choose_series(model, table, settings)
        return cls(model, table, settings, tuple(series), tuple(notes))

    @property
    def country(self) -> str:
        return str(self.table["country"].iloc[0])

    @property
    def notes(self) -> tuple[str, ...]:
        return self.data_notes + self.demography.notes

    @property
    def family(self) -> str:
        """The series fitted. Models that share them tend to err together."""
        return " ".join(series.indicator for series in self.series)

    @cached_property
    def last_data_year(self) -> int:
        return int(max(series.years[-1] for series in self.series))

    @cached_property
    def years(self) -> np.ndarray:
        """From 1990 at the latest, so that a late series still has an epidemic behind it."""
        first = min(FIRST_YEAR, *(series.years[0] for series in self.series))
        return np.arange(first, max(self.last_data_year, self.horizon or 0) + 1)

    @cached_property
    def demography(self) -> Demography:
        return demography(self.table, self.years)

    @cached_property
    def calibrations(self) -> dict[str, Calibration]:
        return calibrations(self.model, self.settings)

    @cached_property
    def free(self) -> list[str]:
        return [name for name, how in self.calibrations.items() if isinstance(how, Prior)]

    @cached_property
    def walks(self) -> dict[str, walks.Walk]:
        years, last, prior = self.years, self.last_data_year, self.settings.transmission
        chosen = dict.fromkeys(ROLES, walks.constant(years))
        if self.settings.dynamics == "constant":
            return chosen | {"transmission": walks.constant_transmission(years, prior)}
        start = max(art_start(self.table, self.settings), years[0] + 1)
        # Without data on diagnosis, testing cannot be told from treatment, and they move together.
        diagnosed = any(series.indicator == "know_status" for series in self.series)
        roles = {parameter.role for parameter in self.model.parameters.values()}
        for series in self.series:
            if series.indicator == "viral_suppression" and "suppression" in roles and len(series.years) > 1:
                chosen["suppression"] = walks.drift(years, series.years[0], series.years[-1], "suppression")
        for role in (role for role in ("testing", "treatment") if role in roles):
            chosen[role] = walks.roll_out(years, start, last, role if diagnosed else "treatment")
        return chosen | {
            "transmission": walks.transmission(years, take_off(self.table) or years[0], last, prior)
        }

    @cached_property
    def steps(self) -> list[str]:
        return list(dict.fromkeys(name for role in ROLES[::-1] for name in self.walks[role].steps))

    @property
    def variables(self) -> list[str]:
        """What each entry of z stands for."""
        own = [f"{name} (parameter)" if name in self.steps else name for name in self.free]
        return ["initial_prevalence", *own, *self.steps]

    @cached_property
    def arrays(self) -> Arrays:
        zero = np.zeros(len(self.years))
        by_role = [self.walks[role] for role in ROLES]
        basis = np.vstack(
            [np.column_stack([w.steps.get(name, zero) for name in self.steps]) for w in by_role]
        )
        parts = [
            compile_kernel(self.model),
            *self._parameter_arrays(),
            np.array([walk.mean for walk in by_role]),
            np.array([walk.gate for walk in by_role]),
            basis,
            np.array(self.starting_prior),
            np.array(self.resolution),
            *observation_arrays(self.series, self.years[0]),
        ]
        return Arrays(*map(np.ascontiguousarray, parts))

    @cached_property
    def handle(self) -> np.ndarray:
        return self.arrays.handle()

    def solve_year(self, year: int, states: np.ndarray, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each draw's states and outputs at the end of `year`, from its states before and that year's rates."""
        resolution = self.arrays.resolution[[min(year - self.years[0], len(self.resolution) - 1)]]
        reached, outputs = driver.solve(self.arrays.kernel, states, rates[:, None].copy(), resolution)
        return reached[:, 0], outputs[:, 0]

    def residuals(self, z: np.ndarray) -> np.ndarray:
        """Whitened errors, then the priors as penalties: minus half their squares is the log posterior."""
        return np.concatenate([driver.residuals(self.handle, self.checked(z)), z])

    def jacobian(self, z: np.ndarray) -> np.ndarray:
        return np.vstack([driver.jacobian(self.handle, self.checked(z)), np.eye(len(z))])

    def checked(self, z: np.ndarray) -> np.ndarray:
        """Compiled code checks no bounds."""
        if np.shape(z)[-1] != len(self.variables):
            raise ValueError(f"Expected {len(self.variables)} variables, got {np.shape(z)[-1]}.")
        return np.array(z, dtype=float, order="C")

    def _country_inputs(self) -> dict[str, np.ndarray]:
        rates = self.demography.rates
        # People on ART grow older together, so each year more of them reach 50.
        maturity = np.clip(self.years - art_start(self.table, self.settings), 0, 25) - 10
        return {
            **rates,
            "art_ageing": rates["ageing"] * np.exp(_ART_AGEING_TREND * maturity),
            "condom_use": np.full(len(self.years), self.settings.condom_use_today),
        }

    def _parameter_arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        count = len(self.model.parameters)
        kinds, priors = np.full((count, 3), -1, dtype=np.int64), np.zeros((count, 2))
        table = np.ones((len(self.years), count))
        inputs = self._country_inputs()
        for j, (name, parameter) in enumerate(self.model.parameters.items()):
            how = self.calibrations[name]
            kinds[j, 1:] = parameter.share, ROLES.index(parameter.role) if parameter.role else -1
            if isinstance(how, Prior):
                kinds[j, 0] = 1 + self.free.index(name)
                priors[j] = (logit if parameter.share else np.log)(how.median), how.spread
            elif not isinstance(how, FromCountry):
                table[:, j] = how.value
            elif self.settings.dynamics == "constant":
                table[:, j] = inputs[how.name][self.years <= self.last_data_year].mean()
            else:
                table[:, j] = inputs[how.name]
        return kinds, priors, table

    @property
    def starting_prior(self) -> tuple[float, float]:
        """Of logit prevalence. Unless given: wide, and below the first figure, the more so the later that is."""
        if self.start_prior:
            return self.start_prior
        levels = [s for s in self.series if s.indicator in ("prevalence", "plhiv")]
        first = min(levels, key=lambda s: (s.years[0], s.censor[0] != 0, s.values[0] / s.divisor[0]))
        wait = min(first.years[0] - self.years[0], 8)
        centre = logit(min(first.values[0] / first.divisor[0], 0.5)) - 0.25 - 0.1 * wait + first.censor[0]
        return centre, 0.7 + 0.04 * wait + 0.5 * abs(first.censor[0])

"""Turns the levels of levers into a model's yearly rates, for scenarios and budgets alike."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hivfit.inference.problem.statement import Problem
from hivfit.interventions.lever import LevelKey, Schedule, Uptake
from hivfit.interventions.lever_registry import LEVERS, with_levers
from hivfit.interventions.scenarios import Scenario, Times
from hivfit.interventions.status_quo import StatusQuo
from hivfit.models.declaration import Model
from hivfit.models.strata.multipliers import carriers


def columns(model: Model, *levers: str) -> list[int]:
    """Of the parameters that the model declares for these levers."""
    names = {name for lever in levers if lever in model.levers for name in model.levers[lever].parameters}
    return [j for j, name in enumerate(model.parameters) if name in names]


class Change(NamedTuple):
    """Its `values` are draw by year by each of its `columns` of rates. They are multiplied in, or added."""

    columns: np.ndarray
    values: np.ndarray
    adds: bool

    def make(self, rates: np.ndarray) -> None:
        if self.adds:
            rates[..., self.columns] += self.values
        else:
            rates[..., self.columns] *= self.values


class LeverRates:
    """Its rates are for `problem`, whose model has its multipliers. `in_model` are the levers that it has, by key."""

    def __init__(self, status_quo: StatusQuo) -> None:
        self.status_quo, self.model, self.inputs = status_quo, status_quo.model, status_quo.inputs
        self.by_key = {key: lever(status_quo) for key, lever in LEVERS.items()}
        self.in_model = {key: lever for key, lever in self.by_key.items() if lever.is_in(self.model)}
        self._places: dict[str, tuple[np.ndarray, np.ndarray]] = {}

    @cached_property
    def problem(self) -> Problem:
        return replace(self.status_quo.problem, model=with_levers(self.model))

    @cached_property
    def _column(self) -> dict[str, int]:
        return {name: j for j, name in enumerate(self.problem.model.parameters)}

    @cached_property
    def _today(self) -> dict[LevelKey, np.ndarray]:
        return {key: level for lever in self.in_model.values() for key, level in lever.today().items()}

    def places(self, key: str) -> tuple[np.ndarray, np.ndarray]:
        """The columns of rates that a multiplier is in, and the stratum of each."""
        if key not in self._places:
            names = carriers(self.problem.model, key)
            self._places[key] = (
                np.array([self._column[name] for name in names.values()]),
                np.array(list(names)),
            )
        return self._places[key]

    def at_rest(self, years: np.ndarray) -> np.ndarray:
        """Draw by year by parameter, with no scenario."""
        own = self.status_quo.trajectories.rates[:, years - self.problem.first_year]
        added = [p.published for p in self.problem.model.parameters.values()][own.shape[-1] :]
        return np.concatenate([own, np.broadcast_to(added, (*own.shape[:2], len(added)))], axis=-1)

    def today(self) -> Uptake:
        return Uptake(self._today)

    def uptake(self, parts: list[Scenario], years: np.ndarray, month: int | None = None) -> Uptake:
        """Under a scenario, apart from its targets."""
        uptake, schedule = self.today(), Schedule(self.model, parts, years, month)
        named = [lever for key, lever in self.in_model.items() if any(key in part.levers for part in parts)]
        for lever in named:
            lever.apply(uptake, schedule)
        for lever in named:
            lever.cap(uptake)
        return uptake

    def changes(self, uptake: Uptake) -> list[Change]:
        """One for each multiplier that `uptake` moves."""
        combined: dict[tuple[str, bool], np.ndarray] = {}
        for lever in self.in_model.values():
            for key, values in lever.effects(uptake):
                before = combined.get((key, lever.adds), 0 if lever.adds else 1)
                combined[key, lever.adds] = before + values if lever.adds else before * values
        return [
            Change(self.places(key)[0], values[..., self.places(key)[1]], adds)
            for (key, adds), values in combined.items()
        ]

    def rates(self, parts: list[Scenario], years: np.ndarray, month: int | None = None) -> np.ndarray:
        """Under every lever that is not a target."""
        rates = self._under_levers(parts, years, month)
        self._change_parameters(rates, parts, years, month)
        return rates

    def _under_levers(self, parts: list[Scenario], years: np.ndarray, month: int | None) -> np.ndarray:
        rates = self.at_rest(years)
        for change in self.changes(self.uptake(parts, years, month)):
            change.make(rates)
        for lever in self.in_model.values():
            lever.set_parameter(rates, Schedule(self.model, parts, years, month))
        return rates

    def _change_parameters(
        self, rates: np.ndarray, parts: list[Scenario], years: np.ndarray, month: int | None
    ) -> list[tuple[str, np.ndarray]]:
        """In place. Returns each cap on a share, with the draws in which it binds."""
        caps = []
        for part in parts:
            intensity = part.intensity(years, month)
            for name, change in part.changes_to(self.model).items():
                values = rates[..., self._column[name]]
                goal = values * change.times if isinstance(change, Times) else np.full_like(values, change)
                if self.model.parameters[name].share and not self.model.parameters[name].role:
                    caps.append((f"{name} is capped at 1", np.any(goal[:, intensity > 0] > 1, axis=1)))
                    goal = np.minimum(goal, 1)
                values += intensity * (goal - values)
        return caps

    def caps(self, parts: list[Scenario], years: np.ndarray) -> list[tuple[str, np.ndarray]]:
        """Each cap on a lever or a parameter, with the draws in which it binds."""
        # In January a change that lasts for months is whole.
        binding, count = self.uptake(parts, years, month=0).caps, len(self.status_quo.trajectories.z)
        caps = [(reason, np.broadcast_to(draws, count)) for reason, draws in binding.items()]
        if any(part.changes_to(self.model) for part in parts):
            caps += self._change_parameters(self._under_levers(parts, years, 0), parts, years, 0)
        return caps

    def with_same_change(self, rates: np.ndarray, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """One period's `rates`, moved as `after` are from `before`. Dropout and rates at 0 add; the rest multiply."""
        ratio = np.divide(after, before, out=np.ones(before.shape), where=before > 0)
        adds = before == 0
        for lever in (one for one in self.in_model.values() if one.adds):
            adds[:, self.all_columns(lever.needs[0])] = True
        return np.where(adds, rates + (after - before), rates * ratio)

    def all_columns(self, *levers: str) -> list[int]:
        """Of the parameters that the model declares for these levers, and of their multipliers."""
        names = [name for lever in levers for name in self.model.levers[lever].parameters]
        return sorted({j for name in names for j in (self._column[name], *self.places(name)[0])})

    def by_stratum(self, rates: np.ndarray, common: np.ndarray, *levers: str) -> np.ndarray:
        """The same `rates`, with these levers' parameters as in `common`, and the difference in their multipliers."""
        moved = rates.copy()
        for declared in (self.model.levers[lever] for lever in levers):
            for name in declared.parameters:
                own, carrying = [self._column[name]], self.places(name)[0]
                moved[:, own] = np.where(declared.sets | (common[:, own] > 0), common[:, own], rates[:, own])
                if declared.sets:
                    moved[:, carrying] += rates[:, own] - moved[:, own]
                else:
                    moved[:, carrying] *= np.divide(
                        rates[:, own], moved[:, own], out=np.ones((len(rates), 1)), where=moved[:, own] > 0
                    )
        return moved

    def multiple(self, rates: np.ndarray, held: np.ndarray, lever: str) -> np.ndarray:
        """By stratum: the lever's first parameter in `rates`, over that in `held`."""
        name = self.model.levers[lever].parameters[0]
        own, carrying = self._column[name], self.places(name)[0]

        def ratio(where: np.ndarray) -> np.ndarray:
            now, before = rates[..., where], held[..., where]
            return np.divide(now, before, out=np.ones(now.shape), where=before > 0)

        return ratio(np.array([own])) * np.where(carrying == own, 1, ratio(carrying))

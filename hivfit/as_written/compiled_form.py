"""A model's published form, compiled, with any outputs added."""

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp

from hivfit.as_written import stepping
from hivfit.engine.cache import compiling, imported
from hivfit.engine.printing import Program, each, indent
from hivfit.errors import HivfitError, unknown
from hivfit.files import digest, write_text
from hivfit.indicators import ADULTS
from hivfit.models.declaration import Model
from hivfit.models.equations import expand_population, published_form
from hivfit.models.parts import ON_ART, Flow
from hivfit.papers.published import check_unsplit

_HEADER = """\
import math
from numba import cfunc, types
compiled = cfunc(types.void(*[types.CPointer(types.float64)] * 5, types.int64), cache=True, error_model="numpy")
"""
_MOST_STEPS_A_YEAR = 4096


class Output(NamedTuple):
    """A `yearly` one is a rate, which is added up over time. Any other is read at a year's end."""

    expression: sp.Expr
    yearly: bool


def is_diagnosis(model: Model, flow: Flow) -> bool:
    before, after = (end and model.states[end.name].care for end in (flow.source, flow.target))
    return before == "undiagnosed" and after in ("diagnosed", *ON_ART)


def outputs_of(model: Model) -> dict[str, Output]:
    """Its states, its own outputs and named flows, and what follows from the kinds of its states and flows."""
    flows, care = published_form(model).flows, {one.symbol: one.care for one in model.states.values()}

    def flowing(chosen: Callable[..., object]) -> sp.Expr:
        return sp.Add(*(flow.total for flow in flows if chosen(flow)))

    def under(*cares: str) -> sp.Expr:
        return sp.Add(*(state for state, own in care.items() if own in cares))

    with_hiv, adults = sp.Add(*model.symbols(infected=True)), model.symbols(ages=[ADULTS])
    usual = {
        "new_infections": Output(flowing(lambda flow: flow.kind == "infection"), True),
        "aids_deaths": Output(flowing(lambda flow: flow.kind == "death"), True),
        "diagnoses": Output(flowing(lambda flow: is_diagnosis(model, flow)), True),
        "plhiv": Output(with_hiv, False),
        "undiagnosed": Output(under("undiagnosed"), False),
        "on_art": Output(under(*ON_ART), False),
        "prevalence": Output(100 * sp.Add(*(x for x in adults if care[x])) / sp.Add(*adults), False),
    }
    own = {
        one.name: Output(one.people + flowing(lambda flow, name=one.name: flow.name == name), one.yearly)
        for one in model.own_outputs
    }
    states = {name: Output(state.symbol, False) for name, state in model.states.items()}
    return {name: one for name, one in usual.items() if one.expression != 0} | own | states


def output_named(model: Model, name: str) -> Output:
    if name not in (known := outputs_of(model)):
        raise HivfitError(f"{model.name}: {unknown('output', name, known)}")
    return known[name]


class Dynamics:
    """A row of a path has the states, and then the running total of each yearly output."""

    def __init__(self, model: Model, outputs: Mapping[str, Output]) -> None:
        check_unsplit(model)
        form, self.model = published_form(model), model
        self.states, self.parameters = list(model.states), [one.name for one in form.parameters]
        self.totals = [name for name, one in outputs.items() if one.yearly]
        self.levels = [name for name, one in outputs.items() if not one.yearly]
        change = form.change_in_shares if model.fractions else form.change
        rates = [*change.values(), *(outputs[name].expression for name in self.totals)]
        levels = [outputs[name].expression for name in self.levels]
        self._code = _compiled(_HEADER + self._source("change", rates) + self._source("level", levels))

    def _source(self, name: str, expressions: Sequence[sp.Expr]) -> str:
        model, states, parameters = self.model, len(self.states), len(self.parameters)
        repairs = {one.symbol: 0 for one in model.parameters.values() if one.repair}
        names = {model[one]: f"x{i}" for i, one in enumerate(self.states)}
        names |= {model[one]: f"p{j}" for j, one in enumerate(self.parameters)}
        program = Program(
            [expand_population(model, sp.sympify(one)).subs(repairs) for one in expressions], names
        )
        inputs, results = (
            each(states, "x{i} = x[{i}]") + each(parameters, "p{i} = p[{i}]"),
            each(len(expressions), "y[{i}]"),
        )
        back = each(states, "x{i}_bar = 0.0") + each(parameters, "p{i}_bar = 0.0") + program.reverse(results)
        back += each(states, "x_bar[{i}] += x{i}_bar") + each(parameters, "p_bar[{i}] += p{i}_bar")
        return "".join(
            "\n".join(
                ["@compiled", f"def {function}(x, p, y, x_bar, p_bar, steps):", *indent(inputs + body), ""]
            )
            for function, body in ((name, program.forward(results)), (f"{name}_back", back))
        )

    def solve(self, start: np.ndarray, parameters: np.ndarray, steps_a_year: int) -> np.ndarray:
        """`parameters` have a row for each step."""
        first = np.concatenate([start, np.zeros(len(self.totals))])
        return stepping.forward(self._code["change"], first, parameters, 1 / steps_a_year)

    def solve_back(
        self,
        path: np.ndarray,
        parameters: np.ndarray,
        steps_a_year: int,
        path_bar: np.ndarray,
        parameters_bar: np.ndarray,
    ) -> np.ndarray:
        """The gradient in the start, of the sum of `path_bar` times the path. That in the parameters is added."""
        code = self._code
        stepping.backward(
            code["change"], code["change_back"], path, parameters, 1 / steps_a_year, path_bar, parameters_bar
        )
        return path_bar[0, : len(self.states)]

    def by_year(self, path: np.ndarray, parameters: np.ndarray, steps_a_year: int) -> np.ndarray:
        """At the start and at each year's end: the running `totals`, and then the `levels`."""
        rows, rates = path[::steps_a_year].copy(), parameters[self._steps_before(path, steps_a_year)]
        levels = np.zeros((len(rows), len(self.levels)))
        stepping.each_row(self._code["level"], rows, rates, levels, rows, rates)
        return np.hstack([rows[:, len(self.states) :], levels])

    def by_year_back(
        self, path: np.ndarray, parameters: np.ndarray, steps_a_year: int, weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The gradient of a weighted sum of `by_year`, in the start and in the parameters."""
        path_bar, parameters_bar, totals = np.zeros(path.shape), np.zeros(parameters.shape), len(self.totals)
        path_bar[::steps_a_year, len(self.states) :] = weights[:, :totals]
        if weights[:, totals:].any():
            rows, before = path[::steps_a_year].copy(), self._steps_before(path, steps_a_year)
            rows_bar, rates_bar = np.zeros(rows.shape), np.zeros((len(rows), parameters.shape[1]))
            stepping.each_row(
                self._code["level_back"],
                rows,
                parameters[before],
                weights[:, totals:].copy(),
                rows_bar,
                rates_bar,
            )
            path_bar[::steps_a_year] += rows_bar
            np.add.at(parameters_bar, before, rates_bar)
        return self.solve_back(path, parameters, steps_a_year, path_bar, parameters_bar), parameters_bar

    @staticmethod
    def _steps_before(path: np.ndarray, steps_a_year: int) -> np.ndarray:
        return np.maximum(np.arange(0, len(path), steps_a_year) - 1, 0)

    def column(self, output: str) -> int:
        """In `by_year`."""
        return [*self.totals, *self.levels].index(output)


def enough_steps(solved: Callable[[int], np.ndarray], tolerance: float, least: int = 2) -> int:
    """A year: the fewest at which twice as many change no result by more than this share of the largest of its kind.

    `solved` gives results whose first axis is time.
    """
    steps, coarse = least, solved(least)
    while steps < _MOST_STEPS_A_YEAR:
        fine = solved(2 * steps)
        with np.errstate(all="ignore"):
            if (
                np.all(np.abs(fine - coarse) <= tolerance * np.abs(fine).max(axis=0))
                and np.isfinite(fine).all()
            ):
                return steps
        steps, coarse = 2 * steps, fine
    raise HivfitError(
        "The model cannot be solved at these values: it grows without bound, or its rates are too fast."
    )


def _compiled(source: str) -> dict[str, int]:
    name = f"hivfit_as_written_{digest(source)}"
    if name not in sys.modules:
        with compiling("as_written", name) as folder:
            if not (path := folder / f"{name}.py").exists():
                write_text(path, source)
            imported(path)
    return {
        one: getattr(sys.modules[name], one).address
        for one in ("change", "change_back", "level", "level_back")
    }

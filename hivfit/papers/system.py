"""A form's equations as numeric functions, in coordinates where its equilibria are isolated points."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import ODEintWarning, odeint

from hivfit.models.disease_free import disease_free
from hivfit.models.equations import Form, counted, expand_population

_BOOST = sp.Dummy("boost")

_FIRST_STRETCH = 200
_SETTLING: dict[str, Any] = {"rtol": 1e-6, "atol": 1e-4, "mxstep": 10**6, "tfirst": True}


@cache
def _functions(
    form: Form,
) -> tuple[list[sp.Symbol], Callable[..., Any], Callable[..., Any], Callable[..., Any]]:
    flows = (replace(f, rate=_BOOST * f.rate) if f.kind == "infection" else f for f in form.flows)
    boosted, model, free = replace(form, flows=tuple(flows)), form.model, disease_free(form)
    states = counted(model)
    if form.scale_free:
        implied = model.symbols(infected=False)[0]
        states.remove(implied)
        change = sp.Matrix([boosted.change_in_shares[x] for x in states]).xreplace(
            {implied: 1 - sp.Add(*states)}
        )
    else:
        change = sp.Matrix([expand_population(model, boosted.change[x]) for x in states])
    arguments, options = (states, _BOOST, form.parameters), {"modules": "numpy", "cse": True, "dummify": True}
    return (
        states,
        sp.lambdify(arguments, list(change), **options),
        sp.lambdify(arguments, change.jacobian(states).tolist(), **options),
        sp.lambdify([form.parameters], [free.size, free.leak, *(free.state[x] for x in states)], **options),
    )


@dataclass(frozen=True)
class System:
    """States are divided by the disease-free population. In shares, the first susceptible state is implied.

    `boost` multiplies every force of infection, and so R: it is the bifurcation parameter.
    """

    form: Form
    values: Mapping[str, float]

    @property
    def states(self) -> list[sp.Symbol]:
        return _functions(self.form)[0]

    @cached_property
    def _change(self) -> Callable[..., Any]:
        return _functions(self.form)[1]

    @cached_property
    def _parameters(self) -> np.ndarray:
        return np.array([self.values[p.name] for p in self.form.parameters], dtype=float)

    @cached_property
    def _free(self) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.array(_functions(self.form)[3](self._parameters), dtype=float)

    @property
    def size(self) -> float:
        return float(self._free[0])

    @property
    def leak(self) -> float:
        return float(self._free[1])

    @property
    def disease_free(self) -> np.ndarray | None:
        """None where infected people enter regardless, or the population has no steady size."""
        exists = np.isfinite(self._free).all() and self.size > 0 and abs(self.leak) < 1e-12
        return self._free[2:] / self.size if exists else None

    @cached_property
    def infected(self) -> np.ndarray:
        return np.array([self.form.model.states[x.name].infected for x in self.states])

    def change(self, x: np.ndarray, boost: float = 1) -> np.ndarray:
        # Python's floats are several times quicker than NumPy's one at a time, but raise where those give NaN.
        try:
            return (
                np.array(self._change((x * self.size).tolist(), boost, self._parameters.tolist())) / self.size
            )
        except ArithmeticError:
            return np.full(len(x), np.nan)

    def jacobian(self, x: np.ndarray, boost: float = 1) -> np.ndarray:
        return np.array(_functions(self.form)[2](x * self.size, boost, self._parameters))

    def named(self, x: np.ndarray) -> dict[str, float]:
        """Every state: in shares if the form is scale-free, else in people."""
        given = dict(zip(self.states, x * self.size, strict=True))
        return {state.name: float(given.get(state, 1 - x.sum())) for state in counted(self.form.model)}

    def random_states(self, count: int) -> np.ndarray:
        """Spread over all mixes of states and, in people, over a fifth to five times the population."""
        rng = np.random.default_rng(0)
        if self.form.scale_free:
            return rng.dirichlet(np.full(len(self.states) + 1, 0.5), count)[:, 1:]
        return rng.dirichlet(np.full(len(self.states), 0.5), count) * 5 ** rng.uniform(-1, 1, (count, 1))

    def settle(self, start: np.ndarray, years: float, sinks: Sequence[np.ndarray] = ()) -> np.ndarray:
        """Where a path is after `years`, or on coming very near one of the `sinks`.

        Solved in logs, since infection can dip to almost nothing and come back. A trace of inflow
        keeps the logs finite.
        """

        def change(_: float, logs: np.ndarray) -> np.ndarray:
            return (self.change(x := np.exp(logs)) + 1e-30) / x

        def jacobian(time: float, logs: np.ndarray) -> np.ndarray:
            return self.jacobian(x := np.exp(logs)) * x / x[:, None] - np.diag(change(time, logs))

        logs, now = np.log(start + 1e-9), 0.0
        # Stretches that double: `solve_ivp` could stop on arrival, but takes every step in Python.
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore", category=ODEintWarning):
            while now < years and not any(np.abs(np.exp(logs) - sink).max() < 1e-6 for sink in sinks):
                times = now, (now := min(max(2 * now, _FIRST_STRETCH), years))
                path, account = odeint(change, logs, times, Dfun=jacobian, full_output=True, **_SETTLING)
                if account["tcur"][-1] < now:
                    return np.full(len(start), np.nan)
                logs = path[-1]
        return np.exp(logs)

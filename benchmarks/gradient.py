"""One 45-year solve of a published form, with the gradient of a loss in every parameter.

A stratified model has no published form, so it starts as Kenya did, and holds Kenya's rates of 2000.

The loss is the sum over years of the log share infected. Each engine takes its fastest setting whose
yearly shares are within 1e-6 of a tight reference. DifferentialEquation has no tolerance to set.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

import diffrax
import jax
import jax.numpy as jnp
import numba
import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import sympy as sp
from scipy.integrate import solve_ivp

from benchmarks.jax_models import Vectorised, rk4_step
from benchmarks.timing import Row, kenya, seconds
from hivfit.constants.effort import SMALL_MODEL
from hivfit.data.country_data import CountryData
from hivfit.engine.driver import integrate, integrate_back
from hivfit.engine.interface import Engine
from hivfit.engine.refinement import refined
from hivfit.engine.stratified.machine_code import slopes_of
from hivfit.inference.least_squares.optimum import least_squares
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.trajectories import Trajectories
from hivfit.models import Model, StratifiedModel, load_model
from hivfit.models.equations import expand_population, published_form
from hivfit.settings import FitSettings

YEARS, TOLERANCE = 45, 1e-6
Candidate = tuple[str, Callable[[], tuple[Any, Any]]]


class Case:
    """`slope` takes the states and what `steady` makes of `values`, which are the parameters that are `used`."""

    def __init__(self, model: Model) -> None:
        self.model, self.used = model, [not p.repair for p in model.parameters.values()]
        self.infected = np.array([float(state.infected) for state in model.states.values()])
        (self._stratified if isinstance(model, StratifiedModel) else self._published)(model)
        self.values, slope = self.rates[self.used], jax.jit(self.slope)
        options = {"method": "DOP853", "t_eval": np.arange(1, YEARS + 1), "rtol": 1e-12, "atol": 1e-12}
        steady = self.steady(self.values)
        self.exact = self.shares(
            solve_ivp(lambda _, x: slope(x, steady), (0, YEARS), self.start, **options).y.T
        )

    def _published(self, model: Model) -> None:
        form = published_form(model)
        self.start = np.array([state.initial for state in model.states.values()])
        self.rates = np.array([parameter.published for parameter in model.parameters.values()])
        # Peers get a paper's fractions where it has them: its counts can grow too fast for odeint.
        change = form.change_in_shares if model.fractions else form.change
        equations = [expand_population(model, rate) for rate in change.values()]
        # Plain arithmetic, so one function serves JAX and PyTensor.
        self.change = sp.lambdify(
            (model.symbols(), form.parameters), equations, "math", cse=True, dummify=True
        )
        self.steady, self.slope = lambda values: values, lambda x, values: jnp.stack(self.change(x, values))
        in_people = [expand_population(model, rate) for rate in form.change.values()]
        counted = sp.lambdify((model.symbols(), form.parameters), in_people, "math", cse=True, dummify=True)
        self.slope_in_people = lambda x, values: jnp.stack(counted(x, values))

    def _stratified(self, model: Any) -> None:
        problem = build_problem(model, CountryData.from_table(kenya()), FitSettings(starts=1))
        run, layout = Trajectories.of(problem, least_squares(problem)[0].z), problem.engine.layout
        slopes = Vectorised(slopes_of(model, normalised=False), layout.width)
        self.start, self.rates = run.starts[0], run.rates[0, 2000 - problem.first_year]
        self.infected, self.steady = np.repeat(self.infected, layout.stride), slopes.steady
        self.slope = lambda x, steady: slopes(x, steady)[: layout.state_width]
        self.slope_in_people = self.slope

    def shares(self, path: Any) -> Any:
        return (path * self.infected).sum(axis=1) / path.sum(axis=1)

    def accurate(self, shares: Any) -> bool:
        return bool(np.abs(np.asarray(shares) / self.exact - 1).max() < TOLERANCE)


@numba.njit
def _compiled(kernel: Any, start: Any, rates: Any, infected: Any, resolution: Any) -> tuple[Any, Any]:
    path, marks, tape = integrate(kernel, start, rates, resolution)
    shares, path_bar, rates_bar = np.empty(YEARS), np.zeros(path.shape), np.zeros(rates.shape)
    for year in range(YEARS):
        everyone = some = 0.0
        for i in range(len(start)):
            everyone += path[year + 1, i]
            some += path[year + 1, i] * infected[i]
        shares[year] = some / everyone
        for i in range(len(start)):
            path_bar[year + 1, i] = infected[i] / some - 1 / everyone
    integrate_back(kernel, rates, marks, tape, path_bar, rates_bar)
    for year in range(1, YEARS):
        for j in range(rates.shape[1]):
            rates_bar[0, j] += rates_bar[year, j]
    return shares, rates_bar[0]


def _rk4(case: Case) -> tuple[Callable[[], tuple[Any, Any]], np.ndarray]:
    """hivfit's gradient, and its steps in each year. They are chosen once, as before a fit."""
    rates, engine = np.tile(case.rates, (YEARS, 1)), Engine(case.model)
    kernel = engine.kernel

    def solve(resolution: np.ndarray) -> tuple[Any, Any]:
        return _compiled(kernel, case.start, rates, case.infected, resolution)

    later = engine.solve(case.start[None], rates[None], np.array([10.0]))[0]
    resolution = refined(
        engine, np.hstack([case.start[None, None], later]), rates[None], np.array([SMALL_MODEL.resolution]),
        [engine.columns["prevalence"]], lambda trial: case.accurate(solve(trial)[0]),
    )  # fmt: skip
    assert case.accurate(solve(resolution)[0])
    return lambda: solve(resolution), engine.run(case.start, rates, resolution).steps


@cache
def _peak_rate() -> float:
    """Operations a second, in a large matrix product."""
    matrix = np.ones((1000, 1000))
    return 2 * len(matrix) ** 3 / seconds(lambda: matrix @ matrix)


def _hivfit(case: Case) -> Iterator[Candidate]:
    gradient, steps = _rk4(case)
    # XLA would count a stratified model's sparse matrices as dense.
    share = (
        ""
        if case.model.splits
        else f"; {_operations(case, steps) / seconds(gradient) / _peak_rate():.1%} of peak"
    )
    yield f"RK4, {steps.sum()} steps{share}", gradient


def _operations(case: Case, steps: np.ndarray) -> float:
    """In the slopes and their gradients, as XLA counts them."""
    steady, slope = case.steady(case.values), case.slope_in_people

    def there_and_back(x: Any, own: Any) -> Any:
        value, pull_back = jax.vjp(slope, x, own)
        return value, pull_back(x)

    return 4 * steps.sum() * jax.jit(there_and_back).lower(case.start, steady).cost_analysis()["flops"]


def _jax_rk4(case: Case) -> Iterator[Candidate]:
    """The very same equations and steps, in one `lax.scan`."""
    steps = _rk4(case)[1]

    def loss(values: Any) -> Any:
        steady = case.steady(values)
        path = jax.lax.scan(
            lambda x, h: (rk4_step(case.slope_in_people, x, steady, h),) * 2,
            case.start,
            np.repeat(1 / steps, steps),
        )
        return jnp.log(shares := case.shares(path[1][np.cumsum(steps) - 1])).sum(), shares

    jitted, values = jax.jit(jax.grad(loss, has_aux=True)), jnp.array(case.values)
    assert case.accurate(jitted(values)[1])
    yield f"RK4, {steps.sum()} steps", lambda: jax.block_until_ready(jitted(values))[::-1]


def _diffrax(case: Case) -> Iterator[Candidate]:
    """Tsit5 with fixed steps, adaptive ones, and those steps chosen once. Every step is kept, not recomputed."""
    term = diffrax.ODETerm(lambda _, x, steady: case.slope(x, steady))
    values, yearly = jnp.array(case.values), diffrax.SaveAt(ts=jnp.arange(1.0, YEARS + 1))

    def solve(values: Any, controller: Any, step: float | None, most: int = 512, saveat: Any = yearly) -> Any:
        return diffrax.diffeqsolve(
            term, diffrax.Tsit5(), 0, YEARS, step, jnp.array(case.start), case.steady(values), max_steps=most,
            throw=False, saveat=saveat, stepsize_controller=controller,
            adjoint=diffrax.RecursiveCheckpointAdjoint(checkpoints=most),
        )  # fmt: skip

    def candidate(label: str, controller: Any, step: float | None) -> Candidate:
        steps = int(solve(values, controller, step).stats["num_steps"])

        def loss(v: Any) -> Any:
            return jnp.log(shares := case.shares(solve(v, controller, step, steps + 2).ys)).sum(), shares

        jitted = jax.jit(jax.grad(loss, has_aux=True))
        return f"Tsit5, {steps} {label} steps", lambda: jax.block_until_ready(jitted(values))[::-1]

    def accurate(controller: Any, step: float | None) -> bool:
        """Given as an array, another step needs no compiling."""
        return case.accurate(case.shares(solve(values, controller, step and jnp.array(step)).ys))

    fixed = diffrax.ConstantStepSize()
    # Each candidate takes a minute to compile for a stratified model, whose fastest is the last.
    tries_all = not case.model.splits
    if tries_all:
        yield candidate("fixed", fixed, next(1 / k for k in range(1, 9) if accurate(fixed, 1 / k)))
    tolerances = jnp.geomspace(1e-4, 1e-8, 13)
    controllers = (diffrax.PIDController(rtol=r, atol=r * case.start.sum() * 1e-3) for r in tolerances)
    adaptive = next(controller for controller in controllers if accurate(controller, None))
    if tries_all:
        yield candidate("adaptive", adaptive, None)
    times = solve(values, adaptive, None, saveat=diffrax.SaveAt(t0=True, steps=True)).ts
    yield candidate("chosen", diffrax.StepTo(times[jnp.isfinite(times)]), None)


def _pymc_ode(case: Case) -> Iterator[Candidate]:
    n, count = len(case.start), len(case.values)

    def change(x: Any, _: Any, p: Any) -> Any:
        return case.change([x[i] for i in range(n)], [p[j] for j in range(count)])

    equation = pm.ode.DifferentialEquation(change, np.arange(1, YEARS + 1), n_states=n, n_theta=count, t0=0)
    values = pt.dvector()
    shares = case.shares(equation(y0=case.start, theta=[values[j] for j in range(count)]))
    function = pytensor.function([values], [shares, pt.grad(pt.log(shares).sum(), values)])
    yield "odeint with sensitivities", lambda: function(case.values)


def run(models: Sequence[str]) -> Iterator[Row]:
    for name in models:
        case, reference = Case(load_model(name)), None
        engines = {"diffrax": _diffrax, "jax_rk4": _jax_rk4, "hivfit": _hivfit, "pymc_ode": _pymc_ode}
        if isinstance(case.model, StratifiedModel):
            # Its sensitivities would be thirty thousand equations, and the scan is slower than diffrax.
            del engines["pymc_ode"], engines["jax_rk4"]
        for engine, candidates in engines.items():
            time, label, function = min(
                ((seconds(f), label, f) for label, f in candidates(case)), key=lambda c: c[0]
            )
            gradient = np.asarray(function()[1])[case.used if engine == "hivfit" else slice(None)]
            reference = gradient if reference is None else reference
            np.testing.assert_allclose(gradient * case.values, reference * case.values, rtol=1e-3, atol=1e-3)
            yield "gradient", name, engine, time, label

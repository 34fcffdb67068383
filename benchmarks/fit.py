"""Seconds for 1,000 effective draws of the slowest variable, on Kenya. Warm-up counts; compiling does not.

NumPyro gets the same posterior, start, curvature, acceptance target and chain length, with a dense mass matrix.
"""

import time
from collections.abc import Callable, Iterator
from typing import Any

import diffrax
import jax
import jax.numpy as jnp
import numpy as np
import sympy as sp
from arviz_stats.base import array_stats
from numpyro.infer.hmc import hmc

from benchmarks.timing import Row, kenya
from hivfit.data.country_data import CountryData
from hivfit.fitting.least_squares.optimum import least_squares
from hivfit.fitting.problem.building import build_problem
from hivfit.fitting.problem.statement import Problem
from hivfit.fitting.problem.trajectories import Trajectories
from hivfit.fitting.sampling.accuracy import MOST_SOLVER_ERROR
from hivfit.fitting.sampling.attempts import sample
from hivfit.fitting.sampling.coordinates import Coordinates
from hivfit.fitting.sampling.nuts import compiled_model
from hivfit.indicators import OUTPUTS
from hivfit.models import load_model
from hivfit.models.equations import calibrated_form, expand_population, net_flows
from hivfit.models.next_generation import next_generation
from hivfit.models.observables import TALLIES, observables, tally_rates
from hivfit.settings import FitSettings
from hivfit.solver import generate
from hivfit.solver.layout import RUN_IN_YEARS

# The peer's best case: one fixed step a year suffices. `cascade` needs adaptive steps, and takes it many minutes.
MODELS = ("viral_load",)


def _outputs_in_jax(problem: Problem, steps: int) -> Callable[[Any], Any]:
    model, a = problem.model, problem.arrays
    states, prevalence, n = model.symbols(), sp.Dummy(), len(model.states)

    def function(inputs: list[sp.Symbol], expressions: Any) -> Callable[[Any, Any], Any]:
        expanded = [expand_population(model, sp.sympify(e)) for e in expressions]
        parameters = [p.symbol for p in model.parameters.values()]
        made = sp.lambdify((inputs, parameters), expanded, "jax", cse=True, dummify=True)
        return lambda x, p: jnp.array(made(x, p), dtype=float)

    matrices = next_generation(calibrated_form(model))
    F, V = function([], matrices.F()), function([], matrices.exits)
    change = function([*states, *TALLIES], [*net_flows(states, model.flows).values(), *tally_rates(model)])
    observe = function([*states, *TALLIES], [observables(model).get(name, 0) for name in OUTPUTS])
    seeded = function([], generate.seeded(model))
    rescale = function([*states, prevalence], generate.rescaled(model, prevalence))
    term, role = diffrax.ODETerm(lambda _, x, p: change(x, p)), a.kinds[:, 2]

    def year(x: Any, p: Any) -> tuple[Any, Any]:
        adjoint = diffrax.RecursiveCheckpointAdjoint(checkpoints=steps)
        start = jnp.pad(x, (0, len(TALLIES)))
        end = diffrax.diffeqsolve(
            term, diffrax.Tsit5(), 0, 1, 1 / steps, start, p, max_steps=steps, adjoint=adjoint, throw=False
        ).ys[0]
        return end[:n], end

    def outputs(z: Any) -> Any:
        level = jnp.exp(a.priors[:, 0] + a.priors[:, 1] * z[a.kinds[:, 0]])
        level = jnp.where(a.kinds[:, 0] < 0, 1, jnp.where(a.kinds[:, 1] > 0, level / (1 + level), level))
        first, size = level * a.table[0] * (role <= 0), matrices.V.shape
        # Infections begin in one state, so R is a trace.
        unscaled = jnp.trace(jnp.linalg.solve(V([], first).reshape(size), F([], first).reshape(size)))
        walks = a.walk_gate * jnp.exp(
            a.walk_mean + (a.walk_basis @ z[-a.walk_basis.shape[1] :]).reshape(a.walk_mean.shape)
        )
        factors = jnp.vstack([walks.at[0].divide(unscaled), jnp.ones(len(a.table))])
        rates = level * a.table * factors[role].T
        mix = jax.lax.scan(year, seeded([], rates[0]), jnp.tile(rates[0], (RUN_IN_YEARS, 1)))[0]
        start = rescale(jnp.append(mix, jax.nn.sigmoid(a.start[0] + a.start[1] * z[0])), rates[0])
        ends = jax.lax.scan(year, start, rates)[1]
        return jax.vmap(observe)(ends, rates)[a.points[:, 0], a.points[:, 1]]

    return outputs


def _numpyro(
    problem: Problem, start: np.ndarray, covariance: np.ndarray, draws: np.ndarray
) -> tuple[float, np.ndarray, int]:
    a, sampler = problem.arrays, problem.settings.sampler
    expected = Trajectories.of(problem, draws).outputs[:, a.points[:, 0], a.points[:, 1]]
    for steps in range(1, 9):
        outputs = _outputs_in_jax(problem, steps)
        if np.abs(jax.jit(jax.vmap(outputs))(draws) / expected - 1).max() < MOST_SOLVER_ERROR:
            break
    else:
        raise AssertionError("The JAX model does not match hivfit's.")
    whitening = np.zeros((len(a.points),) * 2)
    for i, first in enumerate(a.points[:, 4]):
        whitening[i, first : i + 1] = a.whitening[i, : i - first + 1]

    def potential(z: Any) -> Any:
        y = outputs(z)
        errors = whitening @ (jnp.log(y / (1 - y * a.points[:, 2])) - a.values[:, 0])
        return 0.5 * (errors @ errors + z @ z)

    begin, advance = hmc(potential, algo="NUTS")
    options = {
        "dense_mass": True,
        "inverse_mass_matrix": jnp.array(covariance),
        "target_accept_prob": sampler.target_accept,
    }

    def chain(key: Any) -> Any:
        state = begin(jnp.array(start), sampler.tune, rng_key=key, **options)
        return jax.lax.scan(
            lambda s, _: ((s := advance(s)), s.z), state, length=sampler.tune + sampler.draws
        )[1]

    compiled = jax.jit(chain).lower(jax.random.PRNGKey(0)).compile()
    began = time.process_time()
    z = np.array([compiled(jax.random.PRNGKey(k)) for k in range(sampler.chains)])[:, sampler.tune :]
    return time.process_time() - began, z, steps


def _row(model: str, engine: str, spent: float, z: np.ndarray, detail: str) -> Row:
    least = array_stats.ess(np.moveaxis(z, -1, 0)).min()
    return (
        "fit",
        model,
        engine,
        1000 * spent / least,
        f"{spent:.1f} s for a least ESS of {least:.0f}; {detail}",
    )


def run() -> Iterator[Row]:
    for name in MODELS:
        problem = build_problem(load_model(name), CountryData.from_table(kenya()), FitSettings())
        start = least_squares(problem)[0].z
        compiled_model(problem, Coordinates.at(problem, start))
        began = time.process_time()
        ours = sample(problem, start)
        yield _row(name, "hivfit", time.process_time() - began, ours.run.z, f"{ours.attempts} attempt(s)")
        jacobian = problem.jacobian(start)
        spent, z, steps = _numpyro(problem, start, np.linalg.inv(jacobian.T @ jacobian), ours.run.z[0, ::50])
        apart = np.abs(z.mean(axis=(0, 1)) - ours.run.z.mean(axis=(0, 1))) / z.std(axis=(0, 1))
        yield _row(
            name,
            "diffrax",
            spent,
            z,
            f"NumPyro, Tsit5 at {steps} steps a year; means within {apart.max():.2f} sd",
        )

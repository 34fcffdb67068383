"""Seconds for 1,000 effective draws of the slowest variable, on Kenya. Warm-up counts; compiling does not.

NumPyro gets the same posterior, start, curvature, acceptance target, chain length and steps in each year, with a
dense mass matrix. It runs on the faster of diffrax and RK4 by hand, and for one chain: the time for each effective
draw is the same.

Where JAX's gradient is slow, that chain would take half an hour or more. So it is run on hivfit's gradient, for at
most `_MOST_SECONDS`, and charged at JAX's time. Crediting it with a whole chain of effective draws gives a bound.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import sympy as sp
from arviz_stats.base import array_stats
from jax.scipy.special import gammaln, log_ndtr
from numpyro.infer.hmc import hmc
from scipy.linalg import block_diag

from benchmarks.jax_models import Vectorised, by_year, in_jax, rk4_step, tsit5_step
from benchmarks.timing import Row, kenya, seconds
from hivfit.constants.time_varying_rates import RUN_IN_YEARS
from hivfit.data.country_data import CountryData
from hivfit.engine import generate
from hivfit.engine.stratified import yearly_maps
from hivfit.engine.stratified.machine_code import slopes_of
from hivfit.inference.compiled import routines
from hivfit.inference.compiled.layout import FIRST_OWN_WALK, Point, Value
from hivfit.inference.least_squares.optimum import least_squares
from hivfit.inference.likelihoods.distributions import LIKELIHOODS
from hivfit.inference.likelihoods.maths import TINY, Maths
from hivfit.inference.likelihoods.series_terms import Terms
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.mid_year import TIMINGS, at_time
from hivfit.inference.problem.statement import Problem
from hivfit.inference.problem.trajectories import Trajectories
from hivfit.inference.sampling.attempts import sample
from hivfit.inference.sampling.graph import compiled_graph
from hivfit.models import StratifiedModel, load_model
from hivfit.models.equations import calibrated_form, net_flows
from hivfit.models.next_generation import next_generation
from hivfit.models.observables import tallies, tally_rate
from hivfit.models.outputs import column_count, observables, tally_symbols
from hivfit.settings import FitSettings

MODELS = ("viral_load", "cascade", "structured")
_PEERS = {"diffrax": tsit5_step, "jax_rk4": rk4_step}
_MOST_SECONDS, _STRETCH, _SLOW_GRADIENT = 20, 10, 3e-4
_JAX = Maths(jnp.exp, jnp.log, jax.nn.softplus, gammaln, log_ndtr)


def _at_observations(problem: Problem, by_year: Any) -> Any:
    """From each fitted output by year, on the last axis, to its value at each observation's time of year."""
    points = problem.arrays.points
    weight, power = np.array(TIMINGS)[points[:, Point.link] % len(TIMINGS)].T
    series = np.repeat(np.arange(len(problem.series)), [len(one.years) for one in problem.series])
    own, other = (by_year[..., series, points[:, year]] for year in (Point.year, Point.other_year))
    return at_time(own, other, weight, power)


def _outputs_in_jax(problem: Problem, step: Callable[..., Any], steps: np.ndarray) -> Callable[[Any], Any]:
    """`steps` are by year."""
    whole, a = problem.model, problem.arrays
    model, fitted = whole.unsplit, [series.output for series in problem.series]
    states, prevalence, n = model.symbols(), sp.Dummy(), len(model.states)
    matrices, role = next_generation(calibrated_form(model)), a.kinds[:, 2]
    F, V = in_jax(model, [], matrices.F()), in_jax(model, [], matrices.exits)
    row = [*states, *tally_symbols(model)]
    tallied = [tally_rate(model, tally, model.flows, lambda flow: flow.total) for tally in tallies(model)]
    change = in_jax(model, row, [*net_flows(states, model.flows).values(), *tallied])
    observe = in_jax(model, row, [observables(model).get(name, 0) for name in fitted])
    seeded = in_jax(model, [], generate.seeded(model))
    rescale = in_jax(model, [*states, prevalence], generate.rescaled(model, prevalence))

    def solved(start: Any, rates: Any, steps: np.ndarray) -> Any:
        return by_year(step, change, jnp.pad(start, (0, len(tallied))), n, rates, steps)

    def by_stratum(unsplit: Any, rates: Any) -> Any:
        layout = problem.engine.layout
        spread = Vectorised(yearly_maps.spread(whole), layout.width)
        slopes = Vectorised(slopes_of(whole, normalised=True, counted=True), layout.width)
        observed = Vectorised(yearly_maps.observe(whole), column_count(whole))
        start, steady = spread(unsplit, spread.steady(rates[0])), jax.vmap(slopes.steady)(rates)
        rows = by_year(step, slopes, start, layout.state_width, steady, steps)
        outputs = jax.vmap(lambda row, own: observed(row, observed.steady(own)))(rows, rates)
        return outputs[:, [problem.columns[name] for name in fitted]]

    def outputs(z: Any) -> Any:
        level = jnp.exp(a.priors[:, 0] + a.priors[:, 1] * z[a.kinds[:, 0]])
        level = jnp.where(a.kinds[:, 0] < 0, 1, jnp.where(a.kinds[:, 1] > 0, level / (1 + level), level))
        walks = a.walk_gate * jnp.exp(
            a.walk_mean + (a.walk_basis @ z[-a.walk_basis.shape[1] :]).reshape(a.walk_mean.shape)
        )
        first = level * a.table[0] * jnp.where(role >= FIRST_OWN_WALK, walks[role, 0], role <= 0)
        # Infections begin in one state, so R is a trace.
        unscaled = jnp.trace(jnp.linalg.solve(*(one([], first).reshape(matrices.V.shape) for one in (V, F))))
        rates = level * a.table * jnp.vstack([walks.at[0].divide(unscaled), jnp.ones(len(a.table))])[role].T
        run_in = jnp.tile(rates[0], (RUN_IN_YEARS, 1))
        mix = solved(seeded([], rates[0]), run_in, np.repeat(steps[0], RUN_IN_YEARS))[-1, :n]
        share = jax.nn.sigmoid(a.start[0] + a.start[1] * z[0])
        start = rescale(jnp.append(mix, share), rates[0])
        if isinstance(whole, StratifiedModel):
            return _at_observations(problem, by_stratum(jnp.append(start, share), rates).T)
        return _at_observations(problem, jax.vmap(observe)(solved(start, rates, steps), rates).T)

    return outputs


def _potential(problem: Problem, outputs: Callable[[Any], Any]) -> Callable[[Any], Any]:
    a = problem.arrays
    is_share, cases = a.points[:, Point.link] >= len(TIMINGS), a.points[:, Point.likelihood]
    whitening = block_diag(*(np.tril(Terms.of(series).whitening) for series in problem.series))

    def potential(z: Any) -> Any:
        y, total = outputs(z), z @ z / 2
        x = whitening @ (jnp.log((y + TINY) / (1 + (TINY - y) * is_share)) - a.values[:, Value.offset])
        for case in np.unique(cases):
            given = a.values[cases == case][:, [Value.observed, Value.size]].T
            total -= LIKELIHOODS[case].log_density(x[cases == case], *given, _JAX).sum()
        return total

    return potential


def _faster_peer(problem: Problem, draws: np.ndarray) -> tuple[float, str, Callable[[Any], Any]]:
    """By the seconds of its gradient. Each year has the most steps that hivfit takes for any of these draws."""
    run, found = Trajectories.of(problem, draws, past_uptake=False), []
    solutions = (
        problem.engine.run(*own, problem.arrays.resolution) for own in zip(run.starts, run.rates, strict=True)
    )
    steps = np.max([solution.steps for solution in solutions], axis=0)
    ours = np.array([problem.residuals(z) @ problem.residuals(z) / 2 for z in draws])
    # Tsit5 has six stages to RK4's four, and a large model's steps are set by stability, so it is not compiled there.
    for engine in ["jax_rk4"] if problem.model.splits else _PEERS:
        potential = _potential(problem, _outputs_in_jax(problem, _PEERS[engine], steps))
        gradient = jax.jit(jax.value_and_grad(potential))
        assert np.std([gradient(z)[0] for z in draws] - ours) < 0.2, "The JAX posterior is not hivfit's."
        found.append((seconds(lambda own=gradient: jax.block_until_ready(own(draws[0]))), engine, potential))
    return min(found, key=lambda one: one[0])


def _hivfits_potential(problem: Problem) -> Callable[[Any], Any]:
    def value_and_gradient(z: Any) -> tuple[Any, Any]:
        z = np.array(z)
        gradient = np.empty(len(z))
        return np.float64(-routines.log_density(problem.handle, z, gradient)), -gradient

    def forward(z: Any) -> Any:
        return jax.pure_callback(value_and_gradient, (z[0], z), z)

    potential = jax.custom_vjp(lambda z: forward(z)[0])
    potential.defvjp(forward, lambda gradient, seed: (seed * gradient,))
    return potential


def _numpyro(
    problem: Problem, potential: Callable[[Any], Any], start: np.ndarray, covariance: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """CPU seconds; the draws after warm-up; and the gradients of every iteration."""
    sampler, (begin, advance) = problem.settings.sampler, hmc(potential, algo="NUTS")
    options = {"dense_mass": True, "inverse_mass_matrix": jnp.array(covariance)}
    options |= {"rng_key": jax.random.PRNGKey(0), "target_accept_prob": sampler.target_accept}
    state = begin(jnp.array(start), sampler.tune, **options)

    def iteration(state: Any, _: None) -> Any:
        return (state := advance(state)), (state.z, state.num_steps)

    stretch = jax.jit(lambda state: jax.lax.scan(iteration, state, length=_STRETCH)).lower(state).compile()
    began, made = time.process_time(), []
    for _ in range(0, sampler.tune + sampler.draws, _STRETCH):
        if time.process_time() - began > _MOST_SECONDS:
            break
        state, found = jax.block_until_ready(stretch(state))
        made.append(found)
    z, gradients = map(np.concatenate, zip(*made, strict=True))
    return time.process_time() - began, z[None, sampler.tune :], gradients


def _row(model: str, engine: str, spent: float, z: np.ndarray, detail: str) -> Row:
    least = array_stats.ess(np.moveaxis(z, -1, 0)).min()
    return (
        "fit",
        model,
        engine,
        1000 * spent / least,
        f"{spent:.1f} s for a least ESS of {least:.0f}; {detail}",
    )


def run(models: Sequence[str]) -> Iterator[Row]:
    for name in (name for name in MODELS if name in models):
        problem = build_problem(load_model(name), CountryData.from_table(kenya()), FitSettings())
        start = least_squares(problem)[0].z
        compiled_graph(len(start))
        began = time.process_time()
        ours = sample(problem, start)
        yield _row(name, "hivfit", time.process_time() - began, ours.run.z, f"{ours.attempts} attempt(s)")
        jacobian = problem.jacobian(start)
        each, engine, potential = _faster_peer(ours.problem, ours.run.z[0, ::100])
        sampled = _hivfits_potential(ours.problem) if each > _SLOW_GRADIENT else potential
        spent, z, gradients = _numpyro(problem, sampled, start, np.linalg.inv(jacobian.T @ jacobian))
        if each > _SLOW_GRADIENT or z.shape[1] < problem.settings.sampler.draws:
            detail = f"at least: {gradients.sum()} gradients of {1000 * each:.1f} ms in {len(gradients)} iterations"
            yield "fit", name, engine, 1000 * each * gradients.sum() / problem.settings.sampler.draws, detail
            continue
        apart = np.abs(z.mean(axis=(0, 1)) - ours.run.z.mean(axis=(0, 1))) / z.std(axis=(0, 1))
        yield _row(name, engine, spent, z, f"NumPyro; means within {apart.max():.2f} sd")

"""`hivfit.pymc_model` against the fast path, in whichever major version of PyMC is installed."""

import pickle
import subprocess
import sys

import cloudpickle
import numpy as np
import pandas as pd
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
import synthetic
from running import ROOT, documented, slow
from scipy import stats
from scipy.optimize import approx_fprime
from scipy.special import logit

import hivfit
from hivfit.inference.compiled import routines
from hivfit.inference.likelihoods.series_terms import Terms
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.trajectories import Trajectories
from hivfit.inference.sampling.named_model import named_model
from hivfit.inference.sampling.ode_op import OdeSolution
from hivfit.models import load_model
from hivfit.settings import FitSettings

# Graphs run as Python here, since compiling each would take most of a minute.
UNCOMPILED = pytensor.compile.mode.Mode("py", None)
TABLES = [
    synthetic.table(["<2.2", "<2.9", *synthetic.RISE_AND_FALL[2:]], bounds=0.15),
    synthetic.table([1e6] * 30, indicator="population"),
    synthetic.table([20, 30, 45, 60, ">65"], years=range(2011, 2016), indicator="art_coverage", age="15+"),
    synthetic.table([3000, 2500, "<2000"], years=[2010, 2012, 2019], indicator="aids_deaths", age="15+"),
    synthetic.table(["<5", "<4", "<4"], years=[2010, 2012, 2019], indicator="incidence"),
]


@pytest.fixture(autouse=True)
def no_c_compiler():
    with pytensor.config.change_flags(cxx=""):
        yield


def problem_of(name, source="synthetic", **settings):
    data = synthetic.data(*(table.assign(source=source) for table in TABLES))
    return build_problem(load_model(name), data, FitSettings(**settings))


def some_z(problem):
    return np.random.default_rng(0).normal(0, 0.3, len(problem.variables))


def point_at(problem, model, z):
    """PyMC's unconstrained values for z, and the slope of each in its entry of z."""
    by_name = dict(zip(problem.variables, z, strict=True))
    priors = {"initial_prevalence": problem.starting_prior}
    for name in problem.free:
        prior, link = problem.calibrations[name], logit if problem.model.parameters[name].share else np.log
        priors[name] = link(prior.median), prior.spread
    point, slopes = {}, []
    for i, variable in enumerate(model.free_RVs):
        if variable.name in priors:
            centre, spread = priors[variable.name]
            value = np.array(centre + spread * z[i])
            slopes.append(spread)
        else:
            value = np.array([by_name[step] for step in model.coords[variable.name.removesuffix("s")]])
            slopes += [1] * len(value)
        point[model.rvs_to_values[variable].name] = value
    return point, np.array(slopes)


def function_of(model, outputs):
    return pytensor.function(model.value_vars, outputs, mode=UNCOMPILED, on_unused_input="ignore")


@pytest.mark.parametrize(
    ("name", "dynamics", "source"),
    [
        ("cascade", "varying", "synthetic"),
        ("viral_load", "constant", "synthetic"),
        ("viral_load", "varying", "Spectrum 5.87, synthetic"),
    ],
)
def test_the_log_density_and_its_gradient_are_the_fast_paths(name, dynamics, source):
    problem = problem_of(name, source, dynamics=dynamics)
    model, z = named_model(problem), some_z(problem)
    assert any(series.censor.any() for series in problem.series)
    density = model.logp()
    function = function_of(model, [density, *pytensor.grad(density, model.value_vars)])
    without_constants = []
    for at in (z, 0 * z):
        point, slopes = point_at(problem, model, at)
        found, *gradient = function(**point)
        fast_gradient = np.zeros(len(at))
        fast = routines.log_density(problem.handle, at, fast_gradient)
        without_constants.append(found - fast)
        np.testing.assert_allclose(np.hstack(gradient) * slopes, fast_gradient, rtol=1e-6, atol=1e-6)
        run = Trajectories.of(problem, at)
        stored = sum(Terms.of(series).log_density(run.expected(series))[0] for series in problem.series)
        assert found + np.log(slopes).sum() == pytest.approx(stored + stats.norm.logpdf(at).sum())
    assert np.ptp(without_constants) < 1e-6


def test_the_named_quantities_are_a_fits():
    problem = problem_of("cascade")
    model, z = named_model(problem), some_z(problem)
    names = ["z", "R0", "initial_prevalence", "beta_by_year", "prevalence", "incidence", "plhiv_15plus"]
    function = function_of(model, model.replace_rvs_by_values([model[name] for name in names]))
    values = function(**point_at(problem, model, z)[0])
    run = Trajectories.of(problem, z)
    beta = run.rates[..., list(problem.model.parameters).index("beta")]
    expected = [run.z, run.r0(), run.quantities()["initial_prevalence"], beta, *map(run.indicator, names[4:])]
    for found, wanted in zip(values, expected, strict=True):
        np.testing.assert_allclose(found, wanted[0])
    assert "prevalence --> prevalence_observed" in pm.model_to_mermaid(model)


def test_predictive_draws_have_the_errors_that_the_likelihood_states():
    problem = problem_of("viral_load")
    model, series = named_model(problem), problem.series[0]
    plain, curve = series.censor == 0, np.array(synthetic.RISE_AND_FALL)
    curve[:2] = series.values[:2]
    given = pm.do(model, {"prevalence": curve})
    figures, within = pm.draw(
        [given["prevalence_observed"], given["prevalence_within_limit"]], 2000, random_seed=1, mode=UNCOMPILED
    )
    errors = logit(figures / 100) - logit(curve[plain] / 100)
    root = np.linalg.cholesky(series.own_covariance[np.ix_(plain, plain)])
    whitened = np.linalg.solve(root, errors.T)
    np.testing.assert_allclose(whitened @ whitened.T / 2000, np.eye(plain.sum()), atol=0.12)
    # A curve that lies on the limit is as often above it as below.
    np.testing.assert_allclose(within.mean(axis=0), 0.5, atol=0.04)


def weighted_sum(problem, mode):
    """Of every output, rate and R0, with its gradient."""
    z, op = pt.dvector(), OdeSolution(problem)
    total = (op(z) * np.random.default_rng(1).normal(size=op.shape)).sum()
    return pytensor.function([z], [total, pytensor.grad(total, z)], mode=mode)


def test_the_gradient_of_the_whole_solution_is_exact():
    problem = problem_of("cascade")
    function, z = weighted_sum(problem, UNCOMPILED), some_z(problem)
    np.testing.assert_allclose(function(z)[1], approx_fprime(z, lambda at: function(at)[0], 1e-7), atol=1e-4)
    with pytest.raises(AssertionError, match="SpecifyShape"):
        function(z[1:])


@pytest.mark.filterwarnings("error:Numba will use object mode")
def test_numba_gives_the_same_here_and_from_a_pickle_in_another_process():
    problem = problem_of("viral_load")
    z, compiled = some_z(problem), weighted_sum(problem, "NUMBA")
    expected = np.hstack(weighted_sum(problem, UNCOMPILED)(z))
    np.testing.assert_allclose(np.hstack(compiled(z)), expected)
    program = (
        "import pickle, sys; function, z, _ = pickle.load(sys.stdin.buffer); "
        "sys.stdout.buffer.write(pickle.dumps(function(z)))"
    )
    sent = cloudpickle.dumps((compiled, z, named_model(problem)))
    run = subprocess.run([sys.executable, "-c", program], input=sent, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
    np.testing.assert_allclose(np.hstack(pickle.loads(run.stdout)), expected)


@slow
def test_the_documented_study_is_sampled_and_moves_the_fit(kenya_fit, monkeypatch):
    monkeypatch.chdir(ROOT)
    made = {}
    exec(documented("python.md", "PyMC"), made)
    assert made["trace"]["sample_stats"]["diverging"].mean() < 0.005
    # The study's likelihood reweights the fast path's draws to the same posterior.
    run = kenya_fit("viral_load")[0].trajectories()
    before = run.indicator("incidence")[:, list(run.problem.years).index(2018)]
    weights = stats.poisson.pmf(21, 9 * before)
    assert weights.sum() ** 2 / (weights**2).sum() > 500, "too few draws carry the weight to be a reference"
    reweighted = np.average(before, weights=weights)
    after = made["trace"]["posterior"]["incidence"].sel(year=2018).mean().item()
    assert abs(after - reweighted) < 0.2 * before.std() < 0.5 * abs(after - before.mean())
    assert made["predicted"]["posterior_predictive"]["cohort"].mean() == pytest.approx(9 * after, rel=0.05)


def test_mistakes():
    with pytest.raises(hivfit.HivfitError, match="Did you mean 'seed'"):
        hivfit.pymc_model(pd.concat(TABLES), sed=1)
    with pytest.raises(hivfit.HivfitError, match="only a limit"):
        hivfit.pymc_model(synthetic.table(["<0.1"] * 9))

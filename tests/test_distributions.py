"""Each likelihood against SciPy's, by every route that uses it. The series are synthetic."""

from dataclasses import replace

import numpy as np
import pymc as pm
import pytest
import synthetic
from scipy import stats
from scipy.optimize import approx_fprime
from test_pymc_model import function_of, point_at

from hivfit.errors import HivfitError
from hivfit.inference.compiled import routines
from hivfit.inference.least_squares.optimum import least_squares
from hivfit.inference.likelihoods.series_terms import Terms
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.trajectories import Trajectories
from hivfit.inference.sampling.named_model import named_model
from hivfit.inference.storage.stored_problem import problem_from, problem_record
from hivfit.models import load_model
from hivfit.settings import FitSettings

COUNTS = [0, "<40", 25, 31, 44, 52, 47, 38]
DATA = synthetic.data(
    synthetic.table([3.1, 5.9, 5.2, 4.4], years=[1992, 1997, 2004, 2012], kind="survey", bounds=0.2),
    synthetic.table(COUNTS, indicator="aids_deaths"),
    synthetic.table([8000] * 30, indicator="population"),
)


def problem_with(**likelihood):
    return build_problem(load_model("viral_load"), DATA, FitSettings(starts=1, likelihood=likelihood))


def scipys(problem, z, deaths):
    """The surveys as binomial samples, and the deaths by `deaths`, a frozen distribution for each mean."""
    run, (surveys, counts) = Trajectories.of(problem, z), problem.series
    share, mean = run.expected(surveys)[0], run.expected(counts)[0] * counts.divisor
    positives = surveys.values / 100 * surveys.sizes
    # A beta density is a binomial chance that takes fractional counts.
    sampled = stats.beta.logpdf(share, positives + 1, surveys.sizes - positives + 1) - np.log1p(surveys.sizes)
    terms = Terms.of(counts)
    censored = stats.norm.logcdf(
        (terms.offset[-1] - np.log(mean[1] / counts.divisor[1])) * terms.whitening[-1, -1]
    )
    return sampled.sum() + deaths(np.delete(mean, 1)).logpmf([0, *COUNTS[2:]]).sum() + censored


CASES = {
    "poisson": ({}, stats.poisson),
    "negative_binomial": ({"dispersion": 7}, lambda mean: stats.nbinom(7, 7 / (7 + mean))),
}


@pytest.fixture(scope="module", params=CASES)
def case(request):
    settings, deaths = CASES[request.param]
    return problem_with(
        distributions={"prevalence": "binomial", "aids_deaths": request.param}, **settings
    ), deaths


def test_least_squares_the_sampler_and_the_stored_density_are_scipys(case):
    problem, deaths = case
    found = []
    for z in np.random.default_rng(3).normal(0, 0.3, (2, len(problem.variables))):
        run, gradient, expected = Trajectories.of(problem, z), np.zeros(len(z)), scipys(problem, z, deaths)
        stored = sum(Terms.of(one).log_density(run.expected(one))[0] for one in problem.series)
        assert stored == pytest.approx(expected)
        sampled, residuals = (
            routines.log_density(problem.handle, z, gradient) + z @ z / 2,
            problem.residuals(z),
        )
        found.append([sampled - expected, -0.5 * np.sum(residuals[: -len(z)] ** 2) - expected])
        slopes = approx_fprime(z, lambda at: scipys(problem, at, deaths), 1e-7)
        np.testing.assert_allclose(gradient + z, slopes, rtol=1e-3, atol=1e-3)
        np.testing.assert_allclose(-residuals @ problem.jacobian(z), gradient, rtol=1e-7, atol=1e-7)
    np.testing.assert_allclose(*found, atol=1e-6)


def test_pymc_has_the_same_density_and_can_draw(case):
    problem, deaths = case
    model, z = named_model(problem), np.full(len(problem.variables), 0.1)
    point, slopes = point_at(problem, model, z)
    (found,) = function_of(model, [model.logp()])(**point)
    assert found + np.log(slopes).sum() == pytest.approx(
        scipys(problem, z, deaths) + stats.norm.logpdf(z).sum()
    )
    counts = pm.draw(model["aids_deaths_observed"], random_seed=1, mode="FAST_COMPILE")
    assert counts.shape == (7,) and np.all(counts == counts.round())


def test_replicates_have_each_distributions_mean_and_variance(case):
    problem, deaths = case
    run, rng = Trajectories.of(problem, least_squares(problem)[0].z), np.random.default_rng(0)
    surveys, counts = problem.series
    shares, people = (Terms.of(s).replicate(run.expected(s).repeat(20_000, 0), rng) for s in problem.series)
    share, expected = run.expected(surveys)[0], deaths(run.expected(counts)[0] * counts.divisor)
    np.testing.assert_allclose([people.mean(0), people.var(0)], expected.stats(), rtol=0.06)
    np.testing.assert_allclose(shares.std(0), 100 * np.sqrt(share * (1 - share) / surveys.sizes), rtol=0.03)


@pytest.mark.parametrize(
    ("bound", "means"), [("<5", [2, 4, 6, 8]), ("<40", [25, 38, 50]), (">20", [15, 21, 30])]
)
def test_a_censored_count_has_nearly_the_chance_that_its_distribution_gives(case, bound, means):
    problem, deaths = case
    count, side = int(bound[1:]), np.array([-1 if bound[0] == "<" else 1])
    series = problem.series[1]
    first = {name: value[:1] for name, value in vars(series).items() if isinstance(value, np.ndarray)}
    alone = replace(series, **first | {"values": np.array([float(count)]), "censor": side})
    found = np.exp(Terms.of(alone).log_density(np.array(means)[:, None] / alone.divisor))
    expected = deaths(np.array(means))
    np.testing.assert_allclose(found, expected.cdf(count - 1) if side < 0 else expected.sf(count), atol=0.035)


def test_a_stored_problem_keeps_its_distributions(case):
    problem = case[0]
    stored = problem_from(problem_record(problem), problem.model, problem.data, problem.settings)
    z = np.full(len(problem.variables), 0.2)
    np.testing.assert_array_equal(stored.residuals(z), problem.residuals(z))


@pytest.mark.parametrize(
    ("likelihood", "message"),
    [
        ({"distributions": {"prevalence": "poisson"}}, "cannot be poisson. Choose from: normal, binomial"),
        ({"distributions": {"aids_deaths": "binomial"}}, "cannot be binomial"),
        ({"distributions": {"aids_death": "poisson"}}, "Did you mean 'aids_deaths'"),
        ({"dispersion": 5}, "acts only on a negative binomial"),
    ],
)
def test_a_distribution_that_cannot_act_is_refused(likelihood, message):
    with pytest.raises(HivfitError, match=message):
        problem_with(**likelihood)


def test_a_distribution_with_no_series_to_act_on_has_a_note():
    notes = problem_with(distributions={"plhiv": "poisson"}).notes
    assert any("poisson likelihood for plhiv has no effect" in note for note in notes)

"""Feedback on transmission changes the sampler's variables, and not the posterior."""

from dataclasses import replace

import numpy as np
import pytest

from hivfit.inference.compiled import routines
from hivfit.inference.least_squares.optimum import least_squares
from hivfit.inference.problem.building import build_problem
from hivfit.inference.sampling.feedback import Stabilised
from hivfit.models import load_model
from hivfit.settings import FitSettings


def slopes(function, at):
    return np.transpose([(function(at + s) - function(at - s)) / 2e-6 for s in 1e-6 * np.eye(len(at))])


@pytest.fixture(scope="module")
def fitted(kenya_with_strata):
    problem = build_problem(load_model("structured"), kenya_with_strata, FitSettings(starts=1))
    return problem, least_squares(problem)[0].z


@pytest.fixture(scope="module", params=[None, 2033])
def case(fitted, request):
    """Stabilised at the mode, and a point away from it."""
    problem = replace(fitted[0], horizon=request.param)
    mode = np.pad(fitted[1], (0, len(problem.variables) - len(fitted[1])))
    return Stabilised.at(problem, mode), mode, mode + np.random.default_rng(0).normal(0, 0.3, len(mode))


def test_a_solve_with_feedback_is_that_of_its_z_with_none(case):
    target, mode, v = case
    np.testing.assert_allclose(target.z(mode), mode, atol=1e-9)
    assert np.abs(target.z(v) - v).max() > 0.1
    np.testing.assert_allclose(target.residuals(v), target.problem.residuals(target.z(v)), atol=1e-7)


def test_feedback_keeps_volume(case):
    target, _, v = case
    assert np.linalg.det(slopes(target.z, v)) == pytest.approx(1, rel=1e-5)


def test_the_gradient_through_feedback_is_that_of_finite_differences(case):
    (target, _, v), problem = case, case[0].problem

    def log_posterior(at):
        return -0.5 * np.sum(problem.residuals(target.z(at)) ** 2)

    gradient, residuals, expected = np.zeros(len(v)), target.residuals(v), slopes(log_posterior, v)
    routines.log_density(target.handle, v, gradient)
    np.testing.assert_allclose(gradient, expected, rtol=1e-4, atol=1e-2)
    np.testing.assert_allclose(
        target.weighted_jacobian(v, -residuals[None])[0], expected, rtol=1e-4, atol=1e-2
    )


def test_an_early_change_in_transmission_hardly_moves_the_last_years_infections(case):
    target, mode, _ = case
    nudged = mode + 1e-4 * np.equal(target.problem.variables, "R0")
    without, steered = (
        (routines.signals(one.handle, nudged) - routines.signals(one.handle, mode))[-1] / 1e-4
        for one in (target.problem, target)
    )
    assert abs(steered) < 1 < without and abs(steered) < without / 10


@pytest.mark.parametrize(("model", "dynamics"), [("cascade", {}), ("structured", {"dynamics": "constant"})])
def test_with_no_strata_or_no_walk_there_is_no_feedback(kenya_with_strata, model, dynamics):
    problem = build_problem(load_model(model), kenya_with_strata, FitSettings(**dynamics))
    v = np.full(len(problem.variables), 0.1)
    target = Stabilised.at(problem, 0 * v)
    np.testing.assert_array_equal(target.z(v), v)
    np.testing.assert_array_equal(target.residuals(v), problem.residuals(v))

"""A narrow, curved ridge is learnt, on a problem whose answers are known."""

from functools import partial

import numpy as np
import nutpie
import pytest
from scipy.integrate import quad

from hivfit.as_written.python_density import nutpie_model
from hivfit.inference.sampling.bending import NEAR_REACH, bent_axes
from hivfit.inference.sampling.coordinates import Coordinates
from hivfit.inference.sampling.ridge import Ridge
from hivfit.inference.sampling.ridge_network import fit_to_slopes


class SaturatingRidge:
    """Its data fix z[0] at 0.1 (exp(z[1]) - 1), to within 0.001. Off that ridge they level out, as a share does."""

    def residuals(self, z):
        return np.append(40 * np.arcsinh(25 * (z[0] - 0.1 * np.expm1(z[1]))), z)

    def jacobian(self, z):
        slope = 1000 / np.hypot(1, 25 * (z[0] - 0.1 * np.expm1(z[1])))
        return np.vstack([slope * np.r_[1, -0.1 * np.exp(z[1]), np.zeros(len(z) - 2)], np.eye(len(z))])

    def weighted_jacobian(self, z, weights):
        return weights @ self.jacobian(z)


def parabolas_at_mode(problem):
    mode = np.zeros(10)
    return Coordinates(mode, *bent_axes(problem.jacobian(mode), problem.weighted_jacobian, mode, NEAR_REACH))


def test_a_ridge_is_learnt_where_the_parabola_misses_it_by_many_deviations():
    problem, start, rng = SaturatingRidge(), parabolas_at_mode(SaturatingRidge()), np.random.default_rng(0)
    ridge, unseen = Ridge(problem, start, rng), rng.standard_normal((500, 10))
    followed = [problem.residuals(z)[0] for z in ridge.followed(unseen)]
    assert len(followed) > 450 and np.std(followed) == pytest.approx(1, abs=0.25)
    learnt = ridge.learn(rng.standard_normal((400, 10)), rng)
    before, after = (np.abs([problem.residuals(z)[0] for z in one.z(unseen)]) for one in (start, learnt))
    # On the ridge itself, the residual is standard normal.
    assert np.quantile(before, 0.9) > 30 and np.quantile(after, 0.9) < 3


def test_the_network_learns_from_slopes_a_function_that_no_parabola_follows():
    rng, direction = np.random.default_rng(0), np.array([0.6, -0.8, 0, 0, 0])
    seen, unseen = rng.standard_normal((2, 300, 5))
    network, parabolas = fit_to_slopes(seen, 20 * np.cos(seen @ direction)[None, :, None] * direction, rng)
    errors = (
        network.hidden(unseen) @ network.shifts[0]
        + np.sum(unseen @ parabolas[0] * unseen, axis=1)
        - 20 * np.sin(unseen @ direction)
    )
    assert np.median(np.abs(errors - np.median(errors))) < 0.2


class CurvedFunnel(SaturatingRidge):
    """The same ridge, to within 0.001 exp(z[1] / 2)."""

    def residuals(self, z):
        return np.append(1000 * np.exp(-z[1] / 2) * (z[0] - 0.1 * np.expm1(z[1])), z)

    def jacobian(self, z):
        along = -0.1 * np.exp(z[1]) - (z[0] - 0.1 * np.expm1(z[1])) / 2
        return np.vstack([1000 * np.exp(-z[1] / 2) * np.r_[1, along, np.zeros(len(z) - 2)], np.eye(len(z))])


def test_draws_in_a_learnt_funnel_have_the_moments_that_quadrature_gives():
    problem, rng = CurvedFunnel(), np.random.default_rng(0)
    learnt = Ridge(problem, parabolas_at_mode(problem), rng, 1).learn(
        1.3 * rng.standard_normal((600, 10)), rng
    )

    def in_z(z):
        residuals = problem.residuals(z)
        return -0.5 * residuals @ residuals, -residuals @ problem.jacobian(z)

    def along_ridge(x, power):
        return x**power * np.exp(x / 2 - 0.5 * x**2 - 0.5 * (0.1 * np.expm1(x)) ** 2)

    mass, first, second = (quad(along_ridge, -8, 8, args=(power,))[0] for power in range(3))
    model = nutpie_model(10, partial(learnt.density, of_z=in_z))
    trace = nutpie.sample(model, chains=1, tune=200, draws=2000, seed=1, progress_bar=False)
    u = trace["posterior"]["u"].to_numpy()[0]
    z = learnt.z(u)
    assert z[:, 1].mean() == pytest.approx(first / mass, abs=0.1)
    assert np.mean(z[:, 1] ** 2) == pytest.approx(second / mass, abs=0.15)
    widths = np.log(np.abs(learnt.z(u + np.eye(10)[0]) - z)[:, 0])
    assert np.polyfit(z[:, 1], widths, 1)[0] == pytest.approx(0.5, abs=0.1)

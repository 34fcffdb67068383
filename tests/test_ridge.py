"""A narrow, curved ridge is learnt or solved for, on a problem whose answers are known."""

import numpy as np
import nutpie
import pytest
from scipy.integrate import quad
from scipy.optimize import approx_fprime

from hivfit.inference.sampling.bending import NEAR_REACH, bent_axes
from hivfit.inference.sampling.coordinates import Coordinates
from hivfit.inference.sampling.python_density import nutpie_model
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
        return weights @ self.jacobian(z)[:1]


def parabolas_at_mode():
    problem, mode = SaturatingRidge(), np.zeros(10)
    return Coordinates(mode, *bent_axes(problem.jacobian(mode), problem.weighted_jacobian, mode, NEAR_REACH))


def test_a_ridge_is_learnt_where_the_parabola_misses_it_by_many_deviations():
    problem, start, rng = SaturatingRidge(), parabolas_at_mode(), np.random.default_rng(0)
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
        network.at(unseen)[:, 0]
        + np.sum(unseen @ parabolas[0] * unseen, axis=1)
        - 20 * np.sin(unseen @ direction)
    )
    assert np.median(np.abs(errors - np.median(errors))) < 0.2


@pytest.fixture
def exact():
    return Ridge(SaturatingRidge(), parabolas_at_mode(), np.random.default_rng(0)).exact(SaturatingRidge())


def test_the_exact_ridge_is_found_from_hundreds_of_deviations_away(exact):
    u = 1.3 * np.random.default_rng(1).standard_normal((300, 10))
    u[:, 0] = 0

    def misses(z):
        return 1000 * np.abs(z[:, 0] - 0.1 * np.expm1(z[:, 1]))

    assert misses(exact.learnt.z(u)).max() > 300 and misses(exact.z(u)).max() < 0.01


def test_the_exact_ridge_keeps_volume_and_has_the_gradient_of_its_density(exact):
    for u in np.random.default_rng(2).standard_normal((5, 10)):
        volume = np.linalg.det(approx_fprime(u, exact.z, 1e-6))
        assert volume == pytest.approx(np.linalg.det(exact.learnt.axes), rel=1e-3)
        value, gradient = exact.log_density(u)
        assert value == pytest.approx(-0.5 * np.sum(SaturatingRidge().residuals(exact.z(u)) ** 2))
        differences = approx_fprime(u, lambda near: exact.log_density(near)[0], 1e-6)
        np.testing.assert_allclose(gradient, differences, atol=0.02)


def test_draws_on_the_exact_ridge_have_the_mean_that_quadrature_gives(exact):
    def along_ridge(x, power):
        return x**power * np.exp(-0.5 * x**2 - 0.5 * (0.1 * np.expm1(x)) ** 2)

    mass, first, second = (quad(along_ridge, -8, 8, args=(power,))[0] for power in range(3))
    model = nutpie_model(10, exact.log_density)
    trace = nutpie.sample(model, chains=1, tune=100, draws=1000, seed=1, progress_bar=False)
    z = exact.z(trace["posterior"]["u"].to_numpy()[0])
    assert z[:, 1].mean() == pytest.approx(first / mass, abs=0.1)
    assert np.mean(z[:, 1] ** 2) == pytest.approx(second / mass, abs=0.15)
    assert np.std(z[:, 0] - 0.1 * np.expm1(z[:, 1])) == pytest.approx(0.001, rel=0.1)

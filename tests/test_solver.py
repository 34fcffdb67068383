from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import paper_equations
import pytest
import synthetic
from scipy.integrate import solve_ivp

from hivfit.engine import driver
from hivfit.engine.kernel import compile_kernel
from hivfit.inference.compiled import routines
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.trajectories import Trajectories
from hivfit.inference.sampling.accuracy import with_finer_steps
from hivfit.models import load_model
from hivfit.models.registry import PUBLISHED, UNSTRATIFIED
from hivfit.settings import FitSettings

YEARS = 45


def compiled_path(name, resolution, **changes):
    model = load_model(name)
    values = {key: p.published for key, p in model.parameters.items()} | changes
    start = np.array([state.initial for state in model.states.values()])
    rates = np.tile(list(values.values()), (YEARS, 1))
    path = driver.integrate(compile_kernel(model), start, rates, np.array([float(resolution)]))[0][
        :, : len(start)
    ]
    return path / path.sum(axis=1, keepdims=True) if model.fractions else path


def scipy_path(name, **changes):
    model = load_model(name)
    p = SimpleNamespace(**{key: p.published for key, p in model.parameters.items()} | changes)
    start = [state.initial for state in model.states.values()]
    equations = getattr(paper_equations, name)
    options = {"method": "DOP853", "t_eval": np.arange(YEARS + 1), "rtol": 1e-12, "atol": 1e-14}
    return solve_ivp(lambda _, x: equations(x, p), (0, YEARS), start, **options).y.T


def central_differences(function, x, step=1e-6):
    return np.transpose([(function(x + h) - function(x - h)) / (2 * step) for h in step * np.eye(len(x))])


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_values_give_the_papers_trajectories(name):
    np.testing.assert_allclose(compiled_path(name, 10), scipy_path(name), rtol=1e-5, atol=1e-9)


def test_treatment_terms_match_the_paper_too():
    controls = {"tau_c": 0.2, "tau_w": 0.3, "tau_x": 0.1, "tau_y": 0.4, "tau_z": 0.5}
    name = "treatment_condom"
    np.testing.assert_allclose(compiled_path(name, 10, **controls), scipy_path(name, **controls), rtol=1e-5)


def test_error_falls_with_the_fourth_power_of_the_step():
    exact = scipy_path("drug_resistance")
    coarse, fine = (np.abs(compiled_path("drug_resistance", r) - exact).max() for r in (4, 8))
    assert 13 < coarse / fine < 20


def test_fast_rates_get_more_steps_by_themselves():
    name = "staged_screening"
    np.testing.assert_allclose(compiled_path(name, 0.7, phi_2=80.0), scipy_path(name, phi_2=80.0), rtol=1e-3)


def test_finer_steps_go_to_the_years_that_need_them(kenya):
    coarse = build_problem(load_model("cascade"), kenya, FitSettings())
    coarse = replace(coarse, resolution=(0.4,))
    z = np.random.default_rng(4).normal(size=(20, len(coarse.variables)))
    finer = with_finer_steps(coarse, z)

    def error(problem):
        used, exact = Trajectories.of(problem, z), Trajectories.of(replace(problem, resolution=(30.0,)), z)
        return max(
            np.abs(used.output(s.output, s.years) / exact.output(s.output, s.years) - 1).max()
            for s in problem.series
        )

    assert error(finer) < 0.001 < error(coarse)
    assert min(finer.resolution) < 0.5 * max(finer.resolution)


def test_rates_too_fast_to_follow_give_nan_not_a_number_that_looks_right():
    assert np.isnan(compiled_path("staged_screening", 1, phi_2=1e9)[-1]).all()


@pytest.mark.parametrize("name", UNSTRATIFIED)
def test_gradients_match_finite_differences(name, kenya):
    table = kenya.table()
    table.loc[(table.indicator == "prevalence") & (table.year < 1993), "estimate"] = "<7"
    table.loc[(table.indicator == "art_coverage") & (table.year > 2022), "estimate"] = ">85"
    problem = build_problem(load_model(name), synthetic.data(table), FitSettings())
    z = np.random.default_rng(1).normal(0, 0.5, len(problem.variables))
    expected = central_differences(problem.residuals, z)
    np.testing.assert_allclose(problem.jacobian(z), expected, rtol=1e-5, atol=1e-6)

    gradient = np.zeros(len(z))
    value = routines.log_density(problem.handle, z, gradient)
    errors = problem.residuals(z)
    assert value == pytest.approx(-0.5 * errors @ errors)
    np.testing.assert_allclose(gradient, -errors @ expected, rtol=1e-5, atol=1e-4)


def test_gradient_reaches_a_freed_demographic_rate(kenya):
    options = FitSettings(
        priors={"sigma_S": {"median": 0.06, "spread": 0.3}, "b": {"median": 0.03, "spread": 0.3}}
    )
    problem = build_problem(load_model("treatment_condom"), kenya, options)
    z = np.full(len(problem.variables), 0.3)
    np.testing.assert_allclose(
        problem.jacobian(z), central_differences(problem.residuals, z), rtol=1e-5, atol=1e-6
    )


@pytest.mark.parametrize("name", UNSTRATIFIED)
def test_the_sampled_r0_is_the_models_r0(name, kenya):
    problem = build_problem(load_model(name), kenya, FitSettings(pooled_priors=False))
    z = np.random.default_rng(2).normal(size=(20, len(problem.variables)))
    expected = 4 * np.exp(0.5 * z[:, problem.variables.index("R0")])
    np.testing.assert_allclose(Trajectories.of(problem, z).r0(), expected)


def test_a_longer_horizon_leaves_the_fitted_years_alone(kenya):
    problem = build_problem(load_model("viral_load"), kenya, FitSettings())
    longer = replace(problem, horizon=2040)
    z = np.random.default_rng(3).normal(size=len(longer.variables))
    short = Trajectories.of(problem, z[: len(problem.variables)]).outputs
    np.testing.assert_allclose(Trajectories.of(longer, z).outputs[:, : short.shape[1]], short)

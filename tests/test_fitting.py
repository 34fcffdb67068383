import copy
import json
import pickle
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import arviz
import numpy as np
import paper_equations
import pytest
import synthetic
import xarray as xr
from scipy.integrate import solve_ivp
from scipy.optimize import approx_fprime

import hivfit
from hivfit.assessment.summary import summarise
from hivfit.errors import HivfitError
from hivfit.inference.least_squares import optimum
from hivfit.inference.least_squares.point_fit import point_fit
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.trajectories import Trajectories
from hivfit.inference.sampling import nuts
from hivfit.inference.sampling.bayes import bayesian_fit
from hivfit.inference.sampling.coordinates import Coordinates
from hivfit.inference.sampling.diagnostics import diagnose
from hivfit.inference.sampling.feedback import Stabilised
from hivfit.inference.sampling.graph import fast_model
from hivfit.inference.sampling.ridge import Ridge
from hivfit.inference.sampling.verdict import Diagnostics
from hivfit.inference.storage.netcdf import as_netcdf
from hivfit.inference.storage.result import load_fit, load_new_fit
from hivfit.models import Prior, load_model
from hivfit.models.registry import UNSTRATIFIED
from hivfit.settings import FitSettings

MODEL = load_model("viral_load")
QUICK = {"chains": 2, "tune": 100, "draws": 60, "retries": 0}


def fit(data, **options):
    settings = FitSettings(**options)
    point = point_fit(MODEL, data, settings)
    return bayesian_fit(MODEL, data, settings, point), point


def test_both_fits_recover_known_parameters_from_scipys_simulation():
    known = {
        "rho": 0.97,
        "theta_1": 0,
        "theta_2": 0.2,
        "theta_3": 0.3,
        "alpha": 0.01,
        "omega": 0.4,
        "psi": 0.3,
        "eta": 0.6,
        # Prevalence alone shows beta - delta, and not each of them.
        "delta": 0.11,
    }
    truth = SimpleNamespace(**known, beta=0.36, Lambda=0.07, mu=0.019, dropout=0)
    start = [0.996, 0.004, 0, 0, 0, 0, 0]
    path = solve_ivp(
        lambda _, x: paper_equations.repaired_viral_load(x, truth),
        (0, 45),
        start,
        t_eval=np.arange(1, 46),
        rtol=1e-9,
    ).y
    table = synthetic.table(100 * path[1] / path[:5].sum(axis=0), bounds=0.05)
    result, point = fit(
        synthetic.data(table),
        dynamics="constant",
        fixed=known,
        priors={"Lambda": {"median": 0.04, "spread": 0.7}},
    )
    assert result.status == point["status"] == "ok"
    r0 = truth.beta / (truth.delta + truth.mu - truth.Lambda * (1 - truth.rho))
    for name, value in {"beta": 0.36, "Lambda": 0.07, "R0": r0, "initial_prevalence": 0.4}.items():
        draws = result.idata["posterior"][name].to_numpy()
        assert np.quantile(draws, 0.025) < value < np.quantile(draws, 0.975)
        assert np.median(draws) == pytest.approx(value, rel=0.05)
        assert point["parameters"][name]["value"] == pytest.approx(value, rel=0.05)
        assert point["parameters"][name]["stderr"] == pytest.approx(draws.std(), rel=0.2)


@pytest.mark.parametrize("name", UNSTRATIFIED)
def test_every_model_converges_on_kenya_and_follows_its_prevalence(name, kenya_fit):
    diagnostics = summarise(*kenya_fit(name))["diagnostics"].iloc[0]
    assert diagnostics["status"] == "ok"
    assert diagnostics["prevalence_error"] < 0.1 and diagnostics["within_bounds"] >= 0.9


@pytest.fixture(scope="module")
def framed(kenya):
    problem = build_problem(load_model("cascade"), kenya, FitSettings(starts=1))
    return problem, Coordinates.at(problem, optimum.least_squares(problem)[0].z)


def test_the_pymc_model_has_the_least_squares_objective(framed):
    problem, coordinates = framed
    size = len(problem.variables)
    model = fast_model(nuts.addresses(problem.handle, coordinates), coordinates.rows(), size + 2)
    whole = np.random.default_rng(1).standard_normal(size + 2)
    u, spare = whole[:size], whole[size:]
    residuals = problem.residuals(coordinates.z(u))
    expected = -0.5 * (residuals @ residuals + spare @ spare)
    assert model.compile_logp(mode="FAST_COMPILE")({"u": whole}) == pytest.approx(expected)
    # Central differences of a quadratic map are exact.
    slopes = (coordinates.z(u + np.eye(size)) - coordinates.z(u - np.eye(size))).T / 2
    np.testing.assert_allclose(
        model.compile_dlogp(mode="FAST_COMPILE")({"u": whole}),
        [*(-residuals @ problem.jacobian(coordinates.z(u)) @ slopes), *-spare],
    )


def test_a_learnt_ridge_keeps_the_posterior_exact(framed):
    problem, start = framed
    rng, size = np.random.default_rng(3), len(problem.variables)
    coordinates = Ridge(problem, start, rng).learn(rng.standard_normal((150, size)), rng)
    network = coordinates.network
    assert np.abs(network.shifts).max() > 0 and np.abs(network.log_widths).max() > 0
    model = fast_model(nuts.addresses(problem.handle, coordinates), coordinates.rows(), size)

    def expected(u):
        """With the change of volume, from the determinant of the map's own slopes."""
        residuals, step = problem.residuals(coordinates.z(u)), 1e-3 * np.eye(size)
        slopes = (coordinates.z(u + step) - coordinates.z(u - step)).T / 2e-3
        return -0.5 * residuals @ residuals + np.linalg.slogdet(np.linalg.solve(start.axes, slopes))[1]

    u = rng.standard_normal(size)
    assert model.compile_logp(mode="FAST_COMPILE")({"u": u}) == pytest.approx(expected(u))
    differences = [(expected(u + step) - expected(u - step)) / 2e-4 for step in 1e-4 * np.eye(size)]
    gradient = model.compile_dlogp(mode="FAST_COMPILE")({"u": u})
    np.testing.assert_allclose(gradient, differences, rtol=1e-4, atol=1e-4)


def test_the_frame_keeps_volume_and_straightens_the_posterior(framed):
    problem, coordinates = framed
    points = np.random.default_rng(2).standard_normal((200, len(coordinates.centre)))
    for u in points[:3]:
        assert np.linalg.det(approx_fprime(u, coordinates.z)) == pytest.approx(
            np.linalg.det(coordinates.axes), rel=1e-4
        )

    def departure_from_normal(one):
        return np.std([np.sum(problem.residuals(one.z(u)) ** 2) - u @ u for u in points])

    assert departure_from_normal(coordinates) < 0.7 * departure_from_normal(
        replace(coordinates, bends=0 * coordinates.bends)
    )


def test_the_same_seed_gives_the_same_numbers_and_another_does_not(kenya):
    first, again, other = (fit(kenya, seed=seed, sampler=QUICK)[0].idata for seed in (1, 1, 2))
    assert first.identical(again)
    assert not np.allclose(first["posterior"]["R0"], other["posterior"]["R0"])


def test_a_short_run_is_retried_then_marked_in_every_table(kenya):
    result, point = fit(kenya, sampler=QUICK | {"retries": 1})
    assert result.diagnostics["attempts"] == 2 and result.status.startswith("not converged")
    assert all((table["status"] == result.status).all() for table in summarise(result, point).values())


def test_an_impossible_fit_is_marked_and_still_saved(tmp_path):
    result, point = fit(synthetic.data(synthetic.table(["<0.1"] * 9)))
    result.save(tmp_path / "fit.nc")
    assert load_fit(tmp_path / "fit.nc").status.startswith("failed: prevalence is only a limit")
    assert list(summarise(result, point)) == ["diagnostics"]


@pytest.mark.parametrize(
    "fault",
    [
        {"rhat_max": 1.02},
        {"rhat_max": np.nan},
        {"ess_bulk_min": 399},
        {"ess_tail_min": 399},
        {"divergences": 5},
        {"solver_error": 0.01},
    ],
)
def test_each_diagnostic_can_fail_a_fit(fault):
    good = Diagnostics(1.01, 400, 400, 4, 4000, 0)
    assert good.status == "ok" and replace(good, **fault).status != "ok"


def test_a_stuck_chain_is_caught(kenya_fit):
    result = kenya_fit("viral_load")[0]
    z = result.idata["posterior"]["z"].to_numpy().copy()
    z[0, :, 1] += 1
    assert "R-hat" in diagnose(result.problem, z, np.zeros(1)).status


def test_least_squares_says_why_it_has_no_standard_errors(kenya, monkeypatch):
    monkeypatch.setattr(optimum, "BOUND", 0.5)
    point = point_fit(MODEL, kenya, FitSettings())
    assert "reached the bound" in point["no_stderr_because"] and point["parameters"]["R0"]["stderr"] is None


def test_the_workflows_file_is_what_xarray_would_write(kenya_fit, tmp_path):
    fit, (ours, theirs) = kenya_fit("viral_load")[0], (tmp_path / "ours.nc", tmp_path / "theirs.nc")
    ours.write_bytes(as_netcdf(fit.idata))
    fit.save(theirs)
    expected = load_fit(theirs).idata
    for found in (load_fit(ours).idata, load_new_fit(ours, fit.model).idata):
        xr.testing.assert_identical(found, expected)
        for name, group in expected.children.items():
            kinds = [
                [(key, one.dtype.kind) for key, one in own.data_vars.items()] for own in (found[name], group)
            ]
            assert kinds[0] == kinds[1]
    assert list(load_new_fit(ours, fit.model, ["posterior"]).idata.children) == ["posterior"]
    assert arviz.from_netcdf(ours)["sample_stats"]["diverging"].dtype == bool


def test_the_draws_do_not_depend_on_the_cores(framed):
    options = {"low_rank": False, "chains": 3, "tune": 30, "draws": 20, "seed": 1, "maxdepth": 4}
    problem, coordinates = framed
    target = Stabilised.at(problem, coordinates.centre)
    one, two = (nuts.run_nuts(target, coordinates, cores=cores, **options).z for cores in (1, 2))
    np.testing.assert_array_equal(one, two)


def test_the_searchs_jacobian_is_near_the_exact_one(framed):
    problem, coordinates = framed
    exact = problem.jacobian(coordinates.centre)
    np.testing.assert_allclose(
        problem.differenced_jacobian(coordinates.centre), exact, atol=1e-5 * np.abs(exact).max()
    )


def test_a_saved_fit_opens_in_arviz_and_stands_alone(kenya_fit, tmp_path):
    result, path = kenya_fit("viral_load")[0], tmp_path / "posterior.nc"
    result.save(path)
    opened = arviz.from_netcdf(path)
    for group in ("posterior", "prior", "prior_predictive", "posterior_predictive"):
        assert "draw" in opened[group].dims
    assert arviz.summary(opened, var_names=["R0"]).shape[0] == 1
    loaded = load_fit(path)
    assert loaded.idata.attrs["format_version"] == 4 and "pymc" in json.loads(loaded.idata.attrs["versions"])
    np.testing.assert_array_equal(loaded.trajectories(draws=9).outputs, result.trajectories(draws=9).outputs)


def test_a_damaged_or_later_file_is_refused(kenya_fit, tmp_path):
    result, path = kenya_fit("viral_load")[0], tmp_path / "posterior.nc"
    later = replace(result, idata=result.idata.copy())
    later.idata.attrs = result.idata.attrs | {"format_version": 99}
    later.save(path)
    with pytest.raises(HivfitError, match="Upgrade"):
        load_fit(path)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(HivfitError, match="cannot be opened"):
        load_fit(path)


def test_other_equations_are_not_run_on_old_draws_but_other_words_and_priors_change_nothing(kenya_fit):
    result, edited = kenya_fit("viral_load")[0], MODEL.copy()
    changes = {"meaning": "Other words", "calibrated": Prior(0.09, 0.2, "")}
    edited.parameters["delta"] = replace(edited.parameters["delta"], **changes)
    assert replace(result, model=edited).trajectories(draws=1).r0() == result.trajectories(draws=1).r0()
    edited.exit(0.01)
    for model in (edited, load_model("drug_resistance")):
        with pytest.raises(HivfitError, match="has changed"):
            replace(result, model=model).trajectories()


def test_a_model_changed_after_its_first_use_is_solved_with_its_new_equations(kenya):
    model = load_model("viral_load")
    before = build_problem(model, kenya, FitSettings())
    z = np.zeros(len(before.variables))
    deaths, r0 = Trajectories.of(before, z).indicator("aids_deaths"), hivfit.analyse(model).r0
    first_year = hivfit.simulate(model, 1)["i"][1]
    model.death(model.states["i"].symbol, 0.1)
    after = Trajectories.of(build_problem(model, kenya, FitSettings()), z)
    # Untreated mortality was 0.08, and transmission is scaled to keep R0.
    assert after.indicator("aids_deaths")[0, 0] > 2 * deaths[0, 0]
    assert hivfit.analyse(model).r0 < r0 and hivfit.simulate(model, 1)["i"][1] < first_year
    np.testing.assert_array_equal(Trajectories.of(replace(before), z).indicator("aids_deaths"), deaths)
    assert hivfit.analyse("viral_load").r0 == r0


def test_a_pickled_or_copied_fit_carries_no_addresses(kenya_fit, tmp_path):
    result = kenya_fit("viral_load")[0]
    z = np.zeros(len(result.problem.variables))
    expected = result.problem.residuals(z)
    twin = copy.deepcopy(result.problem)
    assert twin.handle[3] == twin.arrays.kinds.ctypes.data != result.problem.handle[3]
    (tmp_path / "fit").write_bytes(pickle.dumps((result, z)))
    script = "import pickle; fit, z = pickle.load(open('fit', 'rb')); print(fit.problem.residuals(z).sum())"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, check=True)
    assert float(done.stdout) == pytest.approx(expected.sum())

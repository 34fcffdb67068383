"""A fit's `idata`, in whichever major version of ArviZ is installed."""

import pickle
import subprocess
import sys

import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import synthetic
import xarray as xr
from running import ROOT, documented
from scipy import stats
from scipy.special import logit

import hivfit
from hivfit.models import load_model

plot_ppc = getattr(az, "plot_ppc", None) or az.plot_ppc_dist
FIXED = {"rho": 0.97, "psi": 0.3, "eta": 0.6, "alpha": 0.013, "omega": 0.4}
FORMAT_1 = ROOT / "tests/stored/format_1/one_art_survey.nc"


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def fit():
    """Short, with a limit, a count and a series of one figure. It has more parameters than ArviZ 1 would pair."""
    tables = [
        synthetic.table(["<2.2", *synthetic.RISE_AND_FALL[1:]], bounds=0.15),
        synthetic.table([1e6] * 30, indicator="population"),
        synthetic.table([52000, 47000, 43000], years=[2005, 2010, 2015], indicator="plhiv"),
        synthetic.table([55], years=[2016], indicator="art_coverage", kind="survey", bounds=0.1),
    ]
    model = load_model("viral_load").copy()
    model.fitted_to = ("art_coverage", "plhiv")
    sampler = {"chains": 2, "tune": 100, "draws": 50, "retries": 0}
    return hivfit.fit(pd.concat(tables), model, sampler=sampler, fixed=FIXED)


def panels():
    """The text on each panel that has something drawn in it."""
    drawn = [axes for axes in plt.gcf().axes if axes.lines or axes.collections]
    return [{axes.get_title(), axes.get_xlabel(), axes.get_ylabel()} for axes in drawn]


def test_arviz_needs_no_arguments(fit):
    names = list(fit.idata["posterior"].data_vars)
    assert len(names) > 6 and list(az.summary(fit.idata).index) == names
    for plot, shown in (
        (az.plot_trace, names),
        (az.plot_pair, names[:7]),
        (plot_ppc, ["prevalence", "plhiv"]),
    ):
        plot(fit.idata)
        assert set().union(*panels()) >= set(shown)
        plt.close("all")


def test_a_loaded_fit_is_the_same_data_tree(fit, tmp_path):
    fit.save(tmp_path / "fit.nc")
    idata = hivfit.load_fit(tmp_path / "fit.nc").idata
    assert type(idata) is xr.DataTree and idata["posterior"].identical(fit.idata["posterior"])
    assert idata["posterior"]["z"].dims == ("chain", "draw", "z_name")
    assert az.summary(idata).equals(az.summary(az.from_netcdf(tmp_path / "fit.nc")))


def test_a_format_1_fit_works_in_arviz():
    idata = hivfit.load_fit(FORMAT_1).idata
    assert list(az.summary(idata).index) == [name for name in idata["posterior"].data_vars if name != "z"]
    plot_ppc(idata)
    assert "prevalence" in set().union(*panels())


def test_a_pickled_fit_works_in_arviz_in_another_process(fit):
    program = (
        "import pickle, sys; from arviz import summary; "
        "print(summary(pickle.load(sys.stdin.buffer).idata, round_to='none')['mean']['R0'])"
    )
    run = subprocess.run([sys.executable, "-c", program], input=pickle.dumps(fit), capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
    assert float(run.stdout) == pytest.approx(fit.idata["posterior"]["R0"].mean().item())


def test_the_documented_example(fit):
    made = {"fit": fit}
    exec(documented("python.md", "ArviZ"), made)
    assert "R0" in made["table"].index and len(plt.get_fignums()) == 2


def scipy_log_likelihood(series, output):
    """Of a series with one upper limit at most."""
    link = logit if series.is_share else np.log
    mean, plain, joint = link(output), series.censor == 0, series.own_covariance
    shares, among_plain = series.values / series.divisor, joint[np.ix_(plain, plain)]
    slopes = (link(shares * (1 + 1e-6)) - link(shares * (1 - 1e-6))) / (2e-6 * series.values)
    total = stats.multivariate_normal(mean[plain], among_plain).logpdf(link(shares[plain]))
    for i in np.flatnonzero(~plain):
        gain = np.linalg.solve(among_plain, joint[plain, i])
        centre = mean[i] + gain @ (link(shares) - mean)[plain]
        total += stats.norm(centre, np.sqrt(joint[i, i] - gain @ joint[plain, i])).logcdf(link(shares[i]))
    return total + np.log(slopes[plain]).sum()


def test_the_stored_densities_are_scipys(fit):
    idata, trajectories = fit.idata, fit.trajectories()
    assert {(s.is_share, s.censor.any()) for s in fit.problem.series} == {(1, 1), (1, 0), (0, 0)}
    np.testing.assert_allclose(idata["log_prior"]["z"], stats.norm.logpdf(idata["posterior"]["z"]))
    lp = stats.norm.logpdf(trajectories.z).sum(axis=1)
    for series in fit.problem.series:
        expected = [scipy_log_likelihood(series, one) for one in trajectories.expected(series)]
        whole, by_year = (idata[group][series.name] for group in ("log_likelihood", "log_likelihood_by_year"))
        assert whole.dims == ("chain", "draw")
        np.testing.assert_allclose(whole.to_numpy().ravel(), expected, atol=1e-6)
        np.testing.assert_allclose(by_year.to_numpy().sum(axis=-1), whole)
        lp += expected
    np.testing.assert_allclose(idata["sample_stats"]["lp"].to_numpy().ravel(), lp, atol=1e-6)


@pytest.mark.filterwarnings("ignore:Estimated shape parameter")
def test_each_published_value_is_one_point_for_arviz(fit):
    """With one point for a whole series, a comparison would have no standard error, and would be sure of itself."""
    found = az.loo(fit.idata, var_name="prevalence", pointwise=True)
    assert found.n_data_points == len(synthetic.RISE_AND_FALL) and found.se > 0
    series = next(one for one in fit.problem.series if one.name == "plhiv")
    means, joint = np.log(fit.trajectories().expected(series)[0]), series.own_covariance
    errors = np.log(series.values / series.divisor) - means
    given_first = stats.norm(
        joint[1, 0] / joint[0, 0] * errors[0], np.sqrt(joint[1, 1] - joint[1, 0] ** 2 / joint[0, 0])
    )
    stored = fit.idata["log_likelihood_by_year"]["plhiv"][0, 0, 1].item()
    assert stored == pytest.approx(given_first.logpdf(errors[1]) - np.log(series.values[1]))


@pytest.mark.filterwarnings("ignore:Estimated shape parameter")
def test_a_comparison_has_an_error_or_is_refused(fit, tmp_path):
    fit.save(tmp_path / "fit.nc")
    table = az.compare(
        {"made": fit.idata, "opened": az.from_netcdf(tmp_path / "fit.nc")}, var_name="prevalence"
    )
    assert (table["se"] > 0).all() and fit.idata["log_likelihood"]["prevalence"].ndim == 2
    earlier = hivfit.load_fit(ROOT / "tests/stored/synthetic_format_2.nc").idata
    with pytest.raises(hivfit.HivfitError, match="Fit it again"):
        az.loo(earlier, var_name="prevalence")


def test_lp_is_what_was_sampled_but_for_a_constant(fit):
    sampled = [-0.5 * np.sum(fit.problem.residuals(z) ** 2) for z in fit.trajectories().z]
    assert np.ptp(fit.idata["sample_stats"]["lp"].to_numpy().ravel() - sampled) < 1e-6

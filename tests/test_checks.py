"""The studies of docs/checks.md: their runner, and their summaries on inputs whose answers are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from studies.checks import fit_outcome
from studies.checks import runner as runner_module
from studies.checks.against_epp import gaps
from studies.checks.calibration import power, uniformity
from studies.checks.runner import Runner
from studies.checks.three_surveys import scores


def test_a_run_resumes_and_repeats_only_what_has_changed(tmp_path, monkeypatch, kenya):
    code, calls, broken = ["first"], [], {2010}
    monkeypatch.setattr(runner_module, "code_hash", lambda module: code[0])

    def last_year(data):
        calls.append(year := max(int(series.years[-1]) for series in data.series))
        if year in broken:
            raise KeyboardInterrupt
        return year

    def run(*years):
        calls.clear()
        units = {name: (kenya.until(year),) for name, year in zip("ab", years, strict=True)}
        return Runner(tmp_path, tmp_path).map(last_year, units)

    with pytest.raises(KeyboardInterrupt):
        run(2000, 2010)
    broken.clear()
    assert (run(2000, 2010), calls) == ({"a": 2000, "b": 2010}, [2010])
    assert (run(2001, 2010), calls) == ({"a": 2001, "b": 2010}, [2001])
    code[0] = "second"
    assert (run(2001, 2010), calls) == ({"a": 2001, "b": 2010}, [2001, 2010])
    assert len(list(tmp_path.rglob("*.pickle"))) == 2


def test_the_uniformity_test_catches_an_overconfident_sampler():
    rng = np.random.default_rng(0)
    ranks = {
        "right": rng.integers(0, 100, 100),
        "narrow": (99.9 * stats.norm.cdf(2 * rng.normal(size=100))).astype(int),
    }
    table = pd.DataFrame(ranks).melt(var_name="quantity", value_name="rank").assign(model="m", rhat_max=1.0)
    assert uniformity(table)["uniform"].tolist() == [True, False]


def test_a_right_sampler_fails_as_often_as_the_level_says():
    assert power(100, 0.05) == pytest.approx(0.05, abs=0.015)
    assert power(100, 0.05, shift=2) == 1


def test_the_scores_of_three_surveys():
    rows = pd.DataFrame({"country": ["A", "A", "B"], "median": [11, 5, 10], "converged": [True, True, False]})
    rows = rows.assign(
        priors="learnt", indicator="prevalence", published=10, lower=rows["median"] - 2, upper=12
    )
    expected = {"countries": 2, "unconverged": 1, "mean_error": 0.2, "median_ratio": 1, "held_by_95": 1}
    assert scores(rows).iloc[0][list(expected)].to_dict() == pytest.approx(expected)
    assert scores(rows.assign(upper=rows["median"] + 2))["held_by_95"].item() == pytest.approx(2 / 3)


def test_gaps_from_epp_leave_out_early_years_and_those_that_it_lacks():
    rows = pd.DataFrame({"year": [1995, 2000, 2001, 2002], "epp": [1, 8, 20, np.nan]})
    rows = rows.assign(file="f", indicator="prevalence", status="ok", median=10, lower=7, upper=13)
    expected = {"first_year": 2000, "last_year": 2001, "mean_gap": (0.25 + 0.5) / 2, "held_by_95": 0.5}
    assert gaps(rows).iloc[0][list(expected)].to_dict() == pytest.approx(expected)


def endless(*_):
    return [n * n for n in range(30_000_000) if n < 0]


def endless_in_numba(*_):
    try:
        endless()
    except TimeoutError as error:
        raise SystemError("returned a result with an exception set") from error


def broken(*_):
    raise SystemError("a fault of its own")


@pytest.mark.parametrize("fit", [endless, endless_in_numba])
def test_a_fit_that_passes_the_limit_is_stopped_and_counted(monkeypatch, kenya, fit):
    monkeypatch.setattr(fit_outcome, "MOST_CPU_SECONDS", 0.05)
    monkeypatch.setattr(fit_outcome, "default_fit", fit)
    assert fit_outcome.outcome("cascade", kenya) == {"status": "stopped", "cpu_seconds": 0.05}


def test_a_fault_within_the_limit_is_not_counted_as_a_stop(monkeypatch, kenya):
    monkeypatch.setattr(fit_outcome, "default_fit", broken)
    with pytest.raises(SystemError):
        fit_outcome.outcome("cascade", kenya)

"""Fits that each released format wrote, of synthetic data and cut to five draws a chain.

Never write these files again. If a change breaks this test, users' fits need a migration.
"""

import pytest
from running import ROOT

import hivfit
from hivfit.fitting.provenance import FORMAT_VERSION


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_fit_opens_and_gives_the_numbers_that_it_stored(version):
    fit = hivfit.load_fit(ROOT / f"tests/stored/synthetic_format_{version}.nc")
    assert fit.status == "ok" and len(fit.table) == 45
    for name, draws in fit.paths().quantities().items():
        if name in fit.idata["posterior"]:
            assert draws == pytest.approx(fit.idata["posterior"][name].to_numpy().ravel())
    assert hivfit.forecast(fit)["forecast"]["year"].max() == 2040

import os
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from hivfit.data.tidy import from_text
from hivfit.fitting.bayes import bayesian_fit
from hivfit.fitting.point_fit import point_fit
from hivfit.models import load_model
from hivfit.settings import FitSettings

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
threadpool_limits(1)


@pytest.fixture(scope="session")
def kenya():
    return from_text((ROOT / "data/countries/KEN.csv").read_text())


@pytest.fixture(scope="session")
def kenya_fit(kenya):
    """Fits a model to Kenya with the default settings, once a session."""
    made = {}

    def fit(name):
        if name not in made:
            model, options = load_model(name), FitSettings()
            point = point_fit(model, kenya, options)
            made[name] = bayesian_fit(model, kenya, options, point), point
        return made[name]

    return fit


@pytest.fixture(scope="session")
def publishers():
    """A folder of real downloads, which the project cannot ship."""
    folder = os.environ.get("HIVFIT_PUBLISHER_FILES")
    if not folder:
        pytest.skip("HIVFIT_PUBLISHER_FILES names no folder of publishers' files")
    return Path(folder)

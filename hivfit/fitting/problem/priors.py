"""What a fit does with each parameter, once a user's settings are applied."""

from hivfit.errors import HivfitError, unknown
from hivfit.models.declaration import Model
from hivfit.models.parts import Calibration, Fixed, Prior, Replaced
from hivfit.settings import FitSettings

_USER = "Set in the config"


def calibrations(model: Model, settings: FitSettings) -> dict[str, Calibration]:
    chosen = {name: parameter.calibrated for name, parameter in model.parameters.items()}
    changes: dict[str, Calibration] = {
        n: Prior(p.median, p.spread, _USER) for n, p in settings.priors.items()
    }
    for name, value in settings.fixed.items():
        if name in changes:
            raise HivfitError(f"{model.name}: {name} is both fixed and given a prior. Keep one.")
        changes[name] = Fixed(value, _USER)
    for name, change in changes.items():
        if name not in chosen:
            raise HivfitError(f"{model.name}: {unknown('parameter', name, chosen)}")
        if isinstance(structural := chosen[name], Replaced):
            raise HivfitError(
                f"{model.name}: {name} cannot be set in a fit ({structural.source}). Remove it."
            )
        too_high = change.median >= 1 if isinstance(change, Prior) else settings.fixed[name] > 1
        if model.parameters[name].share and too_high:
            raise HivfitError(f"{model.name}: {name} is a share. Give a value between 0 and 1.")
    return chosen | changes

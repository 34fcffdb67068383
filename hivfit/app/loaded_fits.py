"""A country's fits in memory, with their forecasters and their recent answers."""

import pandas as pd

from hivfit.app.live_forecast import Answer, Asked, LiveForecaster
from hivfit.app.memory import tidy_if_large
from hivfit.app.turns import Checkpoint
from hivfit.economics.money_settings import Costs
from hivfit.inference.storage.result import Fit
from hivfit.projection.forecast_settings import ForecastSettings

_DRAFT_SHARE, _FEWEST_DRAWS, _MOST_ANSWERS = 0.1, 50, 60


class LoadedFits:
    """One forecaster has all the draws, and a quicker one a tenth of them. Each is made when it is first needed."""

    def __init__(self, fits: list[Fit], predictions: pd.DataFrame, checks: pd.DataFrame) -> None:
        self.all, self._predictions, self._checks = fits, predictions, checks
        self.by_model = {fit.model.name: fit for fit in fits if not fit.failed}
        self._forecasters: dict[int, LiveForecaster] = {}
        self._answers: dict[tuple[str, bool], Answer] = {}
        self._shared_settings: tuple[object, ...] = ()

    @property
    def any(self) -> Fit:
        return next(iter(self.by_model.values()))

    def use(self, settings: ForecastSettings, costs: Costs) -> None:
        """The forecasters outlast an edit to the config's scenarios."""
        self._settings, self._costs = settings, costs
        shared = settings.horizon, settings.forecast_draws, settings.lever_inputs, costs
        if shared != self._shared_settings:
            self._forecasters, self._answers, self._shared_settings = {}, {}, shared

    def release(self) -> None:
        """Frees the forecaster on all the draws, which takes hundreds of megabytes."""
        if self._forecasters.pop(self._settings.forecast_draws, None) is not None:
            tidy_if_large()

    def forecaster(self, *, draft: bool) -> LiveForecaster:
        full = self._settings.forecast_draws
        draws = max(int(_DRAFT_SHARE * full), _FEWEST_DRAWS) if draft else full
        if draws not in self._forecasters:
            settings = self._settings.model_copy(update={"forecast_draws": draws})
            self._forecasters[draws] = LiveForecaster(
                self.all, settings, self._costs, self._predictions, self._checks, is_draft=draws < full
            )
        return self._forecasters[draws]

    def answer(self, asked: Asked, checkpoint: Checkpoint, *, draft: bool) -> Answer:
        """No draft is needed of an answer that is known."""
        question = asked.key
        draft = draft and (question, False) not in self._answers
        if (question, draft) not in self._answers:
            if not draft:
                tidy_if_large()
            self._answers[question, draft] = self.forecaster(draft=draft).answer(asked, checkpoint)
        # The latest to be used is the last to be dropped.
        answer = self._answers[question, draft] = self._answers.pop((question, draft))
        if len(self._answers) > _MOST_ANSWERS:
            del self._answers[next(iter(self._answers))]
        return answer

"""The study's stages, in order. Each spreads its tasks over the processes."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from hivfit.files import digest, read_json, write_json
from hivfit.inference.problem.pooled import epidemic_kind
from hivfit.models.registry import BUILT_IN
from hivfit.projection.tuning import TUNED_ON, tuned_on
from hivfit.results.terms import OK
from hivfit.tables import stacked
from studies.inputs import FILES, NEWEST, named_file, write_inputs
from studies.pooling.pool_table import PRIOR_YEARS
from studies.score import design, learning, stacking, tuning_search
from studies.score.design import FULL_RELEASES, SAME_RELEASE, Case
from studies.score.fitting import release_data
from studies.score.forecasting import Forecast, forecast, years_of
from studies.score.likelihoods import likelihoods
from studies.score.predictions import Sample, case_predictions, summary
from studies.score.store import Store, built_in
from studies.score.truths import later_values
from studies.score.tuning_search import Tuning

# Calls a function with each item of its iterables, as `map` does.
Map = Callable[..., Iterable[Any]]
# By kind of epidemic, and the fold that was left out. None leaves out no fold, and is what ships.
Learnt = dict[tuple[str, int | None], dict[str, float]]
# The same, and then by the model that the values are tuned on.
Tuned = dict[tuple[str, int | None], dict[str, Tuning]]
# The models that are also sampled, and in how many generalised epidemics.
_NUTS_SAMPLE = {"cascade": 10, "structured": 3}
_NUTS_ORIGIN = 2014


def announce(stage: str) -> None:
    print(f"{time.strftime('%H:%M:%S')} {stage}", flush=True)


def countries(store: Store) -> dict[str, dict[str, Any]]:
    announce("Reading the publishers' files")
    files = (digest(named_file(store.source, name).read_bytes()) for name in FILES)
    key, index = digest(store.hashes["studies.inputs"], *files), store.data / "index.json"
    if not index.is_file() or read_json(index)["key"] != key:
        index.unlink(missing_ok=True)
        write_json(index, {"key": key, "countries": write_inputs(store.source, store.data)})
    return read_json(index)["countries"]


def learn_priors(store: Store, each: Map, index: Mapping[str, Mapping[str, Any]]) -> None:
    announce("Each country's likelihoods")
    folds = design.folds(index)
    # No origin is as late as the newest release's last year. Only generalised epidemics are scored on older ones.
    newest, older = {NEWEST: PRIOR_YEARS[:-1]}, {release: (release - 1,) for release in FULL_RELEASES}
    years = [newest | (older if index[name]["epidemic"] == "generalised" else {}) for name in folds]
    found = dict(zip(folds, each(partial(likelihoods, store), years, folds), strict=True))
    announce("Priors, scale-up rates and revision scales, without each fold")
    tasks = []
    for fold in range(design.FOLDS):
        others = {name: own for name, own in found.items() if folds[name] != fold}
        tasks += [
            partial(learning.write_pool, store, store.pool(fold, one), one, others) for one in newest | older
        ]
        tasks.append(partial(learning.write_scales, store, store.scales(fold), found.keys() - others.keys()))
    list(each(_called, tasks))


def _called(task: Callable[[], None]) -> None:
    task()


def kind_of(store: Store, case: Case) -> str:
    """As a forecast would have judged it at the origin."""
    return epidemic_kind(release_data(store, case.country, case.release).until(case.origin))


def _left_out() -> list[int | None]:
    return [*range(design.FOLDS), None]


def tune(store: Store, each: Map, kinds: Mapping[Case, str]) -> Tuned:
    tuned: Tuned = defaultdict(dict)
    newest = [case for case in kinds if case.release == NEWEST]
    # Half of them, with the origins taken by turns.
    half = [case for place, case in enumerate(newest) if (place + place // len(design.ORIGINS)) % 2]
    for kind, model in product(sorted(set(kinds.values())), TUNED_ON):
        announce(f"Tuning on {model}, for {kind} epidemics")
        score = partial(_candidate_scores, store, each, [case for case in half if kinds[case] == kind], model)
        for fold, values in tuning_search.picked(_left_out(), score).items():
            tuned[kind, fold][model] = values
    return dict(tuned)


def _candidate_scores(
    store: Store, each: Map, cases: list[Case], model: str, candidates: list[Tuning]
) -> pd.DataFrame:
    return stacked(
        list(each(partial(tuning_search.case_scores, store, model=model, candidates=candidates), cases))
    )


def _forecasts(store: Store, case: Case, tuning: dict[str, Tuning]) -> dict[str, Forecast]:
    return {model: forecast(store, case, model, tuning[tuned_on(built_in(model))]) for model in BUILT_IN}


def _distances(store: Store, case: Case, tuning: dict[str, Tuning]) -> list[stacking.Distances]:
    return stacking.distances(_forecasts(store, case, tuning), later_values(store, case))


def stack(store: Store, each: Map, kinds: Mapping[Case, str], tuning: Tuned) -> Learnt:
    """A fold's weights are learnt from the other folds' forecasts, each made without its own fold."""
    announce("Fits and forecasts in the newest release")
    newest = [case for case in kinds if case.release == NEWEST]
    found = list(
        each(partial(_distances, store), newest, [tuning[kinds[case], case.fold] for case in newest])
    )
    learnt: Learnt = {}
    for kind, fold in tuning:
        training = (
            own for case, own in zip(newest, found, strict=True) if kinds[case] == kind and case.fold != fold
        )
        shares = stacking.stacked_weights([row for own in training for row in own])
        learnt[kind, fold] = dict(zip(BUILT_IN, shares.tolist(), strict=True))
    return learnt


def _predicted(
    store: Store, case: Case, tuning: dict[str, Tuning], weights: dict[str, float]
) -> tuple[pd.DataFrame, list[dict]]:
    forecasts = _forecasts(store, case, tuning)
    statuses = [{**case._asdict(), "model": model, "status": one.status} for model, one in forecasts.items()]
    return case_predictions(store, case, forecasts, weights), statuses


def predict(
    store: Store, each: Map, kinds: Mapping[Case, str], tuning: Tuned, weights: Learnt
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Every prediction, and every fit's status."""
    announce("Fits and forecasts in older releases, and all predictions")
    learnt = ([table[kind, case.fold] for case, kind in kinds.items()] for table in (tuning, weights))
    rows, statuses = zip(*each(partial(_predicted, store), kinds, *learnt), strict=True)
    return stacked(list(rows)), pd.DataFrame([row for own in statuses for row in own])


def _both_ways(store: Store, case: Case, model: str, tuning: Tuning) -> pd.DataFrame:
    both = {way: forecast(store, case, model, tuning, nuts=way == "nuts") for way in ("nuts", "normal")}
    frames = [
        pd.DataFrame(summary(Sample(one.draws[SAME_RELEASE][indicator][:, 1:]), observed)).assign(
            year=years_of(case)[1:], indicator=indicator, posterior=way, converged=one.status == OK
        )
        for way, one in both.items()
        for indicator, observed in later_values(store, case).items()
        if all(other.draws for other in both.values()) and indicator in stacking.STACKED_ON
    ]
    return stacked(frames).assign(model=model, **case._asdict())


def against_nuts(store: Store, each: Map, kinds: Mapping[Case, str], tuning: Tuned) -> pd.DataFrame:
    announce("A sample by NUTS")
    wanted = ("generalised", NEWEST, _NUTS_ORIGIN)
    usable = [case for case in kinds if (case.epidemic, case.release, case.origin) == wanted]
    tasks: Sequence[tuple[Case, str, Tuning]] = [
        (case, model, tuning[kinds[case], case.fold][model])
        for model, count in reversed(_NUTS_SAMPLE.items())
        for case in usable[:: max(len(usable) // count, 1)][:count]
    ]
    return stacked(list(each(partial(_both_ways, store), *zip(*tasks, strict=True)))).dropna(
        subset="observed"
    )

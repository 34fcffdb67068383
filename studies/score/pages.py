"""The tables of docs/validation.md and the README, and the values that reports quote, from the committed scores."""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from hivfit.files import write_text
from hivfit.models.registry import BUILT_IN
from hivfit.results.terms import ENSEMBLE
from hivfit.tables import to_csv
from studies.score.design import GIVEN_ART, LATER_RELEASE, SAME_RELEASE, SURVEYS
from studies.score.rivals import ART_RULE, RIVALS, TREND

ROOT = Path(__file__).parents[2]
RESULTS = ROOT / "studies/results"
_LABELS = {
    "prevalence": "Prevalence",
    "incidence": "Incidence",
    "aids_deaths": "Adult deaths",
    "art_coverage": "ART coverage",
}
_OUTCOMES = ("prevalence", "incidence", "aids_deaths")
_RANGES = ("1-5", "6-10")
_GENERALISED = "generalised"
_BLOCK = re.compile(r"(<!-- (scoreboard|scores: \w+) -->\n).*?(<!-- /score\w+ -->)", re.DOTALL)


def _read(name: str, **wanted: object) -> pd.DataFrame:
    table = pd.read_csv(RESULTS / f"{name}.csv", dtype={"code": str, "without_fold": str})
    return table[(table[list(wanted)] == pd.Series(wanted)).all(axis=1)] if wanted else table


def _scores(epidemic: str = _GENERALISED, **wanted: object) -> pd.DataFrame:
    return _read("scoreboard" if epidemic == _GENERALISED else "scoreboard_small", **wanted)


def _markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def _percent(share: float) -> str:
    return f"{share:.1%}" if share < 0.0995 else f"{share:.0%}"


def _ratio(rows: pd.DataFrame, measure: str = "error") -> str:
    ends = rows[[f"{measure}_{end}" for end in ("ratio", "lower", "upper")]].to_numpy()
    return "{:.2f} ({:.2f} to {:.2f})".format(*ends[0]) if len(ends) else ""


def _cells(
    study: str, epidemic: str, indicators: Iterable[str]
) -> Iterable[tuple[list, pd.Series, Callable]]:
    """Each row's labels, the ensemble's scores, and a function that gives its ratio to a rival's."""
    for indicator in indicators:
        cell = {"study": study, "epidemic": epidemic, "indicator": indicator}
        for _, ours in _scores(model=ENSEMBLE, **cell).iterrows():
            compared = _read("comparisons", ahead=ours["ahead"], **cell)

            def over(rival: str, measure: str = "error", compared: pd.DataFrame = compared) -> str:
                return _ratio(compared[compared["against"] == rival], measure)

            yield [_LABELS[indicator], ours["ahead"], ours["countries"], _percent(ours["error"])], ours, over


_FIRST = ["Indicator", "Years on", "Countries", "Error"]
_HELD = ["In 80%", "In 95%"]


def _held(scores: pd.Series) -> list[str]:
    return [f"{scores[name]:.0%}" for name in ("held_80", "held_95")]


def _within_release(epidemic: str) -> str:
    rows = (
        [*first, over(TREND), over("damped_trend"), over("persistence"), *_held(ours)]
        for first, ours, over in _cells(SAME_RELEASE, epidemic, _LABELS)
    )
    return _markdown(
        [*_FIRST, "Over the trend's", "Over the damped trend's", "Over persistence's", *_HELD], rows
    )


def _art_rule() -> str:
    rows = (
        [f"`{study}`", *first[1:], over(ART_RULE), over(TREND), *_held(ours)]
        for study in (GIVEN_ART, SAME_RELEASE)
        for first, ours, over in _cells(study, _GENERALISED, ["incidence"])
    )
    return _markdown(["Study", *_FIRST[1:], "Over `art_rule`'s", "Over the trend's", *_HELD], rows)


def _across_releases() -> str:
    rows = (
        [*first, over(TREND), over(TREND, "crps"), *_held(ours), f"{ours['held_likely']:.0%}"]
        for first, ours, over in _cells(LATER_RELEASE, _GENERALISED, _LABELS)
    )
    return _markdown(
        [*_FIRST, "Over the trend's", "CRPS over the trend's", *_HELD, "In the likely range"], rows
    )


def _surveys() -> str:
    rows = (
        [*first, ours["predictions"], f"{ours['bias']:.2f}", over(TREND), *_held(ours)]
        for first, ours, over in _cells(SURVEYS, _GENERALISED, _OUTCOMES[:2])
    )
    return _markdown([*_FIRST, "Forecasts", "Forecast over survey", "Over the trend's", *_HELD], rows)


def _members() -> str:
    errors = _scores(study=SAME_RELEASE).set_index(["model", "indicator", "ahead"])["error"]
    weights = _read("weights", without_fold="none").set_index("epidemic")
    rows = (
        [
            f"`{model}`",
            *(", ".join(f"{errors[model, name, ahead]:.1%}" for ahead in _RANGES) for name in _OUTCOMES),
            ", ".join(f"{weight:.0%}" for weight in weights[model]) if model in weights else "",
        ]
        for model in (ENSEMBLE, *reversed(BUILT_IN), *(rule for rule in RIVALS if rule != ART_RULE))
    )
    header = [
        "Model",
        *(f"{_LABELS[name]}: 1-5, 6-10" for name in _OUTCOMES),
        f"Weight: {', '.join(weights.index)}",
    ]
    return _markdown(header, rows)


def _over_trend(name: str, by: str, title: str) -> str:
    table = _read(name, study=SAME_RELEASE, epidemic=_GENERALISED, against=TREND)
    rows = (
        [label, *(_ratio(own[own["indicator"] == indicator]) for indicator in _OUTCOMES)]
        for label, own in table.groupby(by)
    )
    return _markdown([title, *(_LABELS[indicator] for indicator in _OUTCOMES)], rows)


def _nuts() -> str:
    rows = (
        [
            f"`{model}`",
            _LABELS[indicator],
            own["countries"].iloc[0],
            *(", ".join(map(_percent, own[measure])) for measure in ("error", "width_80", "crps", "held_80")),
        ]
        for (model, indicator), own in _read("against_nuts").groupby(["model", "indicator"])
    )
    return _markdown(["Model", "Indicator", "Countries", "Error", "Width of 80%", "CRPS", "In 80%"], rows)


def _tuning() -> str:
    table = _read("tuning", without_fold="none").drop(columns=["without_fold", "code"])
    table = table.set_index(["epidemic", "tuned_on"]).sort_index()
    rows = ([f"`{name}`", *(f"{value:g}" for value in table[name])] for name in table)
    return _markdown(["Value", *(f"{kind.capitalize()}, `{model}`" for kind, model in table.index)], rows)


def _provenance() -> str:
    fits = _read("fits")
    return (
        f"These scores are for the code with hash `{fits['code'].iloc[0]}`. "
        f"Of {fits['fits'].sum():,} fits, {fits['converged'].sum():,} converged.\n"
    )


def _readme() -> str:
    cells = {
        (first[0], first[1]): (ours, over)
        for first, ours, over in _cells(SAME_RELEASE, _GENERALISED, _OUTCOMES)
    }
    trend = _scores(study=SAME_RELEASE, model=TREND).set_index(["indicator", "ahead"])["error"]
    rows = []
    for name in _OUTCOMES:
        own = [cells[_LABELS[name], ahead][0] for ahead in _RANGES]
        errors = (f"{_percent(one['error'])} ({_percent(trend[name, one['ahead']])})" for one in own)
        rows.append([_LABELS[name], *errors, " and ".join(f"{one['held_80']:.0%}" for one in own)])
    countries = max(ours["countries"] for ours, _ in cells.values())
    return (
        f"These are the seven-model ensemble's mean errors in {countries} generalised epidemics, with later years of "
        "one UNAIDS release hidden. Each country is scored with what was learnt from others. A log-linear trend's "
        "errors are in brackets. Reports lead with a likely range, which should hold 80% of later values.\n\n"
    ) + _markdown(["", "1 to 5 years on", "6 to 10 years on", "Held by the likely range"], rows)


_TABLES: dict[str, Callable[[], str]] = {
    "scoreboard": _readme,
    "scores: provenance": _provenance,
    "scores: generalised": lambda: _within_release(_GENERALISED),
    "scores: small": lambda: _within_release("small"),
    "scores: art_rule": _art_rule,
    "scores: members": _members,
    "scores: origins": lambda: _over_trend("by_origin", "origin", "Origin"),
    "scores: unseen": lambda: _over_trend("unseen_folds", "ahead", "Years on"),
    "scores: releases": _across_releases,
    "scores: surveys": _surveys,
    "scores: nuts": _nuts,
    "scores: tuning": _tuning,
}


def shipped_scores() -> str:
    """The ensemble's scores for incidence, over all ten years. Only generalised epidemics have them across releases."""

    def mean(study: str, epidemic: str, measure: str) -> float:
        rows = _scores(epidemic, study=study, model=ENSEMBLE, indicator="incidence")
        return float(np.average(rows[measure], weights=rows["predictions"]))

    rows = (
        {
            "epidemic": epidemic,
            "incidence_error_elsewhere": mean(SAME_RELEASE, epidemic, "error"),
            "held_elsewhere": mean(SAME_RELEASE, epidemic, "held_80"),
            "incidence_error_across_releases": mean(LATER_RELEASE, _GENERALISED, "error"),
        }
        for epidemic in (_GENERALISED, "small")
    )
    return to_csv(pd.DataFrame(rows), digits=3)


def pages() -> dict[Path, str]:
    """Each page as it should be."""
    return {
        path: _BLOCK.sub(
            lambda block: f"{block[1]}\n{_TABLES[block[2]]()}\n{block[3]}", path.read_text("utf-8")
        )
        for path in (ROOT / "README.md", ROOT / "docs/validation.md")
    }


def write_pages() -> None:
    for path, text in pages().items():
        write_text(path, text)

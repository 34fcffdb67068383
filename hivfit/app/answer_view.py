"""A question's answers, as the page shows them. Every number is written here, as the report writes it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from hivfit.app import answer_cautions
from hivfit.app.fitted_country import FittedCountry
from hivfit.app.levels_today import today
from hivfit.app.live_forecast import Answer, Asked, Row
from hivfit.app.moved_r0 import r0_view
from hivfit.app.phrases import AppLanguage, ControlError
from hivfit.app.turns import Checkpoint
from hivfit.app.what_if import Question, WhatIf
from hivfit.errors import unknown
from hivfit.interventions.lever_registry import LEVERS
from hivfit.report import words as english
from hivfit.results.terms import ENSEMBLE, EXPECTED

BANDS = ["median", "lower", "upper", "likely_lower", "likely_upper"]
_PAST_YEARS = 5
_COSTS_SHOWN = ("spending_in_period", "cost", "dalys_averted")


@dataclass(frozen=True)
class Shown:
    """The scenario in the controls, or a pinned one. One that cannot be run has a `problem`."""

    what_if: WhatIf
    title: str
    answer: Answer | None = None
    cautions: tuple[str, ...] = ()
    problem: str = ""


def against_title(country: FittedCountry, against: str, words: AppLanguage) -> str:
    if against == EXPECTED:
        return words.phrase("expected_future")
    return words.name(country.report.titles.get(against, against))


class AnswerView:
    def __init__(
        self, country: FittedCountry, question: Question, words: AppLanguage, checkpoint: Checkpoint
    ) -> None:
        if question.model not in country.models:
            raise ControlError({"model": unknown("model", question.model, country.models)})
        self.country, self.question, self.words, self._checkpoint = country, question, words, checkpoint
        self.first, self.last = question.period(country, words)
        self.per_head = "" if country.counts_known else words.phrase("per_head")
        self.current = self._shown(question.scenario)
        self.pins = [self._pinned(pin) for pin in question.pins]
        self.alerts = answer_cautions.alerts(country, question.model, words)
        self.cautions = answer_cautions.of_model(country, question.model, words)

    def _shown(self, what_if: WhatIf) -> Shown:
        question, words = self.question, self.words
        settings, name = what_if.among_settings(self.country, words)
        asked = Asked(settings, name, question.model, self.first, self.last, question.ages == "15+")
        answer = self.country.fits.answer(asked, self._checkpoint, draft=question.draft)
        title = what_if.title.strip() or what_if.described(words)
        if not answer.members:
            reasons = dict.fromkeys(reason for own in answer.lacking.values() for reason in own)
            named = "; ".join(map(self._lacking, reasons))
            return Shown(what_if, title, problem=words.phrase("not_represented", reasons=named))
        return Shown(
            what_if, title, answer, tuple(answer_cautions.of_scenario(self.country, asked, answer, words))
        )

    def _lacking(self, reason: str) -> str:
        """A lever is given by its key, and any other reason as a sentence."""
        return self.words.name(LEVERS[reason].label) if reason in LEVERS else reason

    def _pinned(self, pin: WhatIf) -> Shown:
        """It may have been pinned for another country."""
        try:
            return self._shown(pin)
        except ControlError as error:
            return Shown(pin, pin.title, problem=f"{self.words.phrase('pin_unusable')} {error}")

    @property
    def answered(self) -> list[tuple[Shown, Answer]]:
        return [(one, one.answer) for one in (self.current, *self.pins) if one.answer]

    @property
    def is_draft(self) -> bool:
        return any(answer.is_draft for _, answer in self.answered)

    @property
    def compares_unlike(self) -> bool:
        return len({tuple(answer.members) for _, answer in self.answered if answer.averted}) > 1

    @cached_property
    def r0(self) -> dict[str, Any] | None:
        """For one model without strata."""
        fit = self.country.fits.by_model.get(self.question.model)
        return r0_view(fit, self.question.scenario.made, self.words) if fit and not fit.model.splits else None

    def as_json(self) -> dict[str, Any]:
        country, question, words = self.country, self.question, self.words
        projectors = country.fits.forecaster(draft=self.is_draft).projectors(question.model, country.settings)
        draws = min(
            (answer.draws for _, answer in self.answered if answer.is_draft == self.is_draft), default=0
        )
        return {
            "draft": self.is_draft,
            "status": words.phrase("draft" if self.is_draft else "refined", draws=words.exact(draws))
            * bool(draws),
            "source": f"{words.country(country.area)} · {words.name(country.report.model_titles[question.model])}",
            "first": self.first,
            "last": self.last,
            "alerts": self.alerts,
            "can_refit": country.is_unfinished or bool(country.stale_among(question.model)),
            "cautions": self.cautions,
            "unlike": words.phrase("unlike_models") * self.compares_unlike,
            "today": [today(change, projectors, words) for change in question.scenario.changes],
            "scenario": self._scenario(self.current),
            "pins": [self._scenario(pin) for pin in self.pins],
            "charts": self._charts(),
            "r0": self.r0,
        }

    def _rests_on(self, names: str) -> str:
        titles, members = self.country.report.model_titles, names.split()
        if len(members) > 1:
            return self.words.phrase("count_of_models", count=len(members))
        return self.words.quoted(*(titles[name] for name in members))

    def _scenario(self, shown: Shown) -> dict[str, Any]:
        answer, words = shown.answer, self.words
        found = {
            "title": shown.title,
            "description": shown.what_if.described(words) if answer else "",
            "against": words.phrase(
                "set_against", name=against_title(self.country, shown.what_if.against, words)
            ),
            "problem": shown.problem,
            "cautions": shown.cautions,
        }
        if not (answer and answer.averted):
            return found | {"totals": [], "notes": []}
        costs = {line["quantity"]: line for line in answer.costs}
        totals = [
            *map(self._averted, answer.averted),
            *(self._cost(costs[name]) for name in _COSTS_SHOWN if costs),
        ]
        return found | {"totals": totals, "notes": self.notes(answer)}

    def notes(self, answer: Answer) -> list[str]:
        """How to read its totals."""
        words = self.words
        if not answer.costs:
            return [words.phrase("totals_note"), words.phrase("no_costs")]
        line = answer.costs[0]
        how = words.phrase(
            "costs_note",
            prices=line["price_year"],
            discount=words.phrases["numbers"]["percent"].format(words.local(f"{100 * line['discount']:g}")),
            horizon=self.country.settings.horizon,
        )
        return [
            words.phrase("totals_note"),
            how,
            *[words.phrase("costs_illustrative")] * bool(line["illustrative"]),
        ]

    def _averted(self, line: Row) -> dict[str, Any]:
        words = self.words
        scope = f"{words.ages(line['age'])}, {self.first}-{self.last}{self.per_head}"
        return {
            "key": line["outcome"],
            "label": words.phrase(f"total_{line['outcome']}", scope=scope),
            "value": words.number(line["median"]),
            "range": words.phrase(
                "likely", lower=words.number(line["likely_lower"]), upper=words.number(line["likely_upper"])
            ),
            "detail": words.span(line, "percent_", percent=True),
            "flag": words.phrase("is_harm") * bool(line["median"] < 0),
            "rests_on": self._rests_on(line["rests_on"]) * (self.question.model == ENSEMBLE),
            "numbers": {band: float(line[band]) for band in BANDS},
        }

    def _cost(self, line: Row) -> dict[str, Any]:
        words, quantity = self.words, line["quantity"]
        is_money = quantity != "dalys_averted"
        flags = [
            words.phrase("is_illustrative") * bool(is_money and line["illustrative"]),
            words.phrase("is_partial") * bool(is_money and (line["unpriced"] or line["beyond_reach"])),
            words.phrase("is_harm") * bool(not is_money and line["mean"] < 0),
        ]
        return {
            "key": quantity,
            "label": words.phrase(
                f"total_{quantity}",
                first=self.first,
                last=self.last,
                currency=line["currency"],
                year=line["discounted_to"],
            )
            + self.per_head,
            "value": words.number(line["mean"]),
            "range": words.phrase(
                "interval", lower=words.number(line["lower"]), upper=words.number(line["upper"])
            ),
            "detail": words.phrase("is_saving") * bool(is_money and line["mean"] < 0),
            "flag": " ".join(filter(None, flags)),
            "rests_on": self._rests_on(line["rests_on"]) * (self.question.model == ENSEMBLE),
            "numbers": {part: float(line[part]) for part in ("mean", "median", "lower", "upper")},
        }

    def _charts(self) -> list[dict[str, Any]]:
        if not self.answered:
            return []
        return [self._chart(indicator) for indicator in self.answered[0][1].references]

    def _chart(self, indicator: str) -> dict[str, Any]:
        """Each scenario is drawn with the reference future of its own models."""
        words, references, lines = self.words, dict[tuple[str, str], pd.DataFrame](), []
        drawn = [(one, answer) for one, answer in self.answered if indicator in answer.references]
        for shown, answer in [pair for pair in drawn if pair[1].curves] or drawn:
            reference = answer.references[indicator]
            references.setdefault((shown.what_if.against, reference["rests_on"].iloc[0]), reference)
            if indicator in answer.curves:
                pin = next((number for number, pin in enumerate(self.pins) if pin is shown), None)
                lines.append(
                    {"name": shown.title, "pin": pin, "points": self._points(answer.curves[indicator])}
                )
        sources = list(dict.fromkeys(rests_on for _, rests_on in references))
        beside = [
            {
                "name": against_title(self.country, against, words)
                + f" ({self._rests_on(rests_on)})" * (len(sources) > 1),
                "points": self._points(frame),
            }
            for (against, rests_on), frame in references.items()
        ]
        age, name = next(iter(references.values()))["age"].iloc[0], indicator.removesuffix("_15plus")
        notes = [words.phrase("rests_on", models=self._rests_on(sources[0]))] * (len(sources) == 1)
        if name == "Re" and any(
            self.country.report.headline.with_risk_groups >= {*own.split()} for own in sources
        ):
            notes.append(words.phrase("r_of_riskiest"))
        title = words.phrase(f"panel_{name}", ages=words.ages(age))
        return {
            "indicator": indicator,
            "title": title + self.per_head * (name not in ("prevalence", "Re")),
            "references": beside,
            "lines": lines,
            "dots": self._published(name, age),
            "note": " ".join(notes),
        }

    def _points(self, frame: pd.DataFrame) -> list[list[float]]:
        recent = frame[frame["year"] > self.country.last_data_year - _PAST_YEARS]
        return recent[["year", *BANDS]].dropna().to_numpy().tolist()

    def _published(self, indicator: str, age: str) -> list[list[float]]:
        if english.unit(indicator, self.country.counts_known) != english.unit(indicator):
            return []
        series = self.country.report.data.totals(indicator, age)
        values = (pair for one in series for pair in one.exact_values()["estimate"].dropna().items())
        return [[year, value] for year, value in values if year > self.country.last_data_year - _PAST_YEARS]
